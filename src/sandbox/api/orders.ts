import { addPeriod, DAY } from '../calendar.js';
import { failedPrecondition, invalidArgument, notFound } from '../errors.js';
import type { Order } from '../model.js';
import { revoke } from '../rules/changes.js';
import { payBack } from '../rules/orders.js';
import { findPurchase, isHeld, save } from '../rules/purchases.js';
import { orderView } from './order-view.js';
import { APP, type Call, type Route } from './route.js';
import { choice, flag, int32, list, marker, message, required, text, time } from './shape.js';

const reviewRequest = message({
  pendingRefundToken: text,
  refundPreference: choice(['APPROVE', 'DECLINE', 'NEUTRAL'], 'REFUND_PREFERENCE_UNSPECIFIED'),
  sampleContentProvided: flag,
  consumptionPercentageMilliunits: int32,
  consumptionUsageEvents: list(
    message({
      consumptionTime: time,
      ipAddress: text,
      consumptionItemDescription: text,
      obfuscatedAccountId: text,
      obfuscatedProfileId: text,
      location: message({
        regionCode: text,
        administrativeArea: text,
        locality: text,
        sublocality: text,
      }),
    }),
  ),
});

function orderOf(call: Call, id = call.param('orderId')): Order {
  const order = call.forOtherApp ? undefined : call.world.orders.get(id);
  // Google is not known to name the id at fault, so no client may come to rely on that.
  if (!order) throw notFound('The order was not found.');
  return order;
}

function serveBatchGet(call: Call): object {
  const ids = call.query.getAll('orderIds');
  if (ids.length < 1 || ids.length > 1000) {
    throw invalidArgument('There must be between 1 and 1000 order IDs.');
  }
  if (new Set(ids).size < ids.length) throw invalidArgument('The order IDs must be distinct.');
  return { orders: ids.map((id) => orderView(call.world, orderOf(call, id))) };
}

function serveRefund(call: Call): undefined {
  const { world } = call;
  call.body(marker);
  const andRevoke = call.option('revoke', flag);
  const order = orderOf(call);
  if (order.refund) throw failedPrecondition('The order has already been refunded.');
  if (order.processedAt === undefined) throw failedPrecondition('The order has not been charged.');
  if (world.now > addPeriod(order.createdAt, 'P3Y')) {
    throw failedPrecondition('Orders older than 3 years cannot be refunded.');
  }
  const purchase = findPurchase(world, order.token);
  if (andRevoke && isHeld(purchase) && purchase.latestPaidOrderId === order.id) {
    revoke(world, purchase, 'developer');
    save(world, purchase);
    return;
  }
  payBack(world, order);
  if (purchase.kind === 'product') {
    purchase.refundedQuantity = purchase.quantity;
    save(world, purchase);
  }
}

function serveReview(call: Call): undefined {
  const request = call.body(reviewRequest);
  const token = required(request.pendingRefundToken, 'pending_refund_token');
  const preference = required(request.refundPreference, 'refund_preference');
  required(request.sampleContentProvided, 'sample_content_provided');
  const { consumptionPercentageMilliunits: used = 0, consumptionUsageEvents: events = [] } =
    request;
  if (used < 0 || used > 100_000) {
    throw invalidArgument('consumption_percentage_milliunits must be between 0 and 100000.');
  }
  if (events.length > 1000) throw invalidArgument('At most 1000 usage events are allowed.');
  for (const { consumptionItemDescription: description = '', location } of events) {
    if (description.length > 5000) {
      throw invalidArgument('consumption_item_description must be at most 5000 characters.');
    }
    if (location) required(location.regionCode, 'location.region_code');
  }
  const order = orderOf(call);
  const { review } = order;
  if (review?.token !== token) throw invalidArgument('The pending refund token is not valid.');
  if (review.preference) return;
  if (call.world.now > review.openedAt + DAY) {
    throw failedPrecondition('The time to review this refund has passed.');
  }
  review.preference = preference;
  call.world.orders.put(order.id, order);
}

export const orderRoutes: Route[] = [
  {
    call: 'orders.get',
    method: 'GET',
    path: `${APP}/orders/{orderId}`,
    quota: ['orders'],
    serve: (call) => orderView(call.world, orderOf(call)),
  },
  {
    call: 'orders.batchget',
    method: 'GET',
    path: `${APP}/orders:batchGet`,
    query: ['orderIds'],
    quota: ['orders'],
    serve: serveBatchGet,
  },
  {
    call: 'orders.refund',
    method: 'POST',
    path: `${APP}/orders/{orderId}:refund`,
    query: ['revoke'],
    quota: ['orders'],
    write: true,
    serve: serveRefund,
  },
  {
    call: 'orders.reviewrefund',
    method: 'POST',
    path: `${APP}/orders/{orderId}:reviewrefund`,
    quota: ['orders'],
    write: true,
    serve: serveReview,
  },
];
