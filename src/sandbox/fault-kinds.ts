import type { Snapshot } from './store.js';

export const FAULT_KINDS = {
  drop: 'Close the connection; nothing is applied',
  'apply-then-drop': 'Apply the write, then close the connection',
  error: 'Answer 503, or another 5xx; nothing is applied',
  'apply-then-error': 'Apply the write, then answer 503, or another 5xx',
  hang: 'Never answer; nothing is applied',
  'apply-then-hang': 'Apply the write, then never answer',
  html: 'Answer 502 with an HTML page; nothing is applied',
  'apply-then-html': 'Apply the write, then answer 502 with an HTML page',
  truncated: 'Serve the request, then break off the reply half-way',
  slow: 'Serve the request, then hold the reply back',
  lag: 'Apply the write; the next reads show the state before it',
  quota: 'Answer 429: quota exceeded',
  'quota-403': 'Answer 403 with the reason rateLimitExceeded',
  conflict: 'Answer 409: concurrent update',
  permission: 'Answer 401: a Play Console permission is missing',
};

export type FaultKind = keyof typeof FAULT_KINDS;

export interface Fault {
  kind: FaultKind;
  /**
   * `read`, `write`, `any`, or a call: `orders.refund`, or just `refund` or `orders`.
   * Default: `write` for `lag` and the `apply-then` kinds, else `any`.
   */
  on?: string;
  /** Only requests whose path or query contains this, such as a token. */
  path?: string;
  /** How many requests it hits. Default 1; may be Infinity. */
  count?: number;
  /** How many matching requests pass unharmed first. */
  skip?: number;
  /** The HTTP status of the `error` and `html` kinds. */
  status?: number;
  /** Seconds, sent as Retry-After. */
  retryAfter?: number;
  /** For `slow`. Default 2000. */
  delayMs?: number;
  /** For `lag`: how many reads are stale. Default 1. */
  reads?: number;
}

export type PendingFault = Fault & { on: string; count: number; skip: number };

/** A write that reads do not show yet. */
export interface Lag {
  before: Snapshot;
  /** A fault's lag lasts for a number of reads, and that of the realistic mode until a time. */
  reads?: number;
  until?: number;
}
