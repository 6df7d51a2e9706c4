import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { describe, expect, it } from 'vitest';
import { ENGINES, queryPostgres } from '../support/postgres.js';
import { rehearsal } from '../support/rehearsal.js';

const DAY = 86_400_000;

describe.for(ENGINES)('the ledger on $name', ({ engine, skip }) => {
  const test = it.skipIf(skip);

  test('records who did what, why, and the state before', async () => {
    const { run, order, token } = await rehearsal({ engine });
    const reason = "=1+1'); drop table operations; --\0";
    const { operationId } = (
      await run(['refund', order('active'), '--revoke', '--yes', '--json', '--reason', reason])
    ).result();
    expect((await run(`ledger show ${operationId} --json`)).results()).toMatchObject([
      {
        action: 'refund',
        outcome: 'done',
        operator: 'tester',
        token: token('active'),
        settledBy: 'reply',
        reason: expect.stringContaining(reason.slice(0, -1)),
        amount: { micros: '4990000' },
        request: { method: 'POST', path: expect.stringContaining(':refund?revoke=true') },
        before: { state: 'PROCESSED' },
      },
    ]);
    const [header, row] = (await run('ledger list --format csv')).stdout.split('\n');
    expect(header).toMatch(/^operationId,createdAt,operator,action,outcome/);
    expect(row).toContain(",4.99,USD,'=1+1");
    expect((await run('ledger show op_nothing')).code).toBe(4);
  });

  test('filters by purchase, operator, action, outcome and time', async () => {
    const { run, order, token, clock, sandbox } = await rehearsal({ engine });
    await run(`cancel ${token('active')} --yes`, { env: { PLAYBILL_OPERATOR: 'asha@desk' } });
    clock.advance(3 * DAY);
    await run(`defer ${token('yearly')} --by 7d --yes`, { env: { PLAYBILL_OPERATOR: 'ash' } });
    sandbox.addFault({ kind: 'permission', on: 'write' });
    await run(`refund ${order('yearly')} --revoke --yes`);
    const actions = async (flags) =>
      (await run(`ledger list --json ${flags}`))
        .results()
        .map(({ action }) => action)
        .join(' ');
    expect(await actions('')).toBe('refund defer cancel');
    expect(await actions(token('yearly'))).toBe('refund defer');
    expect(await actions(`--purchase ${order('active')}`)).toBe('cancel');
    expect(await actions('--operator asha')).toBe('cancel');
    expect(await actions('--operator ash')).toBe('defer');
    expect(await actions('--action defer')).toBe('defer');
    expect(await actions('--outcome failed')).toBe('refund');
    expect(await actions('--since 1d')).toBe('refund defer');
    expect(await actions('--until 1d')).toBe('cancel');
    expect(await actions('--limit 1')).toBe('refund');
    expect(await actions('-p com.other.app')).toBe('');
  });

  test('never counts a rehearsal elsewhere as the real thing', async () => {
    const first = await rehearsal({ engine });
    const second = await rehearsal();
    const line = `defer ${first.token('active')} --by 7d --yes --json`;
    await first.run(line);
    const elsewhere = await first.run(line, { env: { PLAYBILL_API_URL: second.url } });
    expect([elsewhere.result().outcome, second.writes().length]).toEqual(['done', 1]);
    expect((await first.run('ledger list --json')).results()).toHaveLength(1);
  });

  test('resolve settles by reading Google, and sends nothing', async () => {
    const { run, order, sandbox, writes } = await rehearsal({ engine });
    sandbox.addFault({ kind: 'apply-then-drop' });
    sandbox.addFault({ kind: 'error', on: 'orders.get', skip: 1, count: 8 });
    await run(`refund ${order('active')} --keep-access --yes`);
    expect((await run('ledger resolve')).code).toBe(7);
    const settled = await run('ledger resolve --json');
    expect([settled.code, writes().length]).toEqual([0, 1]);
    expect(settled.results()).toMatchObject([{ outcome: 'done', settledBy: 'read' }]);
  });

  test("resolve takes an operator's decision where Google cannot tell", async () => {
    const { run, token, sandbox, writes } = await rehearsal({ engine });
    const line = `defer ${token('active')} --by 7d --yes --json`;
    sandbox.addFault({ kind: 'drop', on: 'write' });
    const { operationId } = (await run(line)).result();
    // Someone moves the expiry from a ledger of their own.
    await run(`defer ${token('active')} --by 3d --yes --ledger other.db`);
    expect((await run(line)).result()).toMatchObject({ outcome: 'unknown', operationId });
    expect((await run(`defer ${token('active')} --by 1d --yes`)).text).toContain(
      `ledger resolve ${operationId}`,
    );
    expect(writes()).toHaveLength(2);

    expect((await run(`ledger resolve ${operationId} --as failed`)).code).toBe(2);
    const decided = await run(`ledger resolve ${operationId} --as failed --reason console --json`);
    expect(decided.result()).toMatchObject({
      outcome: 'failed',
      settledBy: 'operator',
      resolvedBy: 'tester',
      resolution: 'console',
    });
    expect((await run(`ledger resolve ${operationId} --as done --reason oops`)).code).toBe(5);
    expect((await run(line)).result().outcome).toBe('done');
  });

  test('from a newer playbill is refused and left alone', async () => {
    const { run, token, env, home, writes } = await rehearsal({ engine });
    await run(`cancel ${token('active')} --yes`);
    const bump = 'update playbill_schema set version = 99';
    if (engine === 'postgres') await queryPostgres(env.PLAYBILL_LEDGER, bump);
    else new Sqlite(join(home, 'ledger.db')).exec(bump);
    const { code, text } = await run(`cancel ${token('yearly')} --yes`);
    expect([code, writes().length]).toEqual([6, 1]);
    expect(text).toMatch(/newer playbill.*version 99.*Upgrade/);
  });
});

