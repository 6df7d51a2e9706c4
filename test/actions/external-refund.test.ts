import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { afterRefund, shareOf, takesAll } from '../../src/billing/external/refund.js';
import { amountsOf } from '../../src/billing/money/tax-split.js';
import { ENGINES } from '../support/postgres.js';
import { externalRehearsal, NO_AMOUNTS } from '../support/external.js';

/** 422.88 + 76.12 INR, unless changed. */
async function reported(changes = {}, options = {}) {
  const world = await externalRehearsal(options);
  await world.report(changes);
  const refunds = () =>
    world
      .applied()
      .slice(1)
      .map((body) => body.partialRefund?.refundPreTaxAmount.priceMicros ?? 'full');
  return { ...world, refunds };
}

describe('external refund', () => {
  it('plans no second refund on a read that lacks the first', async () => {
    const { refund, refunds, sandbox } = await reported();
    sandbox.addFault({ kind: 'lag', reads: 7 });
    await refund('--pre-tax 100 --refund-id first');
    expect((await refund('--pre-tax 100 --refund-id second')).result().error.code).toBe(
      'in-progress',
    );
    expect((await refund('--pre-tax 100 --refund-id second')).result().outcome).toBe('done');
    expect(refunds()).toEqual(['100000000', '100000000']);
  });

  it('does not send a full refund again while reads lag behind it', async () => {
    const { refund, sandbox, writes } = await reported();
    sandbox.addFault({ kind: 'lag', reads: 100 });
    await refund('--full');
    expect([(await refund('--full')).result().outcome, writes().length]).toEqual([
      'already-done',
      2,
    ]);
  });

  it.for([
    ['--full', 'full'],
    ['--pre-tax 100', '100000000'],
    ['--gross ₹100', '84750000'],
    ['--pre-tax 422.88', 'full'],
    ['--gross 499', 'full'],
  ])('%s is sent once, however often it is run', async ([flags, sent]) => {
    const { refund, refunds, elsewhere } = await reported();
    expect((await refund(flags)).result().outcome).toBe('done');
    expect((await refund(flags)).result().outcome).toBe('already-done');
    expect((await refund(flags, elsewhere())).result().outcome).toBe('already-done');
    expect(refunds()).toEqual([sent]);
  });

  it.for([
    ['--pre-tax 422.89', 5, /more than remains/],
    ['--gross 499.01', 5, /more than remains/],
    ['--gross 0.001', 5, /rounds to less/],
    ['--gross $5', 2, /not an amount in INR/],
    ['--gross 0', 2, /zero/],
    ['--gross=-5', 2, /negative/],
    ['--full --gross 5', 2, /one of/],
    ['', 2, /one of/],
  ])('%j exits %i', async ([flags, code, why]) => {
    const { refund, refunds } = await reported();
    expect(await refund(flags)).toMatchObject({ code, text: expect.stringMatching(why) });
    expect(refunds()).toEqual([]);
  });

  it('says so when Google has no such transaction', async () => {
    const { refund } = await externalRehearsal();
    expect((await refund('--full')).code).toBe(4);
  });

  it('takes a second refund of one amount under its own id or reason', async () => {
    const { refund, refunds } = await reported();
    await refund('--gross 100');
    expect((await refund('--pre-tax 84.75')).result().summary).toContain('--refund-id');
    await refund('--gross 100 --refund-id second');
    await refund('--gross 100 --reason outage');
    expect((await refund('--gross 50 --refund-id second')).code).toBe(5);
    expect((await refund('--gross 200')).code).toBe(5);
    expect((await refund('--gross 199')).result().amount.amount).toBe('199.00');
    expect(refunds()).toEqual(['84750000', '84750000', '84750000', 'full']);
    expect((await refund('--gross 1')).code).toBe(5);
  });

  it('never turns the repeat of a half into a full refund', async () => {
    const { refund, refunds, elsewhere } = await reported();
    await refund('--gross 249.50');
    expect((await refund('--gross 249.50')).result().outcome).toBe('already-done');
    expect((await refund('--gross 249.50', elsewhere())).result().error.hint).toContain('--full');
    expect(refunds()).toEqual(['211440000']);
    await refund('--gross 249.50 --refund-id rest');
    expect(refunds()).toEqual(['211440000', 'full']);
  });

  it('cancels a free trial', async () => {
    const { refund, refunds } = await reported({ ...NO_AMOUNTS, 'free-trial': true });
    expect((await refund('--gross 1')).code).toBe(5);
    await refund('--full');
    expect(refunds()).toEqual(['full']);
  });

  it.for(['--full', '--gross 100'])(
    'settles %s by reading when the reply is lost',
    async (flags) => {
      const { refund, refunds, sandbox } = await reported();
      sandbox.addFault({ kind: 'drop', on: 'write' });
      expect((await refund(flags)).code).toBe(7);
      sandbox.addFault({ kind: 'apply-then-drop' });
      expect((await refund(flags)).result().outcome).toBe('done');
      expect(refunds()).toHaveLength(1);
    },
  );

  it('asks how much on a terminal', async () => {
    const { run, refunds } = await reported();
    await run('external refund inv-1', { answers: ['with tax', '100', true] });
    expect(refunds()).toEqual(['84750000']);
  });

  it('ends in a full refund when the parts add up to the gross, however they rounded', () => {
    const parts = fc.array(fc.bigInt(50n, 99_999n), { minLength: 2, maxLength: 6 });
    const property = fc.property(parts, fc.bigInt(0n, 30n), (cents, percent) => {
      const gross = cents.reduce((sum, part) => sum + part);
      const preTax = (gross * 100n) / (100n + percent);
      const paid = amountsOf('USD', preTax * 10_000n, (gross - preTax) * 10_000n);
      let transaction = { id: 'a', status: 'reported', ...paid, remaining: paid };
      const earlier = [];
      for (const [index, part] of cents.entries()) {
        const amount = { micros: part * 10_000n, sign: '' };
        const share = shareOf(transaction, { part: { of: 'gross', amount } });
        expect(share.gross.micros).toBe(amount.micros);
        expect(takesAll(transaction, share, 'gross', earlier)).toBe(index === cents.length - 1);
        transaction = afterRefund(transaction, share);
        earlier.push(share);
      }
    });
    fc.assert(property, { seed: 3 });
  });
});

describe.for(ENGINES)('refunds that race on $name', ({ engine, skip }) => {
  it.skipIf(skip)('are sent once', async () => {
    const { refund, writes } = await reported({}, { engine });
    const runs = await Promise.all([1, 2, 3].map(() => refund('--gross 249.50')));
    expect(runs.map(({ code }) => code)).toEqual([0, 0, 0]);
    expect(writes()).toHaveLength(2);
  });
});
