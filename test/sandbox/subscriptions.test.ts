import { describe, expect, test } from 'vitest';
import { DAY, google, usd } from './google.js';

const cancellation = (cancellationType) => ({ cancellationContext: { cancellationType } });
const BY_USER = cancellation('USER_REQUESTED_STOP_RENEWALS');
const FINAL = cancellation('DEVELOPER_REQUESTED_STOP_PAYMENTS');

async function subscribed(options = {}) {
  const play = await google({ seed: false });
  play.subscribe(options);
  play.notified();
  const write = (verb, body) => play.post(`${play.subscriptionPath('it')}:${verb}`, body);
  return { ...play, write };
}

test('each seeded subscription reads as its name says', async () => {
  const { state, subscription, token } = await google();
  const states = {
    ...{ active: 'ACTIVE', grace: 'IN_GRACE_PERIOD', 'on-hold': 'ON_HOLD', paused: 'PAUSED' },
    ...{ canceled: 'CANCELED', expired: 'EXPIRED', replaced: 'EXPIRED', pending: 'PENDING' },
    'pending-canceled': 'PENDING_PURCHASE_CANCELED',
  };
  for (const [name, expected] of Object.entries(states)) expect(await state(name)).toBe(expected);

  const firstItem = async (name) => (await subscription(name)).lineItems[0];
  expect((await firstItem('trial')).offerPhase).toEqual({ freeTrial: {} });
  expect((await firstItem('intro')).offerPhase).toEqual({ introductoryPrice: {} });
  expect((await firstItem('canceled')).autoRenewingPlan).toEqual({ recurringPrice: usd(4, 990e6) });
  expect((await subscription('upgraded')).linkedPurchaseToken).toBe(token('replaced'));
  expect((await subscription('tester')).testPurchase).toEqual({});
  expect(await subscription('pending')).not.toHaveProperty('startTime');
  expect(await firstItem('pending')).toEqual({
    productId: 'premium',
    prepaidPlan: {},
    offerDetails: { basePlanId: 'prepaid' },
  });
});

describe('acknowledge', () => {
  const path = (token, id = 'premium') =>
    `purchases/subscriptions/${id}/tokens/${token}:acknowledge`;

  test('works once, and erases the trace of an out-of-app purchase', async () => {
    const { post, token, subscription } = await google();
    expect((await subscription('resubscribed')).outOfAppPurchaseContext).toEqual({
      expiredPurchaseToken: token('expired'),
      expiredExternalAccountIdentifiers: { obfuscatedExternalAccountId: 'user-expired' },
    });
    const body = { externalAccountIds: { obfuscatedAccountId: 'ada' } };
    expect((await post(path(token('resubscribed')), body)).status).toBe(204);

    const after = await subscription('resubscribed');
    expect(after).not.toHaveProperty('outOfAppPurchaseContext');
    expect(after.acknowledgementState).toBe('ACKNOWLEDGEMENT_STATE_ACKNOWLEDGED');
    expect(after.externalAccountIdentifiers).toEqual({ obfuscatedExternalAccountId: 'ada' });
    expect((await post(path(token('resubscribed')))).outcome).toBe('400 invalidPurchaseState');
    expect((await post(path(token('unacknowledged')), body)).outcome).toBe('400 badRequest');
  });

  test('is refused while pending, and under the id of another product', async () => {
    const { post, token } = await google();
    expect((await post(path(token('pending')))).outcome).toBe('400 invalidPurchaseState');
    expect((await post(path(token('unacknowledged'), 'basic'))).outcome).toBe(
      '400 purchaseTokenMismatch',
    );
  });
});

describe('defer', () => {
  test('a dry run is no write; a real one spends the etag', async () => {
    const { write, subscription, expiry, requests, notified } = await subscribed();
    const context = { deferDuration: '604800s', etag: (await subscription('it')).etag };
    const promised = [{ productId: 'premium', expiryTime: '2026-05-08T00:00:00Z' }];

    const preview = await write('defer', { deferralContext: { ...context, validateOnly: true } });
    expect(preview.json.itemExpiryTimeDetails).toEqual(promised);
    expect(requests.at(-1)).toMatchObject({ write: false, applied: false });
    expect(await expiry('it')).toBe('2026-05-01T00:00:00Z');

    await write('defer', { deferralContext: context });
    expect(requests.at(-1)).toMatchObject({ write: true, applied: true, status: 200 });
    expect((await write('defer', { deferralContext: context })).outcome).toBe('409 aborted');
    expect(await expiry('it')).toBe('2026-05-08T00:00:00Z');
    expect(notified()).toEqual([9]);
  });

  test.each([
    ['86399s', 400],
    ['86400s', 200],
    ['31536000s', 200],
    ['31536001s', 400],
    ['P7D', 400],
    [undefined, 400],
  ])('by %s is answered %i', async (deferDuration, status) => {
    const { write, subscription } = await subscribed();
    const { etag } = await subscription('it');
    expect((await write('defer', { deferralContext: { deferDuration, etag } })).status).toBe(
      status,
    );
  });

  test('moves a coming price change along with the renewal', async () => {
    const { write, subscription, sandbox } = await subscribed();
    sandbox.trigger('raise-price', 'it');
    const { etag } = await subscription('it');
    await write('defer', { deferralContext: { deferDuration: '86400s', etag } });
    const { priceChangeDetails } = (await subscription('it')).lineItems[0].autoRenewingPlan;
    expect(priceChangeDetails.expectedNewPriceChargeTime).toBe('2026-06-02T00:00:00Z');
  });

  test('needs an etag', async () => {
    const { write } = await subscribed();
    const { text } = await write('defer', { deferralContext: { deferDuration: '86400s' } });
    expect(text).toContain('deferral_context.etag is missing');
  });

  test('the deprecated form is guarded by the expected expiry', async () => {
    const { post, token, expiry } = await subscribed();
    const expected = Date.parse(await expiry('it'));
    const deferralInfo = {
      expectedExpiryTimeMillis: String(expected),
      desiredExpiryTimeMillis: String(expected + 2 * DAY),
    };
    const send = () =>
      post(`purchases/subscriptions/premium/tokens/${token('it')}:defer`, { deferralInfo });
    expect([(await send()).status, (await send()).status]).toEqual([200, 400]);
    expect(await expiry('it')).toBe('2026-05-03T00:00:00Z');
  });
});

