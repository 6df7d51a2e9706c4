import fc from 'fast-check';
import { androidpublisher_v3 } from 'googleapis/build/src/apis/androidpublisher/v3.js';
import { expect, test } from 'vitest';
import { APP, DAY, google, START } from './google.js';

test("Google's own client reaches every kind of route", async () => {
  const { server, token, sandbox } = await google();
  const headers = { authorization: 'Bearer any' };
  const play = new androidpublisher_v3.Androidpublisher({
    rootUrl: server.url,
    headers,
    noProxy: ['127.0.0.1'],
  });
  const packageName = 'com.example.app';
  const orderIds = sandbox.purchase('renewed').orderIds;
  const parent = { packageName, productId: '-', basePlanId: '-' };

  const grace = await play.purchases.subscriptionsv2.get({ packageName, token: token('grace') });
  const orders = await play.orders.batchget({ packageName, orderIds });
  const offers = await play.monetization.subscriptions.basePlans.offers.list(parent);
  const products = await play.monetization.onetimeproducts.list({ packageName });
  await play.orders.refund({ packageName, orderId: orderIds.at(-1), revoke: true });
  await play.purchases.products.consume({
    packageName,
    productId: 'coins_100',
    token: token('coins'),
  });

  expect(grace.data.subscriptionState).toBe('SUBSCRIPTION_STATE_IN_GRACE_PERIOD');
  expect(orders.data.orders.map((order) => order.orderId)).toEqual(orderIds);
  expect(offers.data.subscriptionOffers).toHaveLength(3);
  expect(products.data.oneTimeProducts[0].productId).toBe('coins_100');
  expect(sandbox.purchase('renewed').state).toBe('expired');
  expect(sandbox.purchase('coins').state).toBe('consumed');
});

test('a token is refused for the reason that Google gives', async () => {
  const { get, token, sandbox } = await google();
  const v2 = 'purchases/subscriptionsv2/tokens';
  const outcome = async (path) => (await get(path)).outcome;
  const under = (app) => `${APP.replace('com.example.app', app)}/${v2}/${token('active')}`;

  expect(await outcome(`${v2}/${token('active')}x`)).toBe('404 purchaseTokenNotFound');
  expect(await outcome(`${v2}/${sandbox.purchase('active').orderId}`)).toBe('400 invalid');
  expect(await outcome(`${v2}/%E0%A4%A`)).toBe('400 invalid');
  expect(await outcome(`${v2}/${token('coins')}`)).toBe('400 invalid');
  expect(await outcome(`purchases/productsv2/tokens/${token('active')}`)).toBe('400 invalid');
  expect(await outcome(`${v2}/${token('gone')}`)).toBe('410 subscriptionPurchaseNoLongerAvailable');
  expect(await outcome(`purchases/products/lifetime/tokens/${token('coins')}`)).toBe(
    '400 purchaseTokenDoesNotMatchProductId',
  );
  expect(await outcome(under('com.example.other'))).toBe(
    '400 purchaseTokenDoesNotMatchPackageName',
  );
  expect(await outcome(under('com.example.typo'))).toBe('404 applicationNotFound');
});

test('malformed requests are refused and change nothing', async () => {
  const { send, post, get, orderPath, requests } = await google();
  const refund = `${orderPath('active')}:refund`;

  expect((await send('POST', refund, undefined, {})).outcome).toBe('401 required');
  expect((await post(refund, { revoke: true })).text).toContain('Unknown name \\"revoke\\"');
  expect((await post(`${refund}?revok=true`)).text).toContain('Cannot bind query parameter');
  expect((await post(`${refund}?revoke=yes`)).text).toContain('TYPE_BOOL');
  expect((await post(refund, '{')).outcome).toBe('400 badRequest');
  expect((await post(refund, 'x'.repeat(11 * 2 ** 20))).status).toBe(413);
  expect(await get(refund)).toMatchObject({ status: 404, json: null });
  expect(requests.filter(({ applied }) => applied)).toEqual([]);
});

test("every reply, a refusal too, carries the sandbox's time", async () => {
  const { get, sandbox, clock } = await google();
  sandbox.advance(DAY);
  clock.time += 5;
  for (const path of ['subscriptions', 'orders/none', '/nowhere']) {
    expect((await get(path)).headers.get('playbill-sandbox-time')).toBe(String(START + DAY + 5));
  }
});

test('quotas, when enforced, are counted for each bucket over a sliding window', async () => {
  const { get, clock } = await google({ quotas: true });
  const list = async () => (await get('purchases/voidedpurchases')).outcome;
  for (let count = 0; count < 30; count++) expect(await list()).toBe('200');
  clock.time += 29_999;
  expect(await list()).toBe('429 rateLimitExceeded');
  expect((await get('subscriptions')).status).toBe(200);
  clock.time += 1;
  expect(await list()).toBe('200');
});

test('no text or JSON makes the sandbox itself fail', async () => {
  const { sandbox, subscriptionPath, orderPath } = await google();
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('\0', '\ud800', '__proto__'),
  );
  const targets = fc.constantFrom(
    [`${APP}/${subscriptionPath('active')}:defer`, 'deferralContext'],
    [`${APP}/${orderPath('disputed')}:reviewrefund`, 'consumptionUsageEvents'],
    [`${APP}/externalTransactions?externalTransactionId=a`, 'transactionTime'],
    ['/v1/com.example.app:decodeIntegrityToken', 'integrityToken'],
    ['/v1/projects/p/subscriptions/s:acknowledge', 'ackIds'],
    ['/sandbox/purchases', 'productId'],
    ['/sandbox/clock:advance', 'ms'],
  );
  const headers = { authorization: 'Bearer any' };
  const answered = fc.property(
    targets,
    fc.oneof(text, fc.jsonValue()),
    text,
    ([url, field], value, id) => {
      const body = JSON.stringify({ [field]: value });
      expect(sandbox.handle({ method: 'POST', url, headers, body }).status).toBeLessThan(500);
      expect(
        sandbox.handle({ method: 'GET', url: `${APP}/orders/${id}`, headers }).status,
      ).toBeOneOf([400, 404]);
    },
  );
  fc.assert(answered, { seed: 1, numRuns: 500 });
});
