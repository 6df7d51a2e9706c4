import { describe, expect, it } from 'vitest';
import { fakeGoogle } from '../../support/fake-google.js';
import { externalRehearsal, microsOf } from '../../support/external.js';

const AT = '2025-01-15T09:00:00Z';
const HEADER = 'id,time,currency,gross,tax_rate,region,token,type,refunds';
const payment = (id, gross = '500') => `${id},${AT},USD,${gross},0,US,tok,one-time,`;
const refund = (id, gross) => `${id},${AT},USD,${gross},,,,refund,a`;
const FIT = '--set region=DE --set token=t --set type=one-time --set tax_rate=0';

async function importing() {
  const world = await externalRehearsal();
  const load = (lines, flags = '--json', options = {}) => {
    world.file('in.csv', lines.join('\n'));
    return world.run(`external import in.csv --yes ${flags}`, options);
  };
  return { ...world, load };
}

describe("a provider's export", () => {
  it('does not turn its refunds into payments under --set type', async () => {
    const { load, writes, applied } = await importing();
    const rows = [
      'id,type,gross,currency,time',
      `a,payment,5.00,EUR,${AT}`,
      `b,refund,2.00,EUR,${AT}`,
    ];
    const { code, text } = await load(rows, FIT);
    expect(text).toContain('Line 3, column type: "refund" means that it is no payment.');
    expect([code, writes().length]).toEqual([2, 0]);
    await load(rows, `${FIT} --where type=payment`);
    expect(applied().map(microsOf)).toEqual([['5000000', '0']]);
    const asRefunds = await load(rows, '--set type=refund');
    expect(asRefunds.text).toContain('Line 2, column type: "payment" means that it is no refund.');
  });

  it("does not give the buyer's amount the payout's currency", async () => {
    const { load, applied } = await importing();
    const rows = [
      'id,time,currency,gross,customer_facing_amount,customer_facing_currency',
      `a,${AT},usd,6.40,1000,jpy`,
    ];
    const flags = `${FIT} --map gross=customer_facing_amount`;
    expect((await load(rows, flags)).text).toContain('--map currency=customer_facing_currency');
    await load(rows, `${flags} --map currency=customer_facing_currency`);
    expect(applied().map((body) => body.originalPreTaxAmount)).toEqual([
      { priceMicros: '1000000000', currency: 'JPY' },
    ]);
  });

  it('may abbreviate its zones in a column, if --timezone bears them out', async () => {
    const { load, applied } = await importing();
    const rows = ['id,time,TimeZone,currency,gross', 'a,2025-01-15 10:00:00,CET,EUR,1.00'];
    expect((await load(rows, FIT)).text).toContain('--timezone');
    expect((await load(rows, `${FIT} --timezone UTC`)).text).toContain('does not fit UTC');
    await load(rows, `${FIT} --timezone Europe/Amsterdam`);
    expect(applied().map(({ transactionTime }) => transactionTime)).toEqual([AT]);
  });

  it('is not read as years old when its dates start with a short year', async () => {
    const { load, clock, applied } = await importing();
    clock.advance(Date.parse('2026-12-21') - clock.now());
    const rows = ['id,time,currency,gross', 'a,25-03-14 09:00Z,EUR,1.00'];
    expect((await load(rows, FIT)).text).toContain('either the day or the year may come first');
    await load([...rows, 'b,13-03-14 09:00Z,EUR,1.00'], FIT);
    expect(applied().map((body) => body.transactionTime)).toContain('2014-03-25T09:00:00Z');
  });

  it('shows by three decimals that it counts whole dinars', async () => {
    const { load, applied } = await importing();
    await load(['id,time,currency,amount', `ch_1,${AT},kwd,1.005`], FIT);
    expect(applied().map(microsOf)).toEqual([['1005000', '0']]);
  });
});

describe('refund rows', () => {
  it.for(['-12.50', '(12.50)', '12.50-', '$-12.50', '-$12.50', '$(12.50)', '−12.50'])(
    'ignore the sign of %s',
    async (amount) => {
      const { load, applied } = await importing();
      await load([HEADER, payment('a'), refund('r', amount)]);
      expect(applied()[1].partialRefund.refundPreTaxAmount.priceMicros).toBe('12500000');
    },
  );

  it.for(['12-50', '1(2)', '--5'])('do not make a number of %s', async (amount) => {
    const { load, writes } = await importing();
    const { code } = await load([HEADER, payment('a'), refund('r', amount)]);
    expect([code, writes().length]).toEqual([2, 0]);
  });

  it('do not refund the rest when another ledger runs them again', async () => {
    const { load, applied, elsewhere } = await importing();
    const rows = [HEADER, payment('a'), refund('r1', '200'), refund('r2', '100')];
    await load(rows);
    const again = await load(rows, '--json', elsewhere());
    expect(again.results()[1].error.message).toContain('may be a repeat');
    expect(applied()).toHaveLength(3);
  });
});

describe('the list of rows', () => {
  it('names each id once, with no gap between rows that wrap', async () => {
    const { load } = await importing();
    const rows = [HEADER, payment('a'), payment('inv-2'), refund('r', '1')];
    const { stdout, text } = await load(rows, '', { terminal: true });
    expect(stdout.match(/inv-2/g)).toHaveLength(1);
    expect(stdout.trim().split('\n').length).toBeGreaterThan(3);
    expect(stdout).not.toContain('\n\n');
    expect(text).toContain('Reported 2 payments and 1 refund');
    expect((await load(rows, '')).text).toContain('Nothing was left to do');
  });

  it("gives Google's own words for a refusal", async () => {
    const { load } = await importing();
    const error = { code: 400, status: 'INVALID_ARGUMENT', message: 'The token has expired' };
    const google = await fakeGoogle(() => ({ status: 400, body: { error } }));
    const rows = [HEADER, payment('a')];
    const flags = `--api-url ${google.url}`;
    expect((await load(rows, flags)).text).toContain('Google: The token has expired.');
    expect((await load(rows, `${flags} --format csv`)).stdout).toContain('The token has expired');
  });
});
