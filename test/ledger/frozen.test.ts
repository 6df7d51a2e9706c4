import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT, runCli, scratchFolder } from '../support/cli.js';
import { skippingClock } from '../support/clock.js';
import { emptyPostgresLedger, ENGINES } from '../support/postgres.js';

// A ledger that release 0.1 wrote against the sandbox, and what that release printed from it.
// Neither file may ever change.
const FROZEN = join(ROOT, 'fixtures', 'frozen');
const { writtenAt, results } = JSON.parse(readFileSync(join(FROZEN, 'ledger-v1.json'), 'utf8'));

async function withFrozenLedger(engine) {
  const home = scratchFolder();
  copyFileSync(join(FROZEN, 'ledger-v1.db'), join(home, 'old.db'));
  const options = {
    cwd: home,
    env: { PLAYBILL_HOME: home },
    clock: skippingClock(Date.parse(writtenAt)),
  };
  const runOn = (ledger, line) =>
    runCli(['--sandbox', '--json', '--ledger', ledger, ...line.split(' ')], options);
  const ledger = engine === 'postgres' ? await emptyPostgresLedger() : 'old.db';
  if (engine === 'postgres') await runOn('old.db', `ledger copy --to ${ledger}`);
  return (line) => runOn(ledger, line);
}

describe.for(ENGINES)('a version 1 ledger on $name', ({ engine, skip }) => {
  it.skipIf(skip)('opens whole', async () => {
    const run = await withFrozenLedger(engine);
    for (const [line, printed] of Object.entries(results)) {
      expect((await run(line)).results().slice(0, printed.length), line).toMatchObject(printed);
    }
  });

  // The sandbox is new and has seen none of these, so only the ledger can know.
  it.skipIf(skip)('still keeps things from happening twice', async () => {
    const run = await withFrozenLedger(engine);
    for (const line of [
      'defer active --by 7d --reason outage',
      'refund intro --keep-access',
      'revoke add-ons --item addon_sport',
      'consume coins',
      'consume-track delivered coins-multi',
    ]) {
      expect((await run(`${line} --yes`)).result().outcome, line).toBe('already-done');
    }
    expect((await run('verify renewed --claim someone-else')).code).toBe(8);
    expect((await run('inspect resubscribed')).result().operations).toMatchObject([
      { reason: 'ticket 1' },
    ]);
    expect((await run('ledger resolve')).results()).toMatchObject([
      { action: 'defer', outcome: 'unknown' },
    ]);
  });
});
