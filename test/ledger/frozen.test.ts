import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { describe, expect, it } from 'vitest';
import { ROOT, runCli, scratchFolder } from '../support/cli.js';
import { skippingClock } from '../support/clock.js';
import { emptyPostgresLedger, ENGINES, queryPostgres } from '../support/postgres.js';

// A ledger that release 0.1 wrote against the sandbox, a dump of the same ledger as that release
// keeps it in PostgreSQL, and what that release printed from it. None of these files may ever change.
const FROZEN = join(ROOT, 'fixtures', 'frozen');
const { writtenAt, results } = JSON.parse(readFileSync(join(FROZEN, 'ledger-v1.json'), 'utf8'));

/** `change` is SQL that is run while the ledger still has version 1. */
async function withFrozenLedger(engine, change = '') {
  const home = scratchFolder();
  const ledger = engine === 'postgres' ? await emptyPostgresLedger() : join(home, 'old.db');
  if (engine === 'postgres') {
    const dump = readFileSync(join(FROZEN, 'ledger-v1.postgres.sql'), 'utf8');
    // The server's clock cannot be set back to the day of the dump, as the command's is below.
    const age = Date.now() - Date.parse(writtenAt);
    await queryPostgres(
      ledger,
      `${dump} update operations set touched_at = touched_at + ${age}; ${change}`,
    );
  } else {
    copyFileSync(join(FROZEN, 'ledger-v1.db'), ledger);
    const file = new Sqlite(ledger);
    file.exec(change);
    file.close();
  }
  const options = {
    cwd: home,
    env: { PLAYBILL_HOME: home },
    clock: skippingClock(Date.parse(writtenAt)),
  };
  return (line) => runCli(['--sandbox', '--json', '--ledger', ledger, ...line.split(' ')], options);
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

  it.skipIf(skip)('does not repeat a defer that a sweep had settled', async () => {
    const run = await withFrozenLedger(
      engine,
      "update operations set settled_by = 'read', resolved_by = 'cron' where action = 'defer' and status = 'done'",
    );
    const again = await run('defer active --by 7d --reason outage --again --yes');
    expect(again.result().outcome).toBe('already-done');
  });

  it.skipIf(skip)('brings back a write that was given up as never arrived', async () => {
    const run = await withFrozenLedger(
      engine,
      "update operations set status = 'failed', settled_by = 'read' where status = 'unknown'",
    );
    const [{ operationId }] = results['ledger list'];
    const lost = (await run('sweep')).results().filter(({ kind }) => kind === 'lost-write');
    expect(lost).toMatchObject([{ dismissId: operationId }]);
  });
});
