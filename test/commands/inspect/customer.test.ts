import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { describe, expect, it } from 'vitest';
import { ROOT, runCli, scratchFolder } from '../../support/cli.js';
import { emptyPostgresLedger, ENGINES } from '../../support/postgres.js';
import { rehearsal } from '../../support/rehearsal.js';

const tokensIn = ({ results }) => results().map(({ token }) => token);

describe.for(ENGINES)('finding a customer on $name', ({ engine, skip }) => {
  it.skipIf(skip)(
    'goes by claims, by account ids that were read, and by plan changes',
    async () => {
      const { run, token, sandbox } = await rehearsal({ engine });
      const coins = sandbox.buy({ productId: 'coins_100', accountId: 'ana@example.com' }).token;
      const basic = sandbox.buy({ productId: 'basic', acknowledged: true }).token;
      await run(`inspect ${coins}`);
      await run(`verify ${basic} --claim ana@example.com`);
      const upgrade = sandbox.buy({ productId: 'premium', replaces: basic }).token;
      await run(`inspect ${upgrade}`);
      await run(`verify ${token('active')} --claim someone-else`);
      expect(tokensIn(await run(['inspect', ' ana@example.com\n', '--json']))).toHaveLength(3);
      for (const line of ['inspect --user ana@example.com', 'inspect ana@example.com']) {
        expect(tokensIn(await run(`${line} --json`)).sort()).toEqual(
          [coins, basic, upgrade].sort(),
        );
      }
    },
  );

  it.skipIf(skip)('indexes what a released ledger knew only from its writes', async () => {
    const home = scratchFolder();
    copyFileSync(join(ROOT, 'fixtures', 'frozen', 'ledger-v1.db'), join(home, 'old.db'));
    const runOn = (ledger, line) =>
      runCli(`--sandbox --json --ledger ${ledger} ${line}`, {
        cwd: home,
        env: { PLAYBILL_HOME: home },
      });
    const ledger = engine === 'postgres' ? await emptyPostgresLedger() : 'old.db';
    if (engine === 'postgres') await runOn('old.db', `ledger copy --to ${ledger}`);
    expect((await runOn(ledger, 'inspect --user user-add-ons')).results()).toMatchObject([
      { account: { accountId: 'user-add-ons' } },
    ]);
  });
});

describe('the user index', () => {
  it('is fed by writes, and not by dry runs', async () => {
    const { run, order } = await rehearsal();
    await run(`refund ${order('lifetime')} --keep-access --dry-run`);
    expect((await run('inspect --user user-lifetime')).code).toBe(4);
    await run(`refund ${order('lifetime')} --keep-access --yes`);
    await run(`cancel ${order('active')} --yes`);
    expect((await run('inspect user-lifetime')).code).toBe(0);
    expect((await run('inspect user-active')).code).toBe(0);
  });

  it('follows a claim that is moved', async () => {
    const { run, token } = await rehearsal();
    await run(`verify ${token('active')} --claim ana`);
    await run(`verify ${token('active')} --claim ben --take-from ana`);
    expect([(await run('inspect ana')).code, (await run('inspect ben')).code]).toEqual([4, 0]);
  });

  it('does not make a look-up wait for a locked ledger', async () => {
    const { run, token, home, clock } = await rehearsal();
    await run(`inspect ${token('active')}`);
    const other = new Sqlite(join(home, 'ledger.db'));
    other.exec('begin immediate');
    const startedAt = clock.now();
    const { code, result } = await run(`inspect ${token('yearly')} --json`);
    other.exec('rollback');
    other.close();
    expect([code, result().warnings]).toEqual([0, []]);
    // On the test's clock, where the usual wait for a lock would count 8 seconds.
    expect(clock.now() - startedAt).toBeLessThan(7000);
  });

  it.for(['--user user-42', 'user-42', 'ana@example.com'])(
    'explains itself when %s is not in it',
    async (who) => {
      const { run } = await rehearsal();
      const { code, text } = await run(`inspect ${who}`);
      expect([code, text]).toEqual([
        4,
        expect.stringMatching(/no purchase of user.*verify --claim/),
      ]);
      expect(text).not.toMatch(/short|Access unknown/);
    },
  );

  it.for(['refund user-42 --revoke --yes', 'verify user-42', 'inspect user-42 user-43'])(
    'keeps %s from taking a user for a token',
    async (line) => {
      const { run, token, requests } = await rehearsal();
      await run(`verify ${token('active')} --claim user-42`);
      const before = requests.length;
      const { code, text } = await run(line);
      expect([code, requests.length]).toEqual([2, before]);
      expect(text).toMatch(/is a user with 1 known purchase.*inspect --user user-42/);
    },
  );

  it('keeps to the app that is named, and mentions the others', async () => {
    const { run, token } = await rehearsal();
    await run(`inspect ${token('active')}`);
    const { code, text } = await run('inspect --user user-active -p com.other.app');
    expect([code, text]).toEqual([
      4,
      expect.stringContaining('1 purchase of theirs in com.example.app'),
    ]);
  });

  it('warns a script too of two subscriptions that renew, and writes --out', async () => {
    const { run, token } = await rehearsal();
    for (const name of ['active', 'yearly', 'canceled'])
      await run(`verify ${token(name)} --claim ana`);
    const { results } = await run('inspect --user ana --json');
    const warned = results().filter(({ warnings }) => /charged twice/.test(warnings.join()));
    expect(warned.map((one) => one.token)).toEqual([token('active'), token('yearly')]);
    expect((await run('inspect --user ana --out ana.csv --json')).results()).toHaveLength(3);
  });
});
