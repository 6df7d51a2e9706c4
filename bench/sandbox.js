// How soon a served sandbox answers, and how long a reset takes.
import { once } from 'node:events';
import { atMost, figure, median } from './support/figures.js';

const STARTS = 7;
const RESETS = 30;

async function post(url, path, body) {
  const response = await fetch(`${url}/sandbox/${path}`, {
    method: 'POST',
    body: JSON.stringify(body),
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`${path} answered ${response.status}: ${text}`);
}

/** From starting the process, with no stored state, to the first answer. */
async function timeToAnswer(tools, args) {
  const home = tools.scratchFolder();
  const startedAt = performance.now();
  const server = tools.start(['sandbox', 'serve', ...args], {
    env: { PLAYBILL_HOME: home },
    cwd: home,
  });
  await Promise.race([once(server.child.stdout, 'data'), server.finished]);
  await post(await tools.urlOf(server), 'clock:advance', { ms: 0 });
  const ms = performance.now() - startedAt;
  server.child.kill();
  await server.finished;
  return ms;
}

/** Each reset has a purchase to clear away, as it would after a test. */
async function timeToReset(url, body) {
  await post(url, 'purchases', { productId: 'premium' });
  const startedAt = performance.now();
  await post(url, 'reset', body);
  return performance.now() - startedAt;
}

async function medianOf(runs, name, measure) {
  const times = [];
  while (times.length < runs) times.push(await measure());
  return figure(name, median(times), 'ms', `slowest: ${Math.max(...times).toFixed(0)} ms`);
}

export default async function run(tools) {
  const { url } = await tools.serveSandbox(['--quiet']);
  const start = (name, ...args) => medianOf(STARTS, name, () => timeToAnswer(tools, args));
  const reset = (name, body) => medianOf(RESETS, name, () => timeToReset(url, body));
  return [
    atMost(100, await reset('POST /sandbox/reset, empty', { empty: true })),
    await reset('POST /sandbox/reset, seeded', {}),
    atMost(1000, await start('sandbox serve, first answer')),
    atMost(1000, await start('sandbox serve --write-key, first answer', '--write-key', 'key.json')),
  ];
}
