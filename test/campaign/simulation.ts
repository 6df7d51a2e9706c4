import { AsyncLocalStorage } from 'node:async_hooks';
import { promisify } from 'node:util';

// Time, chance and the order of events, all decided by a seed. bundle.js puts the timers and the
// `Math.random` of this file in place of Node's throughout the campaign's copy of the product.

const START = Date.parse('2026-12-01T12:00:00Z');
const MOST_EVENTS = 200_000;
const nextTurn = promisify(globalThis.setImmediate);

let now = START;
let randomState = 0;
/** What is due, soonest first. Events of one instant keep the order in which they were made. */
let events = [];
const realWork = new Set<Promise<unknown>>();

/** The simulated process that is running. None of its events fires before its `wakesAt`. */
export const running = new AsyncLocalStorage<{ name: string; wakesAt: number } | undefined>();

/** Time stands still until `work`, which happens outside the simulation, has ended. */
export function inNoTime<T>(work: Promise<T>) {
  const ended = work.catch(() => undefined).finally(() => realWork.delete(ended));
  realWork.add(ended);
  return work;
}

export function startSimulation(seed: number) {
  now = START;
  randomState = seed;
  events = [];
}

/** Fires one event at a time, each once all else has come to rest, until `work` settles. */
export async function simulate<T>(work: Promise<T>) {
  let settled = false;
  const result = work.finally(() => (settled = true));
  result.catch(() => undefined);
  for (let fired = 0; fired < MOST_EVENTS; fired++) {
    do await Promise.all(realWork).then(() => nextTurn());
    while (
      realWork.size > 0 ||
      process.getActiveResourcesInfo().some((name) => /^(FSReq|CloseReq|Immediate)/.test(name))
    );
    if (settled) return result;
    const event = events.shift();
    if (!event) throw new Error('playbill waits for something that will never happen');
    now = Math.max(now, event.at);
    if (event.owner?.wakesAt > now) schedule(event, event.owner.wakesAt - now);
    else running.run(event.owner, event.fire);
  }
  throw new Error(`playbill is still busy after ${MOST_EVENTS} events`);
}

export const simulatedTime = { now: () => now };

/** A linear congruential generator. Its high bits are all that pauses and ids need. */
function random() {
  randomState = (Math.imul(randomState, 1_664_525) + 1_013_904_223) >>> 0;
  return randomState / 2 ** 32;
}

function schedule(timer, delay) {
  timer.at = now + Math.max(0, Math.ceil(delay));
  events.splice(events.findLastIndex(({ at }) => at <= timer.at) + 1, 0, timer);
  return timer;
}

function setTimeout(fire, delay = 0) {
  const timer = { fire, owner: running.getStore(), ref: () => timer, unref: () => timer };
  return schedule(timer, delay);
}

function setInterval(fire, interval) {
  const timer = setTimeout(() => {
    schedule(timer, interval);
    fire();
  }, interval);
  return timer;
}

function clearTimeout(timer) {
  events = events.filter((event) => event !== timer);
}

const setImmediate = (fire) => setTimeout(fire);

export { random as 'Math.random', setImmediate, setInterval, setTimeout };
export { clearTimeout, clearTimeout as clearImmediate, clearTimeout as clearInterval };
