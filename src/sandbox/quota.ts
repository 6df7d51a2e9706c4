import { DAY, MINUTE, SECOND } from './calendar.js';
import { quotaExceeded } from './errors.js';

const LIMITS = {
  subscriptions: [3000, MINUTE],
  subscriptionUpdates: [3000, MINUTE],
  products: [3000, MINUTE],
  orders: [3000, MINUTE],
  external: [3000, MINUTE],
  externalWrites: [1200, MINUTE],
  catalog: [3000, MINUTE],
  voidedBurst: [30, 30 * SECOND],
  voidedDaily: [6000, DAY],
  integrity: [10_000, DAY],
} as const;

export type Bucket = keyof typeof LIMITS;

/** Google's quotas, each over a sliding window: the strictest way to read them. */
export class Quotas {
  readonly #served = new Map<Bucket, number[]>();

  /** Counts a request, or throws Google's refusal. */
  spend(buckets: Bucket[], now: number): void {
    const windows = buckets.map((bucket) => {
      const [limit, length] = LIMITS[bucket];
      const times = this.#served.get(bucket) ?? [];
      this.#served.set(bucket, times);
      while ((times[0] ?? now) <= now - length) times.shift();
      if (times.length >= limit) {
        throw quotaExceeded(429, length === DAY ? 'Queries per day' : undefined);
      }
      return times;
    });
    for (const times of windows) times.push(now);
  }
}