describe('a ledger that cannot be used', () => {
  it.for([
    [
      'a database that is down',
      () => 'postgres://desk:s3cr3t@127.0.0.1:1/billing',
      'postgres://127.0.0.1:1/billing',
    ],
    [
      'a URL with an unescaped password',
      () => 'postgres://desk:s3cr3t/#x@127.0.0.1:1/billing',
      'or escape it: # is %23',
    ],
    [
      'a file that is no database',
      (file) => file('notes.db', 'Dear diary, '.repeat(50)),
      'restore it from a backup',
    ],
  ])('%s stops writes, but not inspect', async ([, locate, message]) => {
    const { run, token, writes, file } = await rehearsal();
    const env = { PLAYBILL_LEDGER: locate(file) };
    const write = await run(`cancel ${token('active')} --yes --verbose`, { env });
    expect([write.code, writes().length, write.text]).toEqual([
      6,
      0,
      expect.stringContaining(message),
    ]);
    const read = await run(`inspect ${token('active')} --json --verbose`, { env });
    expect([read.code, read.result()]).toMatchObject([
      0,
      { entitled: true, operations: null, warnings: [expect.stringContaining('ledger')] },
    ]);
    expect(write.text + read.text).not.toContain('s3cr3t');
    expect(write.text).not.toContain('Google:');
  });

  it('stops a write while another program holds the file', async () => {
    const { run, token, writes, home } = await rehearsal();
    await run(`cancel ${token('active')} --yes`);
    const holder = new Sqlite(join(home, 'ledger.db'));
    holder.exec('begin immediate');
    const { code, text } = await run(`cancel ${token('yearly')} --yes`);
    holder.exec('rollback');
    expect([code, writes().length, text]).toEqual([
      6,
      1,
      expect.stringContaining('Another program holds it'),
    ]);
  });

  it("does not take over another program's database", async () => {
    const { run, token, home } = await rehearsal();
    const path = join(home, 'theirs.db');
    new Sqlite(path).exec(
      "create table operations (note text); insert into operations values ('mine')",
    );
    expect((await run(`cancel ${token('active')} --yes --ledger theirs.db`)).code).toBe(6);
    expect(new Sqlite(path).prepare('select note from operations').all()).toEqual([
      { note: 'mine' },
    ]);
  });
});

it.skipIf(process.platform === 'win32')('a new ledger is for its owner alone', async () => {
  const { spawn, token, home } = await rehearsal();
  await spawn(`cancel ${token('active')} --yes --ledger new/ledger.db`).finished;
  const mode = (path) => statSync(join(home, path)).mode & 0o777;
  expect([mode('new'), mode('new/ledger.db')]).toEqual([0o700, 0o600]);
  // The file alone holds the record, so copying it is a backup.
  expect(readFileSync(join(home, 'new/ledger.db'), 'latin1')).toContain(token('active'));
});
