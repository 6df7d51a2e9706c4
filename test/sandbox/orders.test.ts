import { describe, expect, test } from 'vitest';
import { DAY, google, START, usd } from './google.js';

describe('one-time products', () => {
  test('consume also acknowledges, and works once', async () => {
    const { post, get, product, productPath } = await google();
    const path = productPath('coins-multi');
    expect((await get(path)).json).toMatchObject({
      purchaseState: 0,
      consumptionState: 0,
      quantity: 3,
    });
    expect((await post(`${path}:consume`)).status).toBe(204);
    expect(await product('coins-multi')).toMatchObject({
      acknowledgementState: 'ACKNOWLEDGEMENT_STATE_ACKNOWLEDGED',
      productLineItem: [
        { productOfferDetails: { consumptionState: 'CONSUMPTION_STATE_CONSUMED' } },
      ],
    });
    expect((await post(`${path}:consume`)).outcome).toBe('400 productNotOwnedByUser');
    expect((await post(`${path}:acknowledge`)).outcome).toBe('400 invalidPurchaseState');
  });

  test('pending and refunded ones cannot be acknowledged', async () => {
    const { post, productPath } = await google();
    const acknowledge = async (name) => (await post(`${productPath(name)}:acknowledge`)).outcome;
    expect(await acknowledge('product-pending')).toBe('400 invalidPurchaseState');
    expect(await acknowledge('auto-refunded')).toBe('400 productNotOwnedByUser');
  });

  test('pending and promo purchases have no order', async () => {
    const { product, get, productPath } = await google();
    expect(await product('product-pending')).not.toHaveProperty('orderId');
    expect(await product('promo')).not.toHaveProperty('orderId');
    expect((await get(productPath('promo'))).json.purchaseType).toBe(1);
  });
});

test('an order splits the tax out of an inclusive price', async () => {
  const { order, token } = await google();
  expect(await order('prepaid')).toMatchObject({
    purchaseToken: token('prepaid'),
    state: 'PROCESSED',
    total: { currencyCode: 'INR', units: '599' },
    tax: { currencyCode: 'INR', units: '91', nanos: 370e6 },
    orderDetails: { taxInclusive: true },
  });
});

describe('refund', () => {
  test('alone keeps access, stays out of the voided list, and works once', async () => {
    const { post, order, orderPath, state, voided, token } = await google();
    expect((await post(`${orderPath('active')}:refund`)).status).toBe(204);
    expect([(await order('active')).state, await state('active')]).toEqual(['REFUNDED', 'ACTIVE']);
    expect((await voided()).map((row) => row.purchaseToken)).not.toContain(token('active'));
    expect((await post(`${orderPath('active')}:refund?revoke=true`)).status).toBe(400);
  });

  test('with revoke ends access only through the latest order', async () => {
    const { post, get, state, sandbox } = await google();
    const { orderIds } = sandbox.purchase('renewed');
    await post(`orders/${orderIds[1]}:refund?revoke=true`);
    expect((await get(`orders/${orderIds[1]}`)).json.state).toBe('REFUNDED');
    expect(await state('renewed')).toBe('ACTIVE');
    await post(`orders/${orderIds.at(-1)}:refund?revoke=true`);
    expect(await state('renewed')).toBe('EXPIRED');
  });

  test('with revoke cancels a product', async () => {
    const { post, orderPath, product, notified } = await google();
    await post(`${orderPath('lifetime')}:refund?revoke=true`);
    expect((await product('lifetime')).purchaseStateContext.purchaseState).toBe('CANCELLED');
    expect(notified()).toEqual(['oneTimeProductNotification', 'voidedPurchaseNotification']);
  });

  test('of a partly refunded order pays the rest', async () => {
    const { post, order, orderPath } = await google();
    await post(`${orderPath('coins-refunded')}:refund`);
    const { orderHistory } = await order('coins-refunded');
    expect(orderHistory.refundEvent.refundDetails.total).toEqual(usd(2, 970e6));
  });

  test('is refused after three years, and for a declined order', async () => {
    const { post, orderPath, sandbox } = await google();
    expect((await post(`${orderPath('old-order')}:refund`)).text).toContain('3 years');
    const declined = sandbox.purchase('grace').orderIds.at(-1);
    expect((await post(`orders/${declined}:refund`)).text).toContain('not been charged');
  });
});

