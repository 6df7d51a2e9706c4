// The time and memory of short commands.
// Whole processes are timed from outside, each run alternating with `node -e 0`.
import { atMost, figure, median } from './support/figures.js';

const RUNS = 30;
const SLOW_NETWORK_MS = 400;

export default async function run(tools) {
  const server = await tools.serveSandbox();
  const token = await seededToken(tools, server);
  const env = { PLAYBILL_HOME: tools.scratchFolder(), PLAYBILL_API_URL: server.url };
  // As on a desk that has been used before, there is a ledger to consult.
  await tools.run(['defer', token, '--by', '7d', '--yes'], { env });

  async function timed(args, options = { env }, runs = RUNS) {
    const [baselines, times] = [[], []];
    for (let round = -2; round < runs; round++) {
      const baseline = await tools.startNode(['-e', '0']).finished;
      const measured = await tools.run(args, options);
      if (round < 0) continue;
      baselines.push(baseline.seconds * 1000);
      times.push(measured.seconds * 1000);
    }
    return { ms: median(times), baseline: median(baselines) };
  }

  const rows = [];
  async function compare(name, args, limit) {
    const { ms, baseline } = await timed(args);
    const note = `${ms.toFixed(0)} ms; node -e 0: ${baseline.toFixed(0)} ms`;
    rows.push(atMost(limit, figure(name, ms / baseline, '×', note)));
    return ms;
  }
  await compare('--help', ['--help'], 1.3);
  await compare('--version', ['--version'], 1.3);
  const onLoopback = await compare('inspect, loopback', ['inspect', token], 2.5);

  const { peakMiB } = await tools.run(['inspect', token], { env, measureMemory: true });
  rows.push(atMost(70, figure('inspect, peak memory', peakMiB, 'MiB')));

  const slow = await tools.serveSandbox(['--delay', String(SLOW_NETWORK_MS)]);
  const slowEnv = { ...env, PLAYBILL_API_URL: slow.url };
  const { ms } = await timed(['inspect', await seededToken(tools, slow)], { env: slowEnv }, 5);
  const trips = Math.round((ms - onLoopback) / SLOW_NETWORK_MS);
  const name = `inspect, ${SLOW_NETWORK_MS} ms a reply`;
  rows.push(atMost(2, figure(name, trips, 'round trips', `${ms.toFixed(0)} ms`)));
  return rows;
}

async function seededToken(tools, { home }) {
  const { stdout } = await tools.run(['sandbox', 'token', 'active'], {
    env: { PLAYBILL_HOME: home },
  });
  return stdout.trim();
}
