// Preloaded into every playbill that the manual runs, so that it prints the same on each run.
const { appendFileSync, statSync } = require('node:fs');
const timers = require('node:timers/promises');

const START = Date.parse('2026-12-14T09:00:00Z');

appendFileSync(process.env.COMMAND_COUNTER, '.');
const commandNumber = statSync(process.env.COMMAND_COUNTER).size;

// Each command starts a second after the one before, and time passes only while it sleeps.
let now = START + commandNumber * 1000;
globalThis.Date = new Proxy(Date, {
  construct: (target, args, newTarget) =>
    Reflect.construct(target, args.length > 0 ? args : [now], newTarget),
  get: (target, name) => (name === 'now' ? () => now : Reflect.get(target, name)),
});
performance.now = () => now - START;

const { setTimeout: sleep } = timers;
timers.setTimeout = async (milliseconds, ...rest) => {
  const wakes = now + Math.ceil(milliseconds);
  const value = await sleep(milliseconds, ...rest);
  now = Math.max(now, wakes);
  return value;
};

let seed = commandNumber * 7919 + 104729;
Math.random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