test('a batch takes 1000 distinct ids, and fails whole for one unknown', async () => {
  const { get, sandbox } = await google({ seed: false });
  const ids = Array.from({ length: 1001 }, () => sandbox.buy({ productId: 'coins_100' }).orderId);
  const batch = (list) => get(`orders:batchGet?${list.map((id) => `orderIds=${id}`).join('&')}`);
  expect((await batch(ids.slice(1))).json.orders).toHaveLength(1000);
  expect((await batch(ids)).status).toBe(400);
  expect((await batch([])).status).toBe(400);
  expect((await batch([ids[0], ids[0]])).status).toBe(400);
  expect((await batch([ids[0], 'GPA.0000-0000-0000-00000'])).status).toBe(404);
});

test('only the first answer to a chargeback review counts', async () => {
  const { post, orderPath, sandbox, requests } = await google();
  const { pendingRefundToken } = sandbox.purchase('disputed');
  const answer = { pendingRefundToken, refundPreference: 'DECLINE', sampleContentProvided: false };
  const review = async (changes = {}) =>
    (await post(`${orderPath('disputed')}:reviewrefund`, { ...answer, ...changes })).status;

  expect(await review({ sampleContentProvided: undefined })).toBe(400);
  expect(await review({ pendingRefundToken: 'other' })).toBe(400);
  expect(await review({ consumptionPercentageMilliunits: 100_001 })).toBe(400);
  expect(await review({ consumptionUsageEvents: [{ location: {} }] })).toBe(400);
  expect([await review(), await review({ refundPreference: 'APPROVE' })]).toEqual([204, 204]);
  expect(requests.slice(-2).map(({ applied }) => applied)).toEqual([true, false]);
});

describe('voided purchases', () => {
  test('leave out subscriptions and quantity refunds unless asked', async () => {
    const { voided, sandbox } = await google();
    const names = async (query) =>
      (await voided(query)).map((row) => sandbox.purchase(row.purchaseToken).name);
    expect(await names('')).toEqual(['refunded', 'auto-refunded']);
    expect(await names('type=1')).toEqual(['refunded', 'revoked', 'auto-refunded', 'chargeback']);
    expect((await voided('includeQuantityBasedPartialRefund=true')).at(-1).voidedQuantity).toBe(2);
  });

  test('come in pages, also when all were voided at one instant', async () => {
    const { get, sandbox } = await google({ seed: false });
    expect((await get('purchases/voidedpurchases')).text).toBe('{}');
    const bought = Array.from({ length: 5 }, () => sandbox.buy({ productId: 'coins_100' }).orderId);
    sandbox.advance(3 * DAY);
    const pages = [];
    for (let token = ''; token !== undefined;) {
      const { json } = await get(
        `purchases/voidedpurchases?maxResults=2&token=${encodeURIComponent(token)}`,
      );
      pages.push(json.voidedPurchases.map((row) => row.orderId));
      token = json.tokenPagination?.nextPageToken;
    }
    expect(pages).toEqual([bought.slice(0, 2), bought.slice(2, 4), bought.slice(4)]);
  });

  test.each([
    [`startTime=${START - 30 * DAY}`, 200],
    [`startTime=${START - 30 * DAY - 1}`, 400],
    [`endTime=${START + 1}`, 400],
    ['pageToken=x', 400],
    ['token=x', 400],
    ['type=2', 400],
  ])('%s is answered %i', async (query, status) => {
    const { get } = await google({ seed: false });
    expect((await get(`purchases/voidedpurchases?${query}`)).status).toBe(status);
  });
});
