// Plays seeded sequences of writes and faults against the sandbox, and prints any seed that fails.
//   npm run campaign -- [--sequences 10000] [--first 1] [--sabotage NAME] [--transcript]
//                       [--postgres URL]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { bundleCampaign, loadBundle } from '../test/campaign/bundle.js';
import { SABOTAGE } from '../test/campaign/sabotage.js';

/** libsql lets go of a closed database's files late, so each process plays only so many. */
const SEQUENCES_A_PROCESS = 100;
const ENOUGH_FAILURES = 10;

const { values: options } = parseArgs({
  options: {
    sequences: { type: 'string', default: '10000' },
    first: { type: 'string', default: '1' },
    sabotage: { type: 'string' },
    postgres: { type: 'string' },
    transcript: { type: 'boolean' },
    bundle: { type: 'string' },
  },
});
const first = Number(options.first);
const end = first + Number(options.sequences);
const totals = {};

function refuse(message) {
  console.error(message);
  process.exit(2);
}

function addUp(counts) {
  for (const [name, amount] of Object.entries(counts)) totals[name] = (totals[name] ?? 0) + amount;
}

async function playShare() {
  const { runSequence } = loadBundle(options.bundle);
  for (let seed = first; seed < end; seed++) {
    try {
      const { counts, transcript } = await runSequence(seed, options.postgres);
      if (options.transcript) console.log(`Seed ${seed}\n${transcript.join('\n')}`);
      addUp({ sequences: 1, ...counts });
    } catch (error) {
      addUp({ sequences: 1, failed: 1 });
      const broken = options.sabotage ? ` --sabotage ${options.sabotage}` : '';
      const engine = options.postgres ? ' --postgres URL' : '';
      console.error(
        `\n${error.message}\nReplay: npm run campaign -- --first ${seed} --sequences 1${broken}${engine}`,
      );
    }
  }
  process.send(totals, () => process.disconnect());
}

async function playAll() {
  if (options.sabotage && !SABOTAGE[options.sabotage]) {
    refuse(`--sabotage takes one of:\n  ${Object.keys(SABOTAGE).join('\n  ')}`);
  }
  if (SABOTAGE[options.sabotage]?.needsPostgres && !options.postgres) {
    refuse('This sabotage breaks only the PostgreSQL ledger. Add --postgres URL.');
  }
  // A run of no sequences would pass.
  if (!Number.isInteger(first) || !Number.isInteger(end) || end <= first) {
    refuse('--first takes a whole number, and --sequences one above zero.');
  }
  const bundle = await bundleCampaign(options.sabotage);
  let next = first;
  async function work() {
    while (next < end && (totals.failed ?? 0) < ENOUGH_FAILURES) {
      const sequences = Math.min(SEQUENCES_A_PROCESS, end - next);
      const share = ['--bundle', bundle, '--first', next, '--sequences', sequences].map(String);
      const args = [...process.argv.slice(2), ...share];
      next += sequences;
      const [code] = await once(
        fork(fileURLToPath(import.meta.url), args).on('message', addUp),
        'close',
      );
      if (code !== 0) addUp({ failed: 1 });
      if (process.stderr.isTTY) process.stderr.write(`\r${totals.sequences} of ${end - first}`);
    }
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  console.log(
    `\n${Object.entries({ failed: 0, ...totals })
      .sort()
      .map(([name, amount]) => `${name}: ${amount}`)
      .join('\n')}`,
  );
  process.exitCode = totals.failed ? 1 : 0;
}

await (options.bundle ? playShare() : playAll());
