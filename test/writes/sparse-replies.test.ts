import { describe, expect, it } from 'vitest';
import { fakeGoogle } from '../support/fake-google.js';

const DAY = 86_400_000;
const NOW = Date.parse('2026-12-21T12:00:00Z');
const ORDER = 'GPA.1111-2222-3333-44444';
const inDays = (days) => new Date(NOW + days * DAY).toISOString();
const usd = (units) => ({ currencyCode: 'USD', units: String(units) });
const failure = (status, reason, message = 'No.') => ({
  status,
  body: { error: { message, errors: [{ reason }] } },
});

function subscription(state = 'ACTIVE', item = {}, rest = {}) {
  const usual = { productId: 'pro', expiryTime: inDays(20), latestSuccessfulOrderId: ORDER };
  return {
    subscriptionState: `SUBSCRIPTION_STATE_${state}`,
    etag: 'first',
    lineItems: [{ ...usual, autoRenewingPlan: { autoRenewEnabled: true }, ...item }],
    ...rest,
  };
}

const replaced = () =>
  subscription('EXPIRED', {}, { canceledStateContext: { replacementCancellation: {} } });

/** A Google that says little, and shows a write only when the test changes `state`. */
async function sparseGoogle({ purchase = subscription(), order = {}, onWrite = null } = {}) {
  const state = {
    purchase,
    order: order && { state: 'PROCESSED', purchaseToken: 'tok', total: usd(10), ...order },
    onWrite,
    nextReads: [],
  };
  const writes = [];
  const google = await fakeGoogle(
    ({ method, path, body }) => {
      if (body?.deferralContext?.validateOnly) return { body: {} };
      if (method === 'POST') return (writes.push(path), state.onWrite?.(state) ?? { body: {} });
      if (path.includes('/subscriptionsv2/')) {
        return state.nextReads.shift() ?? { body: state.purchase };
      }
      return path.endsWith(ORDER) && state.order ? { body: state.order } : failure(404, 'notFound');
    },
    { now: NOW },
  );
  const write = async (line) => (await google.run(`${line} --yes --json`)).result();
  return { ...google, state, writes, write };
}

describe('a refund that the order does not show yet', () => {
  it('is not sent again as a refund after a revoke', async () => {
    const { write, writes } = await sparseGoogle();
    const { operationId } = await write('revoke tok --refund full');
    const again = await write(`refund ${ORDER} --keep-access`);
    expect(again).toMatchObject({ outcome: 'already-done', operationId });
    expect(writes).toHaveLength(1);
  });

  it('holds back the rest until a prorated refund shows', async () => {
    const { write, state } = await sparseGoogle();
    await write('revoke tok --refund prorated');
    expect((await write('refund tok --keep-access')).summary).toContain('still under way');
    state.order.state = 'PARTIALLY_REFUNDED';
    state.order.orderHistory = { partialRefundEvents: [{ refundDetails: { total: usd(6) } }] };
    expect((await write('refund tok --keep-access')).amount.amount).toBe('4.00');
  });

  it.for(['--refund full', '--item pro'])('is not counted twice by revoke %s', async (flags) => {
    const lineItems = [{ productId: 'pro', total: usd(10) }];
    const { write } = await sparseGoogle({ order: { lineItems } });
    await write('refund tok --keep-access');
    const { amount, warnings } = await write(`revoke tok ${flags}`);
    expect([amount.micros, warnings[0]]).toEqual([
      '0',
      expect.stringContaining('refunded already'),
    ]);
  });

  it('does not let a repeated revoke say that access has ended', async () => {
    const { write } = await sparseGoogle();
    await write('revoke tok --refund full');
    expect(await write('revoke tok --refund full')).toMatchObject({
      outcome: 'already-done',
      details: { accessEnded: false },
      warnings: [expect.stringContaining('still shows')],
    });
  });
});

describe('an order that says little', () => {
  it('has an unknown rest when it is partly refunded without a history', async () => {
    const { write } = await sparseGoogle({ order: { state: 'PARTIALLY_REFUNDED' } });
    expect(await write('refund tok --keep-access --dry-run')).toMatchObject({
      amount: null,
      summary: `Refund the rest of order ${ORDER}`,
    });
  });

  it.for([
    [[], 'already-done'],
    [[{ state: 'PENDING', refundDetails: { total: usd(2) } }], 'refused'],
  ])('is PENDING_REFUND with the partial refunds %j', async ([partialRefundEvents, outcome]) => {
    const order = { state: 'PENDING_REFUND', orderHistory: { partialRefundEvents } };
    const { write, writes } = await sparseGoogle({ order });
    expect([(await write('refund tok --keep-access')).outcome, writes]).toEqual([outcome, []]);
  });

  it('is not refunded with --revoke when it may not be the latest', async () => {
    const order = { purchaseToken: undefined, lineItems: [{ subscriptionDetails: {} }] };
    const { write, writes } = await sparseGoogle({ order });
    expect([(await write(`refund ${ORDER} --revoke`)).outcome, writes]).toEqual(['refused', []]);
  });

  it('does not keep a subscription from being revoked by being unknown', async () => {
    const { write } = await sparseGoogle({ order: null });
    expect(await write('revoke tok --refund prorated')).toMatchObject({
      outcome: 'done',
      amount: null,
      summary: expect.stringContaining('the unused time'),
    });
  });

  it.for([
    [{ total: undefined }, 'Its last payment stands'],
    [{ total: usd(0) }, 'no payment to refund'],
    [{ state: 'PARTIALLY_REFUNDED' }, 'partly refunded'],
  ])('%j is not called refunded once the subscription has ended', async ([order, words]) => {
    const { write } = await sparseGoogle({ purchase: subscription('EXPIRED'), order });
    expect((await write('revoke tok --refund full')).summary).toContain(words);
  });
});

