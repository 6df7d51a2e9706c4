import { MINUTE } from '../billing/time.js';
import type { Clock } from '../support/clock.js';
import type { Bucket } from './request.js';

/** Google's quotas, in requests a minute. */
const QUOTAS: Record<Bucket, number> = {
  subscriptions: 3000,
  'subscription-updates': 3000,
  products: 3000,
  orders: 3000,
  voided: 60,
  'external-reads': 1800,
  'external-writes': 1200,
  catalog: 3000,
  pubsub: 60_000,
  integrity: 3000,
};

// Requests reach Google less evenly than they leave, so a little of each quota stays unused.
const SHARE_USED = 0.98;
const SLOWEST = 16;

/** Hands out evenly spaced moments at which to send. Processes that share one share a quota. */
export interface Schedule {
  /** Books the next `interval` ms and returns how far from now that slot starts. */
  book(bucket: string, interval: number): Promise<number>;
}

export function localSchedule(clock: Clock): Schedule {
  const bookedUntil = new Map<string, number>();
  return {
    book(bucket, interval) {
      const now = clock.now();
      const start = Math.max(now, bookedUntil.get(bucket) ?? now);
      bookedUntil.set(bucket, start + interval);
      return Promise.resolve(start - now);
    },
  };
}

/** Keeps each kind of call within its quota, and backs off when Google says it was not. */
export class Throttle {
  private schedule: Schedule;
  private readonly brakes = new Map<Bucket, { slowdown: number; pausedUntil: number }>();

  constructor(
    private readonly clock: Clock,
    private readonly ratePerMinute: number | null,
  ) {
    this.schedule = localSchedule(clock);
  }

  share(schedule: Schedule): void {
    this.schedule = schedule;
  }

  async waitForTurn(bucket: Bucket, signal?: AbortSignal): Promise<void> {
    const brake = this.brakes.get(bucket);
    while (brake && brake.pausedUntil > this.clock.now()) {
      await this.clock.sleep(brake.pausedUntil - this.clock.now(), signal);
    }
    const perMinute = this.ratePerMinute ?? QUOTAS[bucket];
    const interval = (MINUTE / (perMinute * SHARE_USED)) * (brake?.slowdown ?? 1);
    // Running a hundredth of a minute ahead lets the few requests of one command go unhindered.
    const wait = (await this.schedule.book(bucket, interval)) - MINUTE / 100;
    if (wait > 0) await this.clock.sleep(wait, signal);
  }

  /** After a quota reply: everyone pauses, then goes on at half the pace. */
  slowDown(bucket: Bucket, pause: number): void {
    const now = this.clock.now();
    const { slowdown, pausedUntil } = this.brakes.get(bucket) ?? { slowdown: 1, pausedUntil: 0 };
    const brake = this.brakes.get(bucket) ?? { slowdown, pausedUntil };
    if (pausedUntil <= now) brake.slowdown = Math.min(slowdown * 2, SLOWEST);
    brake.pausedUntil = Math.max(pausedUntil, now + pause);
    this.brakes.set(bucket, brake);
  }

  /** After a success: a step back towards the full pace. */
  speedUp(bucket: Bucket): void {
    const brake = this.brakes.get(bucket);
    if (brake) brake.slowdown = Math.max(1, brake.slowdown * 0.98);
  }
}
