import { expect, test } from 'vitest';
import { google, usd } from './google.js';

const empty = () => google({ seed: false });
const inUs = (configs) => configs.find(({ regionCode }) => regionCode === 'US');

test('lists come in pages', async () => {
  const { get } = await empty();
  const first = (await get('subscriptions?pageSize=3')).json;
  const token = encodeURIComponent(first.nextPageToken);
  const second = (await get(`subscriptions?pageSize=3&pageToken=${token}`)).json;
  const ids = [...first.subscriptions, ...second.subscriptions].map(({ productId }) => productId);
  expect(ids).toEqual(['premium', 'basic', 'addon_storage', 'addon_sport', 'legacy']);
  expect(second).not.toHaveProperty('nextPageToken');
});

test('what is listed is what is charged', async () => {
  const { get, sandbox, order } = await empty();
  const [option] = (await get('oneTimeProducts/lifetime')).json.purchaseOptions;
  for (const { regionCode, price } of option.regionalPricingAndAvailabilityConfigs) {
    const { name } = sandbox.buy({ productId: 'lifetime', region: regionCode });
    expect((await order(name)).total).toEqual(price);
  }
  const [offer] = (await get('oneTimeProducts/-/purchaseOptions/-/offers')).json
    .oneTimeProductOffers;
  expect(inUs(offer.regionalPricingAndAvailabilityConfigs).absoluteDiscount).toEqual(usd(40));
  const { name } = sandbox.buy({ productId: 'lifetime', offerId: 'sale' });
  expect((await order(name)).total).toEqual(usd(59, 990e6));
});

test('an offer shows its phases', async () => {
  const { get } = await empty();
  const { phases } = (await get('subscriptions/premium/basePlans/monthly/offers/intro')).json;
  expect(phases.map((phase) => [phase.duration, inUs(phase.regionalConfigs)])).toEqual([
    ['P7D', { regionCode: 'US', free: {} }],
    ['P1M', { regionCode: 'US', price: usd(0, 990e6) }],
  ]);
});

test.each([
  ['subscriptions/premium/basePlans/-/offers', 200],
  ['subscriptions/-/basePlans/monthly/offers', 400],
  ['subscriptions/premium/basePlans/weekly/offers', 404],
  ['subscriptions/coins_100', 404],
  ['subscriptions:batchGet?productIds=premium&productIds=basic', 200],
  ['subscriptions:batchGet?productIds=premium&productIds=premium', 400],
  ['oneTimeProducts:batchGet?productIds=lifetime&productIds=premium', 404],
])('%s is answered %i', async (path, status) => {
  expect((await (await empty()).get(path)).status).toBe(status);
});

test('a batch of offers must lie under its path', async () => {
  const { post } = await empty();
  const requests = [
    {
      packageName: 'com.example.app',
      productId: 'premium',
      basePlanId: 'monthly',
      offerId: 'intro',
    },
  ];
  const batch = (product) =>
    post(`subscriptions/${product}/basePlans/-/offers:batchGet`, { requests });
  expect((await batch('-')).json.subscriptionOffers).toMatchObject([{ offerId: 'intro' }]);
  expect((await batch('basic')).status).toBe(400);
});

test.each([
  [{ productId: 'legacy' }, 'inactive'],
  [{ productId: 'addon_sport', region: 'IN' }, 'not sold in IN'],
  [{ productId: 'lifetime', quantity: 2 }, 'one at a time'],
  [{ productId: 'premium', planId: 'yearly', addOns: ['addon_storage'] }, 'one period'],
  [{ productId: 'premium', region: 'KR', addOns: ['addon_storage'] }, 'not sold in KR'],
])('%j cannot be bought', async (options, objection) => {
  const { sandbox } = await empty();
  expect(() => sandbox.buy(options)).toThrow(objection);
});
