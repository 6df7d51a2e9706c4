import { SandboxError } from './errors.js';
import type { Snapshot } from './store.js';
import type { World } from './world.js';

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
  reads: number;
}

function covers(on: string, call: string): boolean {
  return on === call || call.startsWith(`${on}.`) || call.endsWith(`.${on}`);
}

export function addFault(world: World, fault: Fault, calls: string[]): PendingFault {
  const { kind, count = 1, skip = 0, status, retryAfter, delayMs, reads } = fault;
  if (!Object.hasOwn(FAULT_KINDS, kind)) {
    const hint = `Choose from ${Object.keys(FAULT_KINDS).join(', ')}.`;
    throw new SandboxError('bad-input', `There is no fault "${kind}".`, hint);
  }
  const { on = kind === 'lag' || kind.startsWith('apply-then') ? 'write' : 'any' } = fault;
  if (!['read', 'write', 'any'].includes(on) && !calls.some((call) => covers(on, call))) {
    const hint = `Choose read, write, any, or one of ${calls.join(', ')}.`;
    throw new SandboxError('bad-input', `No call is named "${on}".`, hint);
  }
  const pending = { ...fault, on, skip, count: Math.min(count, Number.MAX_SAFE_INTEGER) };
  checkRange('count', pending.count, 1, Number.MAX_SAFE_INTEGER);
  checkRange('skip', skip, 0, Number.MAX_SAFE_INTEGER);
  checkRange('status', status, kind.endsWith('html') ? 200 : 500, 599);
  checkRange('Retry-After', retryAfter, 0, 86_400);
  checkRange('delay', delayMs, 0, 3_600_000);
  checkRange('number of reads', reads, 1, Number.MAX_SAFE_INTEGER);
  world.state.faults.push(pending);
  return pending;
}

export function clearFaults({ state }: World): void {
  state.faults = [];
  state.lags = [];
}

function checkRange(what: string, value: number | undefined, least: number, most: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  const range = most === Number.MAX_SAFE_INTEGER ? `${least} or more` : `from ${least} to ${most}`;
  throw new SandboxError('bad-input', `A fault's ${what} must be a whole number, ${range}.`);
}

/** Uses up one turn of the oldest fault that applies to a request. */
export function takeFault(
  { state }: World,
  request: { call: string; path: string; write: boolean },
): Fault | undefined {
  for (const fault of state.faults) {
    const { on, path = '' } = fault;
    const named = on === 'any' || on === (request.write ? 'write' : 'read');
    if (!(named || covers(on, request.call)) || !request.path.includes(path)) continue;
    if (fault.skip > 0) {
      fault.skip--;
      continue;
    }
    if (--fault.count === 0) state.faults = state.faults.filter((other) => other !== fault);
    return fault;
  }
  return undefined;
}

/** Applies a write so that the next `reads` reads of what it changed do not see it. */
export function writeUnseen<T>({ store, state }: World, reads: number, write: () => T): T {
  const before: Snapshot = {};
  const result = store.recording(before, write);
  if (Object.keys(before).length > 0) state.lags.push({ before, reads });
  return result;
}

export function readWithLag<T>({ store, state }: World, read: () => T): T {
  if (state.lags.length === 0) return read();
  const used = new Set<Lag>();
  const past = (key: string) => {
    const lags = state.lags.filter(({ before }) => key in before);
    for (const lag of lags) used.add(lag);
    return lags[0]?.before[key];
  };
  try {
    return store.readingPast(past, read);
  } finally {
    for (const lag of used) lag.reads--;
    state.lags = state.lags.filter(({ reads }) => reads > 0);
  }
}
