import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openSandbox, PURCHASE_EVENTS, SandboxError } from '../../src/sandbox/index.js';
import { APP, DAY, google, HOUR, MINUTE, START, usd } from './google.js';

const empty = () => google({ seed: false });

test('real time and advance both renew, with numbered orders', async () => {
  const { subscribe, sandbox, clock, expiry } = await empty();
  const { orderId } = subscribe();
  clock.time += 30 * DAY;
  sandbox.advance(31 * DAY);
  expect(sandbox.purchase('it').orderIds).toEqual([orderId, `${orderId}..0`, `${orderId}..1`]);
  expect(orderId).toMatch(/^GPA\.\d{4}-\d{4}-\d{4}-\d{5}$/);
  expect(await expiry('it')).toBe('2026-07-01T00:00:00Z');
});

test('an offer is free for 7 days, then 0.99 for a month, then 4.99', async () => {
  const { subscribe, sandbox, order } = await empty();
  subscribe({ offerId: 'intro' });
  const totals = [];
  for (const days of [0, 7, 30]) {
    sandbox.advance(days * DAY);
    totals.push((await order('it')).total);
  }
  expect(totals).toEqual([usd(0), usd(0, 990e6), usd(4, 990e6)]);
});

test('a declined card leads through grace and hold to expiry, and then the token goes', async () => {
  const { subscribe, sandbox, subscription, state, get, notified } = await empty();
  const { orderId } = subscribe();
  sandbox.trigger('decline-card', 'it');
  sandbox.advance(30 * DAY);
  expect(await subscription('it')).toMatchObject({
    inGracePeriodStateContext: { renewalDeclined: { pendingOrderId: `${orderId}..0` } },
    lineItems: [{ expiryTime: '2026-05-08T00:00:00Z', latestSuccessfulOrderId: orderId }],
  });
  sandbox.advance(7 * DAY);
  expect(await state('it')).toBe('ON_HOLD');
  sandbox.advance(60 * DAY);
  expect((await subscription('it')).canceledStateContext).toEqual({
    systemInitiatedCancellation: {},
  });
  expect((await get(`orders/${orderId}..0`)).json.state).toBe('CANCELED');
  sandbox.advance(1);
  expect((await subscription('it')).error.code).toBe(410);
  expect(notified()).toEqual([4, 6, 5, 3, 13]);
});

test.each([
  ['grace keeps the billing date', 32, '2026-06-01T00:00:00Z', 2],
  ['hold moves it', 40, '2026-06-11T00:00:00Z', 1],
])('a card fixed in %s', async (_, days, expected, notification) => {
  const { subscribe, sandbox, expiry, notified } = await empty();
  const { orderId } = subscribe();
  sandbox.trigger('decline-card', 'it');
  sandbox.advance(days * DAY);
  expect(sandbox.trigger('fix-card', 'it').orderId).toBe(`${orderId}..0`);
  expect(await expiry('it')).toBe(expected);
  expect(notified().at(-1)).toBe(notification);
});

test('a pause starts at the billing date and ends by itself', async () => {
  const { subscribe, sandbox, subscription, expiry, notified } = await empty();
  subscribe();
  sandbox.trigger('pause', 'it', { duration: 14 * DAY });
  sandbox.advance(30 * DAY);
  expect((await subscription('it')).pausedStateContext.autoResumeTime).toBe('2026-05-15T00:00:00Z');
  sandbox.advance(14 * DAY);
  expect(await expiry('it')).toBe('2026-06-15T00:00:00Z');
  expect(notified()).toEqual([4, 11, 10, 1]);
});

test('a higher price is charged only with consent', async () => {
  const { subscribe, sandbox, order, state } = await empty();
  for (const name of ['agrees', 'silent']) sandbox.trigger('raise-price', subscribe({ name }).name);
  sandbox.trigger('accept-price', 'agrees');
  sandbox.advance(61 * DAY);
  expect((await order('agrees')).total).toEqual(usd(5, 990e6));
  expect(await state('silent')).toBe('EXPIRED');
});

