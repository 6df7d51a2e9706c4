import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT, runCli, scratchFolder } from '../support/cli.js';
import { skippingClock } from '../support/clock.js';
import { emptyPostgresLedger, ENGINES, queryPostgres } from '../support/postgres.js';

// Each folder is a home with its settings, sandbox and ledger, as scripts/freeze.js stored it.
const FROZEN = join(ROOT, 'fixtures', 'frozen');
const HOMES = readdirSync(FROZEN)
  .filter((name) => /^[\d.]+$/.test(name))
  .flatMap((version) => ENGINES.map((engine) => ({ version, ...engine })));

async function open(version, engine) {
  const home = scratchFolder();
  cpSync(join(FROZEN, version), home, { recursive: true });
  const read = (name) => readFileSync(join(home, name), 'utf8');
  const { writtenAt, ...answers } = JSON.parse(read('answers.json'));
  const ledger = engine === 'postgres' ? ['--ledger', await emptyPostgresLedger()] : [];
  if (ledger[1]) await queryPostgres(ledger[1], read('ledger.postgres.sql'));
  const clock = skippingClock(Date.parse(writtenAt));
  const options = { cwd: home, env: { PLAYBILL_HOME: home }, clock };
  const run = (line) => runCli(['--sandbox', '--json', ...ledger, ...line.split(' ')], options);
  return { run, ...answers };
}

describe.for(HOMES)('what version $version stored, on $name', ({ version, engine, skip }) => {
  it.skipIf(skip)('opens whole', async () => {
    const { run, results } = await open(version, engine);
    for (const [line, printed] of Object.entries(results)) {
      expect((await run(line)).results(), line).toMatchObject(printed);
    }
  });

  it.skipIf(skip)('still keeps things from happening twice, and still guards', async () => {
    const { run, writes } = await open(version, engine);
    for (const line of writes) {
      const outcomes = (await run(`${line} --yes`)).results().map(({ outcome }) => outcome);
      expect(new Set(outcomes), line).toEqual(new Set(['already-done']));
    }
    expect((await run('--profile desk refund yearly --revoke --yes')).code).toBe(5);
  });
});
