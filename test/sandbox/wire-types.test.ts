import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { DAY, google } from './google.js';

const TYPES = 'googleapis/build/src/apis/androidpublisher/v3.d.ts';
const source = readFileSync(createRequire(import.meta.url).resolve(TYPES), 'utf8');

/** The type of each field, for each of Google's schemas. */
const SCHEMAS = Object.fromEntries(
  [...source.matchAll(/interface (Schema\$\w+) \{(.*?)\n {4}\}/gs)].map(([, name, body]) => [
    name,
    Object.fromEntries([...body.matchAll(/^ {8}(\w+)\?: ([^ ;]+)/gm)].map(([, ...pair]) => pair)),
  ]),
);

// Google added these after its types were published. The names are from its reference.
SCHEMAS.Schema$BasePlan.transitionTargetConfig = 'object';
SCHEMAS.Schema$SubscriptionOfferTargeting.retentionPerUserRule = 'object';

/** The places in a value that Google's type does not allow. */
function strays(value, type, at = type) {
  if (!type) return [at];
  if (type.endsWith('[]')) return value.flatMap((item) => strays(item, type.slice(0, -2), at));
  if (!SCHEMAS[type]) return typeof value === type ? [] : [at];
  return Object.entries(value).flatMap(([key, field]) =>
    strays(field, SCHEMAS[type][key], `${at}.${key}`),
  );
}

test('the check notices an unknown field and a wrong type', () => {
  const order = { total: { units: 4 }, lineItems: [{ sku: 'x' }] };
  expect(strays(order, 'Schema$Order')).toEqual([
    'Schema$Order.total.units',
    'Schema$Order.lineItems.sku',
  ]);
});

test("every field of every reply is in Google's types", async () => {
  const { sandbox, get, token, productPath, subscriptionPath, subscribe } = await google();
  subscribe({ replaces: 'add-ons', profileId: 'child' });
  sandbox.buy({ productId: 'lifetime', offerId: 'sale', tester: true });
  sandbox.trigger('cancel', 'instalments');
  const replies = () => [
    ...sandbox
      .list()
      .flatMap(({ name, kind, state, orderIds }) => [
        ...orderIds.map((id) => [`orders/${id}`, 'Order']),
        ...(kind === 'product' ? [[productPath(name), 'ProductPurchase']] : []),
        ...(kind === 'product'
          ? [[`purchases/productsv2/tokens/${token(name)}`, 'ProductPurchaseV2']]
          : []),
        ...(kind === 'subscription' && state !== 'gone'
          ? [[subscriptionPath(name), 'SubscriptionPurchaseV2']]
          : []),
      ]),
    [
      'purchases/voidedpurchases?type=1&includeQuantityBasedPartialRefund=true&maxResults=4',
      'VoidedPurchasesListResponse',
    ],
    ['externalTransactions/inv-1000', 'ExternalTransaction'],
    ['subscriptions', 'ListSubscriptionsResponse'],
    ['oneTimeProducts', 'ListOneTimeProductsResponse'],
    ['subscriptions/-/basePlans/-/offers', 'ListSubscriptionOffersResponse'],
    ['oneTimeProducts/-/purchaseOptions/-/offers', 'ListOneTimeProductOffersResponse'],
  ];
  const found = new Set();
  for (const days of [0, 40]) {
    sandbox.advance(days * DAY);
    for (const [path, type] of replies()) {
      for (const stray of strays((await get(path)).json, `Schema$${type}`)) found.add(stray);
    }
  }
  expect([...found]).toEqual([]);
});
