import { firstOrderId } from '../ids.js';
import type { Order, OrderLine, Purchase, SubscriptionItem } from '../model.js';
import { share, sum } from '../money.js';
import type { World } from '../world.js';
import { publish } from './notifications.js';

/** Google's `voidedSource` and `voidedReason` for each way that a purchase is taken back. */
const VOID_CAUSES = {
  developer: { source: 1, reason: 0 },
  remorse: { source: 0, reason: 1 },
  accident: { source: 0, reason: 4 },
  chargeback: { source: 2, reason: 7 },
  unacknowledged: { source: 2, reason: 8 },
};

export type VoidCause = keyof typeof VOID_CAUSES;

export const totalOf = (order: Order): bigint => sum(order.lines.map((line) => line.total));

export function unrefunded(order: Order): bigint {
  if (order.refund) return 0n;
  return totalOf(order) - sum(order.partialRefunds.map((refund) => refund.total));
}

export function orderById(world: World, id: string | undefined): Order | undefined {
  return id === undefined ? undefined : world.orders.get(id);
}

/** Charges the purchase's next order. One that was declined before keeps its id. */
export function placeOrder(
  world: World,
  purchase: Purchase,
  lines: OrderLine[],
  outcome: 'paid' | 'declined' = 'paid',
): string {
  const subscription = purchase.kind === 'subscription' ? purchase : undefined;
  const retried = orderById(world, subscription?.declinedOrderId);
  const count = purchase.orderIds.length;
  const first = purchase.orderIds[0] ?? firstOrderId(purchase.name);
  const id = retried?.id ?? (count === 0 ? first : `${first}..${count - 1}`);
  world.orders.put(id, {
    id,
    token: purchase.token,
    region: purchase.region,
    currency: purchase.currency,
    createdAt: retried?.createdAt ?? world.now,
    processedAt: outcome === 'paid' ? world.now : undefined,
    lines,
    partialRefunds: [],
    boughtInStore: count === 0 && subscription?.lapsed ? true : undefined,
  });
  if (!retried) purchase.orderIds.push(id);
  if (outcome === 'paid') purchase.latestPaidOrderId = id;
  if (subscription) subscription.declinedOrderId = outcome === 'declined' ? id : undefined;
  return id;
}

/** Pays back an amount, by default and at most all that is left. */
export function payBack(
  world: World,
  order: Order,
  { amount, chargeback }: { amount?: bigint; chargeback?: boolean } = {},
): void {
  if (order.refund) return;
  const left = unrefunded(order);
  if (amount === undefined || amount >= left) {
    order.refund = { at: world.now, total: String(left), chargeback };
  } else if (amount > 0n) {
    order.partialRefunds.push({ at: world.now, total: String(amount) });
  }
  world.orders.put(order.id, order);
}

/** What the rest of an item's paid period is worth. */
export function unusedValue(world: World, item: SubscriptionItem): bigint {
  const order = orderById(world, item.orderId);
  const line = order?.lines.find(({ productId }) => productId === item.productId);
  if (!order || order.refund || !line?.service || line.service.until <= world.now) return 0n;
  const { from, until } = line.service;
  return share(BigInt(line.total), until - Math.max(from, world.now), until - from, order);
}

/** Lists an order among the voided purchases, and says so on the topic. */
export function recordVoid(
  world: World,
  purchase: Purchase,
  order: Order | undefined,
  cause: VoidCause,
  quantity?: number,
): void {
  const serial = ++world.state.counters.voided;
  const { kind, token } = purchase;
  const orderId = order?.id;
  const purchasedAt = order?.createdAt ?? purchase.createdAt;
  const row = { serial, kind, token, orderId, purchasedAt, voidedAt: world.now, quantity };
  world.voided.put(String(serial), { ...row, ...VOID_CAUSES[cause] }, world.now);
  publish(
    world,
    {
      voidedPurchaseNotification: {
        purchaseToken: token,
        orderId,
        productType: kind === 'subscription' ? 1 : 2,
        refundType: quantity === undefined ? 1 : 2,
      },
    },
    purchase.tester,
  );
}
