import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT, runCli, scratchFolder } from '../../support/cli.js';
import { ENGINES } from '../../support/postgres.js';
import { rehearsal } from '../../support/rehearsal.js';

const amounts = (given) => given.amounts.map(({ amount, currency }) => `${amount} ${currency}`);

describe.for(ENGINES)('on $name', ({ engine, skip }) => {
  it.skipIf(skip)('adds up and lists what was given, by action, operator and reason', async () => {
    const { run, token, sandbox } = await rehearsal({ engine });
    const { orderId, pendingRefundToken } = sandbox.purchase('disputed');
    const as = (name) => ({ env: { PLAYBILL_OPERATOR: name } });
    await run(`refund ${token('active')} --keep-access --yes --reason ÄRGER_100%`, as('asha'));
    const revoked = await run(`revoke ${token('yearly')} --refund prorated --yes --json`);
    await run(`defer ${token('renewed')} --by 36h --yes --reason outage`, as('asha'));
    await run(`cancel ${token('renewed')} --yes`);
    await run(
      `orders review ${orderId} --refund-token=${pendingRefundToken} --preference approve --sample-provided no --yes`,
    );

    const { summary } = (await run('ledger summary --since 7d --json')).json();
    const estimate = revoked.result().amount;
    expect(summary.total).toMatchObject({
      writes: 3,
      amounts: [estimate, { amount: '4.99', currency: 'USD' }],
      estimated: [estimate],
      freeDays: 1.5,
    });
    expect(summary.byOperator[0]).toMatchObject({ operator: 'asha', writes: 2, freeDays: 1.5 });
    expect(summary.notCounted).toMatchObject([{ basis: 'advice', writes: 1 }]);
    expect((await run('ledger summary')).text).toContain('Money back ~6678 JPY, 4.99 USD');

    const actions = async (filter) =>
      (await run(`ledger list ${filter} --json`))
        .results()
        .map(({ action }) => action)
        .sort();
    expect(await actions('--action refund,revoke --action cancel')).toEqual([
      'cancel',
      'refund',
      'revoke',
    ]);
    expect(await actions('--reason ärger_100%')).toEqual(['refund']);
    expect(await actions('--reason out_ge')).toEqual([]);
    expect((await run('ledger summary --reason OUTAGE --json')).results()).toHaveLength(1);
    expect((await run('ledger list --action refund,refnd')).code).toBe(2);

    const rows = (await run('ledger list', { terminal: true })).stdout.trimEnd().split('\n');
    expect(rows).toHaveLength(6);
    expect(Math.max(...rows.map(({ length }) => length))).toBeLessThanOrEqual(80);
  });

  it.skipIf(skip)('lists whole order ids and a ticket number in 80 columns', async () => {
    const { run, order } = await rehearsal({ engine });
    const lines = [
      `acknowledge ${order('coins')} --reason`,
      `refund ${order('renewed')} --revoke --reason`,
    ];
    for (const line of lines) {
      await run([...line.split(' '), 'ticket 4821, the customer wrote twice', '--yes']);
    }
    const { stdout } = await run('ledger list', { terminal: true });
    for (const name of ['coins', 'renewed']) expect(stdout).toContain(` ${order(name)} `);
    expect(stdout.match(/^.{0,70}ticket 48.{0,8}$/gm)).toHaveLength(2);
  });

  it.skipIf(skip)('keeps what a licence tester was given out of the totals', async () => {
    const { run, token, order, sandbox } = await rehearsal({ engine });
    const coins = sandbox.buy({ productId: 'coins_100', tester: true }).token;
    await run(`defer ${token('tester')} --by 2d --yes`);
    await run(`refund ${order('tester')} --keep-access --yes`);
    await run(`refund ${coins} --revoke --yes`);
    await run(`refund ${token('active')} --keep-access --yes`);
    const { summary } = (await run('ledger summary --json')).json();
    expect([amounts(summary.total), summary.total.freeDays]).toEqual([['4.99 USD'], 0]);
    expect(summary.notCounted).toMatchObject([{ basis: 'test', writes: 3, freeDays: 2 }]);
    expect((await run('ledger summary')).text).toContain('3 actions on test purchases');
    const list = (await run('ledger list', { terminal: true })).stdout;
    expect(list.match(/ test /g)).toHaveLength(3);
  });

  it.skipIf(skip)('goes by a user, and says which filters were used', async () => {
    const { run, token } = await rehearsal({ engine });
    await run(`verify ${token('active')} ${token('lifetime')} --claim ana@example.com`);
    for (const name of ['active', 'lifetime', 'yearly']) {
      await run(`refund ${token(name)} --keep-access --yes`);
    }
    for (const line of ['list ana@example.com', 'list --user ana@example.com']) {
      expect((await run(`ledger ${line} --json`)).results()).toHaveLength(2);
    }
    expect((await run('ledger summary --user ana@example.com')).text).toContain(
      'Only for the user "ana@example.com" Money back 104.98 USD',
    );
    expect((await run('ledger summary --operator nobody')).text).toContain(
      'no money or free days given so far for the operator "nobody".',
    );
    expect((await run('ledger summary --user bo')).code).toBe(4);
    expect((await run(`ledger list ${token('active')} --user ana@example.com`)).code).toBe(2);
  });

  it.skipIf(skip)('loses no record to a NUL in a reason', async () => {
    const { run, token } = await rehearsal({ engine });
    for (const name of ['active', 'renewed']) {
      await run(['defer', token(name), '--by', '2d', '--yes', '--reason', 'pasted\0junk']);
    }
    const { summary } = (await run('ledger summary --json')).json();
    expect(summary.total).toMatchObject({ writes: 2, freeDays: 4 });
    expect((await run('ledger list --reason pasted --json')).results()).toHaveLength(2);
  });
});

it('counts a released ledger, without its reports, its review and its unknown defer', async () => {
  const home = scratchFolder();
  copyFileSync(join(ROOT, 'fixtures', 'frozen', 'ledger-v1.db'), join(home, 'old.db'));
  const options = { cwd: home, env: { PLAYBILL_HOME: home } };
  const { summary } = (
    await runCli('--sandbox --ledger old.db ledger summary --json', options)
  ).json();
  expect(amounts(summary.total)).toEqual(['200.00 INR', '114.40 USD']);
  expect(summary.total).toMatchObject({ writes: 8, freeDays: 7 });
  expect(summary.notCounted).toMatchObject([{ basis: 'unknown', writes: 1, freeDays: 3 }]);
});
