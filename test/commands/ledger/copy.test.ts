import { existsSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { describe, expect, it } from 'vitest';
import { emptyPostgresLedger, ENGINES } from '../../support/postgres.js';
import { rehearsal } from '../../support/rehearsal.js';

function dump(file) {
  const database = new Sqlite(file);
  const tables = database.prepare("select name from sqlite_master where type = 'table'").all();
  const rowsOf = (name) =>
    database
      .prepare(`select * from ${name}`)
      .all()
      .map((row) => JSON.stringify(row));
  return Object.fromEntries(tables.map(({ name }) => [name, rowsOf(name).sort()]));
}

describe.for(ENGINES)('ledger copy to $name', ({ engine, skip }) => {
  const test = it.skipIf(skip);
  const destination = async () => (engine === 'postgres' ? emptyPostgresLedger() : 'team.db');
  const total = (run, field) => run.results().reduce((sum, table) => sum + table[field], 0);

  test('there and back loses nothing, and a repeat adds nothing', async () => {
    const { run, token, home, sandbox, file } = await rehearsal();
    const team = await destination();
    const many = Array.from({ length: 450 }, () => sandbox.buy({ productId: 'coins_100' }).token);
    await run(`ack --from ${file('many.txt', many.join('\n'))} --yes --rate 1000000`);
    await run(`refund ${token('active')} --revoke --yes --reason für-Jürgen`);
    await run(`consume-track add ${token('coins')} --user ana`);
    await run(`consume-track delivered ${token('coins')}`);
    await run('sweep');

    const first = await run(['ledger', 'copy', '--to', team, '--json']);
    expect(first.results()[0]).toEqual({ table: 'operations', rows: 451, added: 451, updated: 0 });
    const repeat = await run(['ledger', 'copy', '--to', team, '--json']);
    expect([total(repeat, 'added'), total(repeat, 'updated')]).toEqual([0, 0]);
    await run(['ledger', 'copy', '--ledger', team, '--to', 'back.db']);
    expect(dump(join(home, 'back.db'))).toEqual(dump(join(home, 'ledger.db')));
  });

  test("merges two people's ledgers, so that neither's write is repeated", async () => {
    const { run, token, writes } = await rehearsal();
    const team = await destination();
    const defer = (reason, ledger) =>
      run([
        'defer',
        token('active'),
        '--by=7d',
        '-y',
        '--json',
        '--reason',
        reason,
        '--ledger',
        ledger,
      ]);
    for (const name of ['asha', 'noor']) {
      await defer(name, `${name}.db`);
      expect((await run(['ledger', 'copy', '--ledger', `${name}.db`, '--to', team])).code).toBe(0);
    }
    const outcomes = [];
    for (const reason of ['asha', 'noor', 'new'])
      outcomes.push((await defer(reason, team)).result().outcome);
    expect([outcomes, writes().length]).toEqual([['already-done', 'already-done', 'done'], 3]);
  });

  test('carries a settled outcome forward, and never an open one back', async () => {
    const { run, order, sandbox, clock } = await rehearsal();
    const team = await destination();
    sandbox.addFault({ kind: 'drop', on: 'write' });
    await run(`refund ${order('active')} --keep-access --yes`);
    await run('ledger copy --to stale.db');
    await run(['ledger', 'copy', '--to', team]);
    clock.advance(16 * 60_000);
    await run('ledger resolve');
    expect(total(await run(['ledger', 'copy', '--to', team, '--json']), 'updated')).toBe(1);
    await run(['ledger', 'copy', '--ledger', 'stale.db', '--to', team]);
    expect((await run(['ledger', 'list', '--ledger', team, '--json'])).results()).toMatchObject([
      { outcome: 'failed' },
    ]);
  });
});

it('a dry run of ledger copy counts, and creates nothing', async () => {
  const { run, token, home } = await rehearsal();
  expect((await run('ledger copy --to copy.db')).text).toContain('There is no ledger');
  await run(`cancel ${token('active')} --yes`);
  expect((await run('ledger copy --to copy.db --dry-run --json')).result()).toMatchObject({
    added: 1,
  });
  expect(existsSync(join(home, 'copy.db'))).toBe(false);
  expect((await run('ledger copy --to ledger.db')).code).toBe(2);
});
