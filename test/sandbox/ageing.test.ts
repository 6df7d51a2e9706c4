import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openSandbox } from '../../src/sandbox/index.js';
import { APP, DAY, google, START } from './google.js';

const iso = (time) => new Date(time).toISOString().replace('.000', '');

test.for([
  ['renew', 'ACTIVE', START + 30 * DAY, [2]],
  ['grace', 'IN_GRACE_PERIOD', START + 7 * DAY, [6]],
  ['hold', 'ON_HOLD', START, [6, 5]],
  ['expire', 'EXPIRED', START, [3, 13]],
] as const)(
  '%s is true on the real clock, and touches no other purchase',
  async ([event, state, expiry, types]) => {
    const play = await google();
    play.subscribe();
    play.notified();
    const others = () => play.sandbox.list().filter(({ name }) => name !== 'it');
    const before = others();
    play.sandbox.trigger(event, 'it');
    expect([await play.state('it'), await play.expiry('it')]).toEqual([state, iso(expiry)]);
    expect(play.notified()).toEqual(types);
    expect([play.sandbox.now(), others()]).toEqual([START, before]);
  },
);

test('the orders age with their subscription, and follow each other without a gap', async () => {
  const play = await google({ seed: false });
  play.subscribe({ offerId: 'intro' });
  play.sandbox.trigger('renew', 'it');
  const { orderIds } = play.sandbox.trigger('renew', 'it');
  const { orders } = (await play.get(`orders:batchGet?orderIds=${orderIds.join('&orderIds=')}`))
    .json;
  const days = (time) => (Date.parse(time) - START) / DAY;
  expect(
    orders.map(({ createTime, lineItems: [{ subscriptionDetails: details }] }) => [
      details.offerPhase,
      ...[createTime, details.servicePeriodStartTime, details.servicePeriodEndTime].map(days),
    ]),
  ).toEqual([
    ['FREE_TRIAL', -37, -37, -30],
    ['INTRODUCTORY', -30, -30, 0],
    ['BASE', 0, 0, 30],
  ]);
  expect(days((await play.subscription('it')).startTime)).toBe(-37);
});

test.for([
  ['renew', 'unacknowledged', 'is not acknowledged'],
  ['renew', 'coins', 'is not a subscription'],
  ['renew', 'canceled', 'is canceled'],
  ['renew', 'grace', 'has a card that is declined'],
  ['grace', 'prepaid', 'is prepaid'],
  ['grace', 'on-hold', 'is already on hold'],
  ['hold', 'paused', 'is paused'],
  ['expire', 'expired', 'has ended'],
  ['renew', 'pending', 'is still waiting for its first payment'],
  ['expire', 'pending-canceled', 'was never paid for'],
])('%s is refused for %s, which %s', async ([event, name, why]) => {
  const play = await google();
  const { status, json } = await play.post(`/sandbox/purchases/${name}:${event}`);
  expect([status, json.error.message]).toEqual([409, expect.stringContaining(why)]);
});

test('a renewal that would end the subscription changes nothing and notifies nobody', async () => {
  const play = await google();
  play.sandbox.trigger('renew', 'price-change');
  play.notified();
  const before = await play.subscription('price-change');
  const { json } = await play.post('/sandbox/purchases/price-change:renew');
  expect(json.error.hint).toContain('accept-price price-change');
  expect(await play.subscription('price-change')).toEqual(before);
  play.sandbox.sendTestNotification();
  expect(play.sandbox.pull('test', 1)).toHaveLength(1);
});

test('after any events, access by the clock agrees with the state, in v1 as in v2', () => {
  const sandbox = openSandbox({ file: ':memory:', now: () => START, seed: false });
  const send = (method, url) =>
    JSON.parse(sandbox.handle({ method, url, headers: { authorization: 'Bearer x' } }).body);
  const plans = fc.constantFrom(
    {},
    { offerId: 'intro' },
    { planId: 'yearly' },
    { planId: 'prepaid' },
    { planId: 'instalments' },
    { tester: true },
    { addOns: ['addon_storage'] },
  );
  const events = fc.constantFrom(
    ...'renew grace hold expire fix-card cancel restore pause raise-price'.split(' '),
  );
  const property = fc.property(plans, fc.array(events, { maxLength: 8 }), (plan, sequence) => {
    const { token } = sandbox.buy({ productId: 'premium', acknowledged: true, ...plan });
    for (const event of sequence) {
      sandbox.handle({ method: 'POST', url: `/sandbox/purchases/${token}:${event}` });
      const v2 = send('GET', `${APP}/purchases/subscriptionsv2/tokens/${token}`);
      const v1 = send('GET', `${APP}/purchases/subscriptions/premium/tokens/${token}`);
      const expiry = Date.parse(v2.lineItems[0].expiryTime);
      expect(expiry > START).toBe(/ACTIVE|GRACE|CANCELED/.test(v2.subscriptionState));
      expect(Date.parse(v2.startTime)).toBeLessThanOrEqual(Math.min(START, expiry));
      expect([Number(v1.expiryTimeMillis), v1.autoRenewing]).toEqual([
        expiry,
        v2.lineItems[0].autoRenewingPlan?.autoRenewEnabled ?? false,
      ]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 120 });
  sandbox.close();
});