describe('cancel', () => {
  test('keeps access until expiry, and only the final kind cannot be restored', async () => {
    const { write, state, sandbox, notified, requests } = await subscribed();
    await write('cancel', BY_USER);
    expect(await state('it')).toBe('CANCELED');
    sandbox.trigger('restore', 'it');
    await write('cancel', FINAL);
    await write('cancel', FINAL);
    expect(requests.at(-1)).toMatchObject({ status: 200, write: true, applied: false });
    expect(() => sandbox.trigger('restore', 'it')).toThrow('canceled for good');
    sandbox.advance(30 * DAY);
    expect(await state('it')).toBe('EXPIRED');
    expect(notified()).toEqual([3, 7, 3, 13]);
    expect((await write('cancel', FINAL)).outcome).toBe('400 subscriptionExpired');
  });

  test('is refused for a prepaid plan, and without a type', async () => {
    const { write } = await subscribed({ planId: 'prepaid' });
    expect((await write('cancel', FINAL)).outcome).toBe('400 failedPrecondition');
    expect((await write('cancel', cancellation('CANCELLATION_TYPE_UNSPECIFIED'))).text).toContain(
      'missing',
    );
  });

  test("at the user's request lets committed instalments run on", async () => {
    const { write, subscription, sandbox, notified } = await subscribed({ planId: 'instalments' });
    await write('cancel', BY_USER);
    expect((await subscription('it')).lineItems[0].autoRenewingPlan.installmentDetails).toEqual({
      initialCommittedPaymentsCount: 12,
      remainingCommittedPaymentsCount: 11,
      pendingCancellation: {},
    });
    sandbox.advance(400 * DAY);
    expect(notified()).toEqual([18, ...Array(11).fill(2), 3, 13]);
  });
});

describe('revoke', () => {
  test('in full ends access now, refunds and voids the order', async () => {
    const { write, state, expiry, order, voided, sandbox, notified } = await subscribed();
    sandbox.advance(10 * DAY);
    expect((await write('revoke', { revocationContext: { fullRefund: {} } })).json).toEqual({});
    expect([await state('it'), await expiry('it')]).toEqual(['EXPIRED', '2026-04-11T00:00:00Z']);
    expect((await order('it')).orderHistory.refundEvent.refundDetails.total).toEqual(usd(4, 990e6));
    expect(await voided()).toMatchObject([{ voidedSource: 1 }]);
    expect(notified()).toEqual([12, 'voidedPurchaseNotification']);
  });

  test('prorated pays back the unused two thirds', async () => {
    const { write, order, sandbox } = await subscribed();
    sandbox.advance(10 * DAY);
    await write('revoke', { revocationContext: { proratedRefund: {} } });
    const { state, orderHistory } = await order('it');
    expect(state).toBe('PARTIALLY_REFUNDED');
    expect(orderHistory.partialRefundEvents[0].refundDetails.total).toEqual(usd(3, 330e6));
  });

  test('of one item leaves the others, until the last goes', async () => {
    const { write, order, state, sandbox } = await subscribed({ addOns: ['addon_storage'] });
    const revoke = (productId) =>
      write('revoke', { revocationContext: { itemBasedRefund: { productId } } });
    await revoke('addon_storage');
    const [refund] = (await order('it')).orderHistory.partialRefundEvents;
    expect(refund.refundDetails.total).toEqual(usd(0, 990e6));
    expect((await revoke('addon_storage')).outcome).toBe('400 failedPrecondition');
    sandbox.advance(30 * DAY);
    expect((await order('it')).total).toEqual(usd(4, 990e6));
    await revoke('premium');
    expect(await state('it')).toBe('EXPIRED');
  });

  test('takes exactly one kind of refund, and honours an etag', async () => {
    const { write } = await subscribed();
    const revoke = async (revocationContext) =>
      (await write('revoke', { revocationContext })).status;
    expect(await revoke({})).toBe(400);
    expect(await revoke({ fullRefund: {}, proratedRefund: {} })).toBe(400);
    expect(await revoke({ fullRefund: {}, etag: 'stale' })).toBe(409);
  });
});