test.each([
  ['a subscription', {}, 3 * DAY],
  ['a product', { productId: 'coins_100' }, 3 * DAY],
  ['a prepaid month', { planId: 'prepaid' }, 3 * DAY],
  ['three prepaid days', { planId: 'three-days' }, 36 * HOUR],
  ["a tester's purchase", { tester: true }, 3 * MINUTE],
])('%s is refunded unless acknowledged in time from its payment', async (_, options, allowed) => {
  const { subscribe, sandbox, voided, order } = await empty();
  subscribe({ ...options, acknowledged: false, pending: true });
  sandbox.advance(4 * DAY);
  sandbox.trigger('pay', 'it');
  sandbox.advance(allowed - 1);
  expect(await voided()).toEqual([]);
  sandbox.advance(1);
  expect(await voided()).toMatchObject([{ voidedSource: 2, voidedReason: 8 }]);
  expect((await order('it')).state).toBe('REFUNDED');
});

test("a tester's subscription renews every five minutes, six times", async () => {
  const { subscribe, sandbox, notified, expiry } = await empty();
  subscribe({ tester: true });
  sandbox.advance(HOUR);
  expect(notified()).toEqual([4, 2, 2, 2, 2, 2, 2, 3, 13]);
  expect(await expiry('it')).toBe('2026-04-01T00:35:00Z');
});

describe('replacement', () => {
  // Half-way through April, basic at 1.99 a month gives way to premium at 4.99.
  test.each([
    ['WITH_TIME_PRORATION', usd(0), '2026-04-22'],
    ['CHARGE_PRORATED_PRICE', usd(1, 500e6), '2026-05-01'],
    ['WITHOUT_PRORATION', usd(0), '2026-05-01'],
    ['CHARGE_FULL_PRICE', usd(4, 990e6), '2026-05-22'],
  ])('%s', async (replacementMode, charged, renewsOn) => {
    const { subscribe, sandbox, order, expiry, subscription } = await empty();
    subscribe({ name: 'old', productId: 'basic' });
    sandbox.advance(15 * DAY);
    subscribe({ replaces: 'old', replacementMode });
    expect((await order('it')).total).toEqual(charged);
    expect(await expiry('it')).toContain(renewsOn);
    expect(await subscription('old')).toMatchObject({
      subscriptionState: 'SUBSCRIPTION_STATE_EXPIRED',
      canceledStateContext: { replacementCancellation: {} },
    });
  });

  test('DEFERRED keeps the old plan until the billing date', async () => {
    const { subscribe, sandbox, subscription, order } = await empty();
    subscribe({ name: 'old' });
    subscribe({ productId: 'basic', replaces: 'old', replacementMode: 'DEFERRED' });
    const [next, present] = (await subscription('it')).lineItems;
    expect(next).not.toHaveProperty('expiryTime');
    expect(present.deferredItemReplacement).toEqual({ productId: 'basic' });
    sandbox.advance(30 * DAY);
    const expiries = (await subscription('it')).lineItems.map((item) => item.expiryTime);
    expect(expiries).toEqual(['2026-06-01T00:00:00Z', '2026-05-01T00:00:00Z']);
    expect((await order('it')).total).toEqual(usd(1, 990e6));
  });

  test('KEEP_EXISTING charges for a new add-on and lets a dropped one run out', async () => {
    const { subscribe, sandbox, subscription, order } = await empty();
    subscribe({ name: 'old', addOns: ['addon_storage'] });
    sandbox.advance(15 * DAY);
    subscribe({ replaces: 'old', addOns: ['addon_sport'] });
    expect((await order('it')).total).toEqual(usd(1, 500e6));
    expect((await subscription('it')).lineItems[2]).toMatchObject({
      productId: 'addon_storage',
      deferredItemRemoval: {},
    });
  });

  test('a top-up adds its time, and an abandoned one replaces nothing', async () => {
    const { subscribe, sandbox, state, subscription } = await empty();
    subscribe({ name: 'old', planId: 'three-days' });
    const topUp = { planId: 'three-days', replaces: 'old' };
    subscribe({ ...topUp, name: 'unpaid', pending: true, acknowledged: false });
    sandbox.trigger('abandon', 'unpaid');
    expect(await state('old')).toBe('ACTIVE');
    subscribe(topUp);
    expect((await subscription('it')).lineItems[0]).toMatchObject({
      expiryTime: '2026-04-07T00:00:00Z',
      prepaidPlan: { allowExtendAfterTime: '2026-04-04T00:00:00Z' },
    });
  });

  test.each([
    [{ productId: 'basic', replacementMode: 'CHARGE_PRORATED_PRICE' }, 'costs more per day'],
    [{ planId: 'prepaid', replacementMode: 'DEFERRED' }, 'only CHARGE_FULL_PRICE'],
    [{ planId: 'yearly', replacementMode: 'WITH_TIME_PRORATION' }, 'within one subscription'],
  ])('%o is not allowed', async (options, objection) => {
    const { subscribe, sandbox } = await empty();
    subscribe({ name: 'old' });
    expect(() => subscribe({ ...options, replaces: 'old' })).toThrow(objection);
    expect(sandbox.list()).toMatchObject([{ name: 'old', state: 'active' }]);
  });
});

