import type { Clock } from '../../support/clock.js';
import type { Problem } from '../../support/errors.js';
import { SECOND } from '../../support/time/time.js';

/** How long one request goes on trying. Quota is worth a long wait in bulk; an outage is not. */
export interface RetryBudget {
  outage: number;
  quota: number;
}

export const SINGLE_COMMAND: RetryBudget = { outage: 6 * SECOND, quota: 10 * SECOND };
export const BULK_RUN: RetryBudget = { outage: 6 * SECOND, quota: 150 * SECOND };

const FIRST_PAUSE = 250;
const LONGEST_PAUSE = 15 * SECOND;
const TRIES_IN_AN_OUTAGE = 4;

/** The pauses between the tries of one request. */
export class Backoff {
  private readonly startedAt: number;
  private failures = 0;

  constructor(
    private readonly clock: Clock,
    private readonly retryBudget: RetryBudget,
  ) {
    this.startedAt = clock.now();
  }

  /** How long to wait before trying again, or `null` to give up. */
  pauseAfter({ code }: Problem, retryAfter: number | null): number | null {
    if (code !== 'quota' && code !== 'unreachable') return null;
    if (++this.failures >= TRIES_IN_AN_OUTAGE && code === 'unreachable') return null;
    const ceiling = Math.min(FIRST_PAUSE * 2 ** this.failures, LONGEST_PAUSE);
    const pause = Math.max(retryAfter ?? 0, (ceiling * (1 + Math.random())) / 2);
    const limit = code === 'quota' || retryAfter ? this.retryBudget.quota : this.retryBudget.outage;
    return this.clock.now() + pause - this.startedAt > limit ? null : pause;
  }
}

/** `Retry-After` in milliseconds. It holds seconds or a date. */
export function parseRetryAfter(header: string | undefined, now: number): number | null {
  if (!header) return null;
  const wait = /^\d+$/.test(header) ? Number(header) * SECOND : Date.parse(header) - now;
  return wait > 0 ? wait : null;
}
