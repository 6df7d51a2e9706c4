import { SandboxError } from './errors.js';
import { FAULT_KINDS, type Fault, type Lag, type PendingFault } from './fault-kinds.js';
import type { Snapshot } from './store.js';
import type { World } from './world.js';

export function covers(on: string, call: string): boolean {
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

/** Applies a write so that, for a while, reads of what it changed do not see it. */
export function writeWithLag<T>(
  { store, state }: World,
  lasts: Omit<Lag, 'before'>,
  write: () => T,
): T {
  const before: Snapshot = {};
  const result = store.recording(before, write);
  if (Object.keys(before).length > 0) state.lags.push({ before, ...lasts });
  return result;
}

/** Ends the lags of the realistic mode that are over by `time`. */
export function endLags({ state }: World, time: number): void {
  state.lags = state.lags.filter(({ until }) => until === undefined || until > time);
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
    for (const lag of used) if (lag.reads) lag.reads--;
    state.lags = state.lags.filter(({ reads }) => reads !== 0);
  }
}