test('the seeded states hold for a day, whatever the date of seeding', () => {
  const statesAt = (time, later) => {
    const sandbox = openSandbox({ file: ':memory:', now: () => time });
    sandbox.advance(later);
    const states = sandbox
      .list()
      .map(({ name, state, token, orderId }) => [name, state, token, orderId]);
    sandbox.close();
    return states;
  };
  const expected = statesAt(START, 0);
  for (let day = 0; day < 731; day += 5) expect(statesAt(START + day * DAY, DAY)).toEqual(expected);
});

test('whatever happens, no order pays back more than it took and access matches the state', () => {
  const step = fc.record({
    event: fc.constantFrom(...PURCHASE_EVENTS),
    days: fc.nat(45),
    write: fc.constantFrom(
      ...[null, null, null],
      ['revoke', { revocationContext: { proratedRefund: {} } }],
      ['revoke', { revocationContext: { itemBasedRefund: { productId: 'addon_sport' } } }],
      ['cancel', { cancellationContext: { cancellationType: 'USER_REQUESTED_STOP_RENEWALS' } }],
    ),
  });
  const names = [
    'active',
    'add-ons',
    'deferred-replacement',
    'instalments',
    'grace',
    'paused',
    'intro',
  ];
  const nanos = ({ units = 0, nanos = 0 }) => BigInt(units) * 10n ** 9n + BigInt(nanos);
  const holds = (name, steps) => {
    const sandbox = openSandbox({ file: ':memory:', now: () => START });
    const send = (method, path, body?) => {
      const headers = { authorization: 'Bearer any' };
      const reply = sandbox.handle({
        method,
        url: `${APP}/${path}`,
        headers,
        body: JSON.stringify(body),
      });
      return JSON.parse(reply.body);
    };
    const path = `purchases/subscriptionsv2/tokens/${sandbox.purchase(name).token}`;
    for (const { event, days, write } of steps) {
      try {
        sandbox.trigger(event, name);
      } catch (error) {
        if (!(error instanceof SandboxError)) throw error;
      }
      if (write) send('POST', `${path}:${write[0]}`, write[1]);
      sandbox.advance(days * DAY);
      const { subscriptionState = 'GONE', lineItems = [] } = send('GET', path);
      const hasTime = lineItems.some((item) => Date.parse(item.expiryTime) > sandbox.now());
      expect(hasTime).toBe(/ACTIVE|GRACE|CANCELED/.test(subscriptionState));
    }
    for (const id of sandbox.purchase(name).orderIds) {
      const { total, orderHistory } = send('GET', `orders/${id}`);
      const refunds = [
        orderHistory.refundEvent ?? [],
        orderHistory.partialRefundEvents ?? [],
      ].flat();
      const paidBack = refunds.reduce(
        (sum, { refundDetails }) => sum + nanos(refundDetails.total),
        0n,
      );
      expect(paidBack).toBeLessThanOrEqual(nanos(total));
    }
    sandbox.close();
  };
  const property = fc.property(fc.constantFrom(...names), fc.array(step, { maxLength: 10 }), holds);
  fc.assert(property, { seed: 1, numRuns: 100 });
});
