import { describe, expect, it } from 'vitest';
import { ENGINES } from '../../support/postgres.js';
import { externalRehearsal, IN_THE_US } from '../../support/external.js';

const time = '2025-01-10T00:00Z';
const brief = ({ currency, region, state, transactions, late, preTax, tax }) =>
  [currency, region, state, transactions, late, preTax.amount, tax.amount].join(' ');

describe('external get', () => {
  it('shows what remains, and fails by the id', async () => {
    const { report, refund, run } = await externalRehearsal();
    await report({ time });
    await refund('--pre-tax 211.44');
    const { code, results } = await run('external get inv-1 nobody --json');
    expect(results()).toMatchObject([
      { status: 'partly-refunded', late: true, remaining: { gross: { amount: '249.50' } } },
      { id: 'nobody', error: { code: 'not-found' } },
    ]);
    expect(code).toBe(9);
    expect((await run('external get inv-1')).text).toContain(
      'Remaining 249.50 INR (211.44 + 38.06 tax)',
    );
  });
});

describe.for(ENGINES)('list and summary on $name', ({ engine, skip }) => {
  it.skipIf(skip)('add a month up, net of refunds and without test purchases', async () => {
    const { report, refund, run, sandbox, requests } = await externalRehearsal({ engine });
    await report({ time });
    await report({ id: 'b', time: '2025-01-11T00:00Z' });
    await report({ id: 'c', time: '2025-01-31T20:00Z', state: 'KL' });
    await report({ id: 'd', time, ...IN_THE_US, gross: '5.44', 'tax-rate': '9' });
    await report({ id: 'tester', time, token: sandbox.externalToken({ tester: true }) });
    await report({ id: 'today' });
    await refund('--pre-tax 211.44');
    await run('external refund d --full --yes');
    requests.length = 0;

    const january = await run('external summary --month 2025-01 --json');
    expect(january.results().map(brief)).toEqual([
      'INR IN KARNATAKA 2 2 634.32 114.18',
      'INR IN KERALA 1 1 422.88 76.12',
      'USD US  1 1 0.00 0.00',
    ]);
    expect(january.json().summary).toMatchObject({
      testPurchases: 1,
      totals: [{ gross: { amount: '1247.50' } }, { refunded: { gross: { amount: '5.44' } } }],
    });
    const inIndia = await run('external summary --month 2025-02 --timezone Asia/Kolkata --json');
    expect(inIndia.results().map(brief)).toEqual(['INR IN KERALA 1 1 422.88 76.12']);
    expect((await run('external summary --json')).results()).toMatchObject([{ late: 0 }]);

    const ids = async (flags) =>
      (await run(`external list ${flags} --json`)).results().map(({ id }) => id);
    expect(await ids('--limit 3')).toEqual(['today', 'c', 'b']);
    expect(await ids('--since 7d')).toEqual(['today']);
    expect(await ids('--late --since 2025-01-11')).toEqual(['c', 'b']);
    expect(requests).toEqual([]);
  });

  it.skipIf(skip).for(['', '--as done --reason checked'])(
    'count writes once "ledger resolve %s" has settled them',
    async (decision) => {
      const { report, refund, run, sandbox, clock } = await externalRehearsal({ engine });
      const unseen = async (write, readsBefore) => {
        sandbox.addFault({ kind: 'apply-then-drop' });
        sandbox.addFault({ kind: 'error', on: 'read', count: Infinity, skip: readsBefore });
        const { operationId, outcome } = (await write()).result();
        expect(outcome).toBe('unknown');
        expect((await run('external list')).text).toContain('leaves out 1 report or refund');
        sandbox.clearFaults();
        await clock.sleep(60_000);
        await run(`ledger resolve ${operationId} ${decision} --yes`);
        return (await run('external summary --month 2025-01 --json')).results().map(brief);
      };
      expect(await unseen(() => report({ time }), 0)).toEqual([
        'INR IN KARNATAKA 1 1 422.88 76.12',
      ]);
      expect(await unseen(() => refund('--gross 249.50'), 1)).toEqual([
        'INR IN KARNATAKA 1 1 211.44 38.06',
      ]);
    },
  );

  it.skipIf(skip)('learn of what was done elsewhere when they meet it', async () => {
    const { report, refund, run, elsewhere } = await externalRehearsal({ engine });
    await report({}, elsewhere());
    await refund('--gross 100');
    expect((await run('external list --json')).result()).toMatchObject({
      status: 'partly-refunded',
      remaining: { gross: { amount: '399.00' } },
    });
    await refund('--full', elsewhere());
    expect((await refund('--full')).result().outcome).toBe('already-done');
    expect((await run('external list --json')).results()).toMatchObject([{ status: 'refunded' }]);
  });
});

it('an empty ledger and a wrong month are explained', async () => {
  const { run } = await externalRehearsal();
  expect((await run('external summary --month 2025-01')).text).toContain('no payments for 2025-01');
  expect((await run('external summary --month 2026-13')).code).toBe(2);
});