describe('a subscription that only seems to be over', () => {
  it.for(['ON_HOLD', 'PAUSED'])('is not called ended while %s', async (name) => {
    const onWrite = (state) => void (state.order.state = 'REFUNDED');
    const { write } = await sparseGoogle({ purchase: subscription(name), onWrite });
    expect((await write('refund tok --keep-access')).outcome).toBe('done');
    expect((await write('refund tok --revoke')).summary).toContain('the purchase has not ended');
  });

  it('has unknown access when it is cancelled with no expiry', async () => {
    const purchase = subscription('CANCELED', { expiryTime: undefined });
    const { run } = await sparseGoogle({ purchase });
    expect((await run('inspect tok --json')).result()).toMatchObject({
      entitled: null,
      explanation: expect.stringMatching(/^No verdict on access/),
    });
  });

  it('is not taken for revoked when a plan change ended it', async () => {
    const onWrite = (state) => ((state.purchase = replaced()), failure(503, 'backendError'));
    const { write } = await sparseGoogle({ onWrite });
    expect((await write('revoke tok --refund full')).outcome).toBe('unknown');
  });

  it.for(['cancel tok', 'refund tok --keep-access'])('%s tells of a newer one', async (line) => {
    const { write } = await sparseGoogle({ purchase: replaced() });
    expect((await write(line)).warnings[0]).toContain('may still renew');
  });

  it('is cancelled although its kind of plan is unknown', async () => {
    const purchase = subscription('ACTIVE', { autoRenewingPlan: undefined });
    const { write, writes } = await sparseGoogle({ purchase });
    expect([(await write('cancel tok')).outcome, writes.length]).toEqual(['done', 1]);
  });

  it('is cancelled again when it still renews a day later under the same etag', async () => {
    const { write, clock } = await sparseGoogle();
    await write('cancel tok');
    expect((await write('cancel tok')).outcome).toBe('already-done');
    await clock.sleep(DAY);
    expect((await write('cancel tok')).outcome).toBe('done');
  });
});

describe('conflicts', () => {
  it.for([
    [400, 'invalid'],
    [409, 'conflict'],
    [412, 'conditionNotMet'],
  ])('explains a stale etag that comes as %i %s', async ([status, reason]) => {
    const onWrite = () => failure(status, reason, 'The etag is stale.');
    const { write, writes } = await sparseGoogle({ onWrite });
    const { outcome, summary } = await write('defer tok --by 7d');
    expect([outcome, writes.length]).toEqual(['refused', 1]);
    expect(summary).toContain('changed after playbill read it');
  });

  it('acknowledges again after a 409 of any reason', async () => {
    const replies = [failure(409, 'conflict')];
    const { write, writes } = await sparseGoogle({ onWrite: () => replies.shift() });
    expect([(await write('acknowledge tok')).outcome, writes.length]).toEqual(['done', 2]);
  });
});

describe('a defer that shows late', () => {
  it.for([
    ['lags', [{ body: subscription() }], ['done', 2]],
    ['fails', Array(4).fill(failure(503, 'backendError')), ['unknown', 1]],
  ])('is not given twice when the last look %s', async ([, nextReads, expected]) => {
    const google = await sparseGoogle({ onWrite: () => failure(503, 'backendError') });
    const { write, run, state, writes } = google;
    expect((await write('defer tok --by 7d')).outcome).toBe('unknown');
    expect((await run('ledger resolve --json')).result().outcome).toBe('unknown');
    state.purchase = subscription('ACTIVE', { expiryTime: inDays(27) }, { etag: 'second' });
    state.nextReads = nextReads;
    expect([(await write('defer tok --by 7d')).outcome, writes.length]).toEqual(expected);
    expect(writes.at(-1)).toEqual(writes[0]);
  });

  it.for([
    ['', subscription('ACTIVE', { expiryTime: inDays(27) })],
    ['--as done --reason seen', subscription()],
  ])('is put right by ledger resolve ID %s', async ([flags, purchase]) => {
    const { write, run, state, writes } = await sparseGoogle({ onWrite: () => failure(503, '') });
    const { operationId } = await write('defer tok --by 7d');
    await run('ledger resolve');
    state.purchase = purchase;
    expect((await write(`ledger resolve ${operationId} ${flags}`)).outcome).toBe('done');
    expect([(await write('defer tok --by 7d')).outcome, writes.length]).toEqual([
      'already-done',
      1,
    ]);
  });
});

describe('a text with an id that leads to no order', () => {
  it('does not refund the other one', async () => {
    const { run, writes } = await sparseGoogle();
    const mail = `Please refund GPA.9999-2222-3333-44444 but keep ${ORDER}`;
    const { code, text } = await run(['refund', mail, '--keep-access', '--yes']);
    expect([code, writes]).toEqual([2, []]);
    expect(text).toContain('GPA.9999-2222-3333-44444');
  });

  it('does not revoke every token in it', async () => {
    const { run, writes } = await sparseGoogle({ order: null });
    const log = 'purchaseToken=one\npurchaseToken=two';
    expect([(await run(['revoke', log, '--refund=full', '--yes'])).code, writes]).toEqual([2, []]);
  });
});
