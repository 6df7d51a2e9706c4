import {
  renewalNumber,
  splitByRefunds,
  type Order,
  type OrderItem,
  type OrderRefund,
  type OrderState,
} from '../../billing/purchase/order.js';
import { isObject, type JsonObject } from '../../support/json.js';
import type { PlayClient } from '../http/client.js';
import { path, readRequest, type ReadRequest } from '../http/request.js';
import { Fields } from './fields.js';
import type { Google } from './google-types.js';
import type { Money } from '../../billing/money/money.js';
import { subtract } from '../../billing/money/pro-rata.js';

const STATES: OrderState[] = [
  'pending',
  'processed',
  'canceled',
  'pending-refund',
  'partially-refunded',
  'refunded',
];

export function getOrderRequest(packageName: string, orderId: string): ReadRequest {
  return readRequest('orders', packageName, path`/orders/${orderId}`);
}

export async function getOrder(
  play: PlayClient,
  packageName: string,
  orderId: string,
): Promise<Order> {
  return parseOrder(packageName, await play.read(getOrderRequest(packageName, orderId)), orderId);
}

export function parseOrder(packageName: string, raw: JsonObject, askedFor = ''): Order {
  const reply = new Fields<Google.Schema$Order>(raw);
  const orderId = reply.text('orderId') ?? askedFor;
  const state = STATES.find((known) => known === reply.word('state')) ?? 'unknown';
  const total = reply.money('total');
  const refunds = parseRefunds(reply.child('orderHistory'));
  const items = reply.list('lineItems');
  return {
    orderId,
    packageName,
    token: reply.text('purchaseToken'),
    kind: kindOf(items),
    state,
    createdAt: reply.time('createTime'),
    renewal: renewalNumber(orderId),
    total,
    tax: reply.money('tax'),
    ...splitByRefunds(total, state, refunds),
    refunds,
    country: reply.child('buyerAddress').text('buyerCountry'),
    items: items.map(parseItem),
    raw,
  };
}

function kindOf(items: Fields<Google.Schema$LineItem>[]): Order['kind'] {
  if (items.some((item) => item.has('subscriptionDetails'))) return 'subscription';
  if (items.some((item) => item.has('oneTimePurchaseDetails'))) return 'product';
  return items.some((item) => item.has('paidAppDetails')) ? 'paid-app' : null;
}

function parseItem(item: Fields<Google.Schema$LineItem>): OrderItem {
  const subscription = item.child('subscriptionDetails');
  const oneTime = item.child('oneTimePurchaseDetails');
  return {
    productId: item.text('productId') ?? 'unknown',
    title: item.text('productTitle'),
    total: item.money('total'),
    quantity: oneTime.integer('quantity'),
    planId: subscription.text('basePlanId') ?? oneTime.text('purchaseOptionId'),
    periodStart: subscription.time('servicePeriodStartTime'),
    periodEnd: subscription.time('servicePeriodEndTime'),
  };
}

function parseRefunds(history: Fields<Google.Schema$OrderHistory>): OrderRefund[] {
  const refunds = history.list('partialRefundEvents').map((event) => ({
    at: event.time('processTime') ?? event.time('createTime'),
    amount: event.child('refundDetails').money('total'),
    partial: true,
    pending: event.text('state') === 'PENDING',
    chargeback: false,
  }));
  const full = history.child('refundEvent');
  if (!full.present) return refunds;
  return refunds.concat({
    at: full.time('eventTime'),
    amount: full.child('refundDetails').money('total'),
    partial: false,
    pending: false,
    chargeback: full.text('refundReason') === 'CHARGEBACK',
  });
}

/** What an order charged for one product, counted as the catalogue does: without tax added on top. */
export function paidWithoutAddedTax(order: Order, productId: string): Money | null {
  const reply = new Fields<Google.Schema$Order>(order.raw);
  const line = reply.list('lineItems').find((item) => item.text('productId') === productId);
  const total = line?.money('total') ?? null;
  const tax = line?.money('tax');
  const taxIsInPrice = reply.child('orderDetails').flag('taxInclusive');
  return total && tax && !taxIsInPrice ? subtract(total, tax) : total;
}

export function batchGetOrdersRequest(packageName: string, orderIds: string[]): ReadRequest {
  return readRequest('orders', packageName, '/orders:batchGet', {
    query: { orderIds },
  });
}

/** One id that Google does not know fails the whole call. */
export async function batchGetOrders(
  play: PlayClient,
  packageName: string,
  orderIds: string[],
): Promise<Order[]> {
  const { orders } = await play.read(batchGetOrdersRequest(packageName, orderIds));
  const found = Array.isArray(orders) ? orders.filter(isObject) : [];
  return found.map((raw) => parseOrder(packageName, raw));
}
