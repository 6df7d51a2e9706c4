import { androidpublisher_v3 } from 'googleapis/build/src/apis/androidpublisher/v3.js';
import { playintegrity_v1 } from 'googleapis/build/src/apis/playintegrity/v1.js';
import { pubsub_v1 } from 'googleapis/build/src/apis/pubsub/v1.js';
import { describe, expect, it } from 'vitest';
import { listOffersRequest, listProductsRequest } from '../../src/play/api/catalog.js';
import * as external from '../../src/play/api/external-transactions.js';
import { decodeIntegrityRequest } from '../../src/play/api/integrity.js';
import { batchGetOrdersRequest, getOrderRequest } from '../../src/play/api/orders.js';
import { acknowledgeMessagesRequest, pullRequest } from '../../src/play/api/pubsub.js';
import * as purchase from '../../src/play/api/purchases.js';
import { reviewBody } from '../../src/play/api/review.js';
import { buildWrite } from '../../src/play/api/google-client.js';
import { path } from '../../src/play/http/request.js';
import { listVoidedRequest } from '../../src/play/api/voided.js';
import { loadCase } from '../support/cases.js';

// In place of signing in and sending, the generated client hands back what it would have sent.
const options = {
  auth: {
    request({ url, method, params, paramsSerializer, data }) {
      const { host, pathname } = new URL(url);
      const query = params ? `?${paramsSerializer(params)}` : '';
      return {
        sent: {
          api: host.replace('.googleapis.com', ''),
          method,
          path: pathname + query,
          body: data ?? null,
        },
      };
    },
  },
};
const { purchases, orders, monetization, externaltransactions } =
  new androidpublisher_v3.Androidpublisher(options);
const { subscriptions: pubsub } = new pubsub_v1.Pubsub(options).projects;
const integrity = new playintegrity_v1.Playintegrity(options).v1;

const packageName = 'com.example.app';
const token = 'a/b?c#d e%.AO-J1_x';
const orderId = 'GPA.1234-5678-9012-34567..0';
const bought = { packageName, token };
const subscription = { ...bought, kind: 'subscription' };
const product = { ...bought, kind: 'product' };
const name = `applications/${packageName}/externalTransactions/inv-1`;
const pulled = 'projects/shop/subscriptions/play';
const paging = { packageName, pageSize: 1000, pageToken: 'next==' };
const time = new Date('2026-12-21T04:30:00Z');
const inr = (micros) => ({ micros, currency: 'INR' });
const update = (verb, requestBody) => purchases.subscriptionsv2[verb]({ ...bought, requestBody });
const trial = loadCase('external-india-free-trial').payload;
const renewal = loadCase('external-renewal-late').payload;
const report = { id: 'inv-1', type: 'subscription', region: 'IN', programCode: null };

describe("each read is what Google's generated client sends", () => {
  it.for([
    [
      'subscriptionsv2.get',
      purchase.getPurchaseRequest(subscription),
      purchases.subscriptionsv2.get(bought),
    ],
    [
      'productsv2.get',
      purchase.getPurchaseRequest(product),
      purchases.productsv2.getproductpurchasev2(bought),
    ],
    [
      'subscriptionsv2.defer',
      purchase.previewDeferralRequest(subscription, { milliseconds: 604_800_000, etag: 'e1' }),
      update('defer', {
        deferralContext: { deferDuration: '604800s', etag: 'e1', validateOnly: true },
      }),
    ],
    [
      'voidedpurchases.list',
      listVoidedRequest(
        packageName,
        {
          since: new Date(1000),
          until: new Date(2000),
          subscriptions: true,
          quantityRefunds: true,
        },
        'a+b==',
      ),
      purchases.voidedpurchases.list({
        packageName,
        startTime: '1000',
        endTime: '2000',
        type: 1,
        includeQuantityBasedPartialRefund: true,
        token: 'a+b==',
      }),
    ],
    ['orders.get', getOrderRequest(packageName, orderId), orders.get({ packageName, orderId })],
    [
      'orders.batchget',
      batchGetOrdersRequest(packageName, [orderId, 'GS.1-2']),
      orders.batchget({ packageName, orderIds: [orderId, 'GS.1-2'] }),
    ],
    [
      'externaltransactions.get',
      external.getTransactionRequest(packageName, 'inv-1'),
      externaltransactions.getexternaltransaction({ name }),
    ],
    [
      'subscriptions.list',
      listProductsRequest(packageName, 'subscription', 'next=='),
      monetization.subscriptions.list(paging),
    ],
    [
      'onetimeproducts.list',
      listProductsRequest(packageName, 'product', 'next=='),
      monetization.onetimeproducts.list(paging),
    ],
    [
      'basePlans.offers.list',
      listOffersRequest(packageName, 'subscription', 'next=='),
      monetization.subscriptions.basePlans.offers.list({
        ...paging,
        productId: '-',
        basePlanId: '-',
      }),
    ],
    [
      'purchaseOptions.offers.list',
      listOffersRequest(packageName, 'product', 'next=='),
      monetization.onetimeproducts.purchaseOptions.offers.list({
        ...paging,
        productId: '-',
        purchaseOptionId: '-',
      }),
    ],
    [
      'pubsub pull',
      pullRequest({ project: 'shop', name: 'play' }, 9),
      pubsub.pull({ subscription: pulled, requestBody: { maxMessages: 9 } }),
    ],
    [
      'pubsub acknowledge',
      acknowledgeMessagesRequest({ project: 'shop', name: 'play' }, ['a']),
      pubsub.acknowledge({ subscription: pulled, requestBody: { ackIds: ['a'] } }),
    ],
    [
      'decodeIntegrityToken',
      decodeIntegrityRequest(packageName, 't'),
      integrity.decodeIntegrityToken({ packageName, requestBody: { integrityToken: 't' } }),
    ],
  ])('%s', async ([, { api, method, path, body }, theirs]) => {
    expect({ api, method, path, body }).toEqual((await theirs).sent);
  });
});

describe("a write that Google's client builds", () => {
  it.for([token, "it's (*so*)!", '..', 'é%2F'])(
    'keeps %s inside its path segment',
    async (text) => {
      const request = await buildWrite('products', packageName, (client) =>
        client.purchases.products.consume({ packageName, productId: text, token: text }),
      );
      const resource = path`/purchases/products/${text}/tokens/${text}:consume`;
      expect(request.path).toBe(`/androidpublisher/v3/applications/${packageName}${resource}`);
    },
  );

  it("has the body that Google's reference gives", () => {
    const answer = { preference: 'decline', sampleProvided: false, consumed: 45_200, usage: [] };
    expect(reviewBody('review', answer)).toEqual({
      pendingRefundToken: 'review',
      refundPreference: 'DECLINE',
      sampleContentProvided: false,
      consumptionPercentageMilliunits: 45_200,
    });
    expect(
      external.transactionBody({
        ...report,
        time,
        state: 'TAMIL NADU',
        preTax: inr(0n),
        tax: inr(0n),
        token: trial.recurringTransaction.externalTransactionToken,
      }),
    ).toEqual(trial);
    expect(
      external.transactionBody({
        ...report,
        time: new Date(renewal.transactionTime),
        state: 'ODISHA',
        preTax: inr(422_880_000n),
        tax: inr(76_120_000n),
        renews: 'txn-12614077',
      }),
    ).toEqual(renewal);
    expect(external.refundBody(time, { refundId: 'r1', preTax: inr(5n) })).toEqual({
      refundTime: '2026-12-21T04:30:00Z',
      partialRefund: { refundId: 'r1', refundPreTaxAmount: { priceMicros: '5', currency: 'INR' } },
    });
  });
});
