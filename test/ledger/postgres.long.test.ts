import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { generate } from 'selfsigned';
import { describe, expect, it, onTestFinished } from 'vitest';
import { postgresProxy } from '../support/postgres-proxy.js';
import { emptyDatabase, ENGINES, queryPostgres } from '../support/postgres.js';
import { rehearsal } from '../support/rehearsal.js';

const { name, skip } = ENGINES[1];
const ledgerCheck = ({ results }) => results().find(({ check }) => check === 'ledger');

describe.skipIf(skip)(`roles in ${name}`, () => {
  /** Two operators, each with a schema of their own name. */
  async function team() {
    const [asha, ben, group] = ['asha', 'ben', 'team'].map((n) => n + randomUUID().slice(0, 8));
    const roles = `${asha}, ${ben}, ${group}`;
    onTestFinished(async () => {
      await queryPostgres(process.env.PLAYBILL_TEST_POSTGRES, `drop role ${roles}`);
    });
    const database = await emptyDatabase();
    const admin = (text) => queryPostgres(database, text);
    await admin(`create role ${group}`);
    for (const role of [asha, ben]) {
      await admin(`create role ${role} login; create schema authorization ${role}`);
    }
    const world = await rehearsal();
    const as = (username, line, query = '') =>
      world.run(line, {
        env: { PLAYBILL_LEDGER: Object.assign(new URL(database), { username }).href + query },
      });
    const ledgers = async () =>
      (await admin("select schemaname from pg_tables where tablename = 'operations'")).map(
        ({ schemaname }) => schemaname,
      );
    const defer = `defer ${world.token('active')} --by 7d --yes --json`;
    return { ...world, asha, ben, group, admin, as, ledgers, defer };
  }

  it('never get a second ledger unasked, and doctor says why', async () => {
    const { asha, ben, as, ledgers, defer, writes } = await team();
    expect((await as(asha, defer)).code).toBe(0);
    const second = await as(ben, defer);
    expect([second.code, writes().length, await ledgers()]).toEqual([6, 1, [asha]]);
    expect(second.text).toMatch(
      RegExp(`ALTER ROLE ${ben} IN DATABASE \\w+ SET search_path = ${asha}`),
    );
    expect((await as(ben, 'doctor')).text).not.toContain('Google: ');
    expect(ledgerCheck(await as(ben, 'doctor --json')).status).toBe('failed');
  });

  it('that start at the same moment make one ledger', async () => {
    const { asha, ben, as, ledgers, defer, writes } = await team();
    await Promise.all([as(asha, defer), as(ben, defer)]);
    expect([writes().length, (await ledgers()).length]).toEqual([1, 1]);
  });

  it('keep the ledgers that they have, with a warning unless the URL names one', async () => {
    const { asha, ben, as, ledgers, defer } = await team();
    const named = `?options=-c%20search_path%3D${ben}`;
    await as(asha, defer);
    expect((await as(ben, 'sweep', named)).text).not.toContain('a ledger in each');
    expect(await ledgers()).toHaveLength(2);
    const listed = await as(asha, 'ledger list --json');
    expect([listed.results().length, listed.text]).toEqual([
      1,
      expect.stringContaining('a ledger in each'),
    ]);
    expect(ledgerCheck(await as(ben, 'doctor --json')).status).toBe('warning');
  });

  it('share one ledger with the grants of the manual', async () => {
    const { asha, ben, group, admin, as, ledgers, defer } = await team();
    await admin(`create schema authorization ${group}; grant ${group} to ${asha}, ${ben}`);
    for (const role of [asha, ben]) await admin(`alter role ${role} set role = ${group}`);
    const outcomes = [(await as(asha, defer)).result(), (await as(ben, defer)).result()];
    expect(outcomes).toMatchObject([{ outcome: 'done' }, { outcome: 'already-done' }]);
    expect(await ledgers()).toEqual([group]);
  });

  it('upgrade a ledger where it is, and not in their own schema', async () => {
    const { asha, admin, as, ledgers, defer } = await team();
    await admin(`grant create on schema public to ${asha}; set role ${asha};
      create table public.playbill_schema as select 0 as version`);
    expect([(await as(asha, defer)).code, await ledgers()]).toEqual([0, ['public']]);
  });

  it('that may only read are not told that the ledger is ready', async () => {
    const { asha, ben, admin, as, defer } = await team();
    await as(asha, defer);
    await admin(`grant usage on schema ${asha} to ${ben};
      grant select on all tables in schema ${asha} to ${ben};
      alter role ${ben} set search_path = ${asha}`);
    expect(ledgerCheck(await as(ben, 'doctor --json'))).toMatchObject({
      status: 'warning',
      message: expect.stringContaining('may not change'),
    });
  });
});

