// The time and memory of short commands.
// Whole processes are timed from outside, each run alternating with a bare program.
import { join } from 'node:path';
import { atMost, figure, median } from './support/figures.js';
import { supportFile } from './support/tools.js';

const RUNS = 100;
const SLOW_NETWORK_MS = 400;
const EMPTY_NODE = { name: 'node -e 0', args: ['-e', '0'] };

export default async function run(tools) {
  const server = await tools.serveSandbox();
  const token = await seededToken(tools, server);
  const env = { PLAYBILL_HOME: tools.scratchFolder(), PLAYBILL_API_URL: server.url };
  // As on a desk that has been used before, there is a ledger to consult.
  await tools.run(['defer', token, '--by', '7d', '--yes'], { env });

  async function timed(args, { bare = EMPTY_NODE, options = { env }, runs = RUNS }) {
    const [baselines, times] = [[], []];
    for (let round = -2; round < runs; round++) {
      const baseline = await tools.startNode(bare.args).finished;
      if (baseline.code !== 0) throw new Error(`${bare.name} failed: ${baseline.stderr}`);
      const measured = await tools.run(args, options);
      if (round < 0) continue;
      baselines.push(baseline.seconds * 1000);
      times.push(measured.seconds * 1000);
    }
    // Pair by pair, because the machine's speed drifts.
    const ratio = median(times.map((time, round) => time / baselines[round]));
    return { ms: median(times), baseline: median(baselines), ratio };
  }

  const rows = [];
  async function compare(name, args, limit, bare = EMPTY_NODE) {
    const { ms, baseline, ratio } = await timed(args, { bare });
    const note = `${ms.toFixed(0)} ms; ${bare.name}: ${baseline.toFixed(0)} ms`;
    rows.push(atMost(limit, figure(name, ratio, '×', note)));
    return ms;
  }
  await compare('--help', ['--help'], 1.3);
  await compare('--version', ['--version'], 1.3);
  const onLoopback = await compare('inspect, loopback', ['inspect', token], 1.2, {
    name: 'the bare look-up',
    args: [
      supportFile('bare-inspect.cjs'),
      server.url,
      token,
      join(env.PLAYBILL_HOME, 'ledger.db'),
    ],
  });

  const { peakMiB } = await tools.run(['inspect', token], { env, measureMemory: true });
  rows.push(atMost(70, figure('inspect, peak memory', peakMiB, 'MiB')));

  const slow = await tools.serveSandbox(['--delay', String(SLOW_NETWORK_MS)]);
  const slowEnv = { ...env, PLAYBILL_API_URL: slow.url };
  const { ms } = await timed(['inspect', await seededToken(tools, slow)], {
    options: { env: slowEnv },
    runs: 5,
  });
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
