import type { Clock } from '../../support/clock.js';
import { MINUTE, SECOND } from '../../support/time/time.js';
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

/** Google counts these over a shorter time than a minute. */
const WINDOWS: Partial<Record<Bucket, number>> = { voided: 30 * SECOND };

/**
 * How far requests may run ahead of an even pace, in ms. The few requests of one command then go
 * unhindered, and a short run makes up for its start-up. A rate that was asked for is held closer.
 */
const HEAD_START = { quota: 1200, stated: 600 };
/** Requests reach Google less evenly than they leave, by up to this many ms. */
const JITTER = 500;
const SLOWEST = 16;

/** Hands out evenly spaced moments at which to send. Processes that share one share a quota. */
interface Schedule {
  /** Books the next `interval` ms and returns how far from now that slot starts. */
  book(bucket: string, interval: number): Promise<number>;
}

function localSchedule(clock: Clock): Schedule {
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

  /** The requests a minute that a bucket is held to. */
  rateOf(bucket: Bucket): number {
    return this.ratePerMinute ?? QUOTAS[bucket];
  }

  share(schedule: Schedule): void {
    this.schedule = schedule;
  }

  async waitForTurn(bucket: Bucket, signal?: AbortSignal): Promise<void> {
    const brake = this.brakes.get(bucket);
    while (brake && brake.pausedUntil > this.clock.now()) {
      await this.clock.sleep(brake.pausedUntil - this.clock.now(), signal);
    }
    const perMinute = this.rateOf(bucket);
    const headStart = this.ratePerMinute === null ? HEAD_START.quota : HEAD_START.stated;
    // The pace is slower by just so much that no window holds more than its quota.
    const stretch = 1 + (headStart + JITTER) / (WINDOWS[bucket] ?? MINUTE);
    const interval = (MINUTE / perMinute) * stretch * (brake?.slowdown ?? 1);
    const wait = (await this.schedule.book(bucket, interval)) - headStart;
    if (wait > 0) await this.clock.sleep(wait, signal);
  }

  /** After a quota reply: everyone pauses, then goes on at half the pace. */
  slowDown(bucket: Bucket, pause: number): void {
    const now = this.clock.now();
    const brake = this.brakes.get(bucket) ?? { slowdown: 1, pausedUntil: 0 };
    if (brake.pausedUntil <= now) brake.slowdown = Math.min(brake.slowdown * 2, SLOWEST);
    brake.pausedUntil = Math.max(brake.pausedUntil, now + pause);
    this.brakes.set(bucket, brake);
  }

  /** After a success: a step back towards the full pace. */
  speedUp(bucket: Bucket): void {
    const brake = this.brakes.get(bucket);
    if (brake) brake.slowdown = Math.max(1, brake.slowdown * 0.98);
  }
}