describe.skipIf(skip)(`TLS to ${name}`, () => {
  const certificate = (commonName) =>
    generate([{ name: 'commonName', value: commonName }], {
      keyType: 'ec',
      algorithm: 'sha256',
      notBeforeDate: new Date(Date.now() - 3_600_000),
      extensions: [
        { name: 'basicConstraints', cA: true },
        { name: 'subjectAltName', altNames: [{ type: 2, value: commonName }] },
      ],
    });

  it.for([
    ['', true],
    ['sslmode=disable', false],
    ['sslmode=allow', false],
    ['sslmode=prefer', true],
    ['sslmode=require', true],
    ['sslmode=no-verify', true],
    ['sslmode=verify-ca&sslrootcert=HOME/ours.pem', true],
    ['sslmode=require&sslrootcert=HOME/other.pem', 'other.pem must hold the authority'],
    ['sslMode=verify-full', 'Spell them sslmode'],
    ['sslmode=require&ssl-ca=HOME/ours.pem', 'Spell them sslmode'],
    ['sslmode=require&channel_binding=require', true],
    ['sslmode=require&sslcert=HOME/ours.pem&sslkey=HOME/ours.pem', 'as PEM files in sslcert'],
    ['sslmode=verify-full', 'Add sslrootcert=FILE'],
    ['ssl=true', 'Add sslrootcert=FILE'],
    ['sslmode=verify-full&sslrootcert=HOME/ours.pem', 'host name that is in the certificate'],
    ['sslmode=verify-full&sslrootcert=HOME/none.pem', 'sslrootcert names does not exist'],
    ['sslmode=required', 'sslmode is not known'],
  ])('with a private certificate and "%s"', async ([query, expected]) => {
    const { env, run, file, home } = await rehearsal({ engine: 'postgres', seed: false });
    const { cert, private: key } = await certificate('db.example');
    file('ours.pem', cert);
    file('other.pem', (await certificate('other.example')).cert);
    const proxy = await postgresProxy(env.PLAYBILL_LEDGER, { tls: { cert, key } });
    const url = `${proxy.url}${proxy.url.includes('?') ? '&' : '?'}${query}`;
    const { code, text } = await run([
      'ledger',
      'list',
      '--ledger',
      url.replaceAll('HOME', join(home)),
    ]);
    if (typeof expected === 'string')
      expect([code, text]).toEqual([6, expect.stringContaining(expected)]);
    else expect([code, proxy.encrypted[0]]).toEqual([0, expected]);
  });

  it('is never given up when it is required', async () => {
    const { env, run } = await rehearsal({ engine: 'postgres', seed: false });
    const proxy = await postgresProxy(env.PLAYBILL_LEDGER);
    const url = new URL(proxy.url);
    url.searchParams.set('sslmode', 'require');
    const { code, text } = await run(['ledger', 'list', '--ledger', url.href]);
    expect([code, text, proxy.encrypted]).toEqual([6, expect.stringContaining('needs TLS'), []]);
  });
});

describe.skipIf(skip)(`a line to ${name} that drops at COMMIT`, () => {
  async function flaky() {
    const world = await rehearsal({ engine: 'postgres' });
    await world.run('ledger list');
    const proxy = await postgresProxy(world.env.PLAYBILL_LEDGER);
    world.env.PLAYBILL_LEDGER = proxy.url;
    const deliver = `consume-track delivered --token ${world.token('coins')} --fail-on-repeat --json`;
    return { ...world, proxy, deliver };
  }

  describe.for([true, false])('when the COMMIT arrives: %s', (arrives) => {
    it('delivers exactly once', async () => {
      const { run, proxy, deliver } = await flaky();
      proxy.cutAtCommit('update "purchases"', { arrives });
      const [first, second] = [await run(deliver), await run(deliver)];
      expect([proxy.cuts, first.code, first.result().outcome, second.code]).toEqual([
        1,
        0,
        'done',
        5,
      ]);
    });

    it('exits 7 if the ledger stays away, and says how to tell later', async () => {
      const { run, proxy, deliver } = await flaky();
      proxy.cutAtCommit('update "purchases"', { arrives, thenDown: true });
      const first = await run(deliver);
      expect([first.code, first.result().outcome]).toEqual([7, 'unknown']);
      proxy.isDown = false;
      const { outcome, deliveredAt } = (await run(deliver)).result();
      expect([outcome, first.result().error.hint.includes(deliveredAt)]).toEqual([
        arrives ? 'already-done' : 'done',
        arrives,
      ]);
    });

    it.for(['insert into "operations"', '"settled_by"'])('refunds once: %s', async (statement) => {
      const { run, proxy, order, writes } = await flaky();
      proxy.cutAtCommit(statement, { arrives });
      const { code } = await run(`refund ${order('active')} --keep-access --yes`);
      expect([proxy.cuts, code, writes().length]).toEqual([1, 0, 1]);
      expect((await run('ledger list --json')).results()).toMatchObject([{ outcome: 'done' }]);
    });

    it('tells the call that bound a token that it did', async () => {
      const { run, proxy, token } = await flaky();
      proxy.cutAtCommit('update "purchases"', { arrives });
      const { result } = await run(`verify --token ${token('active')} --claim u1 --json`);
      expect([proxy.cuts, result().claimed]).toEqual([1, true]);
    });
  });

  it('sends nothing on a claim in doubt, and exits 7 for a binding in doubt', async () => {
    const { run, proxy, order, token, writes } = await flaky();
    proxy.cutAtCommit('insert into "operations"', { arrives: true, thenDown: true });
    const { code } = await run(`refund ${order('active')} --keep-access --yes`);
    expect([code, writes()]).toEqual([6, []]);
    proxy.isDown = false;
    proxy.cutAtCommit('update "purchases"', { arrives: true, thenDown: true });
    expect((await run(`verify --token ${token('yearly')} --claim u1`)).code).toBe(7);
  });
});
