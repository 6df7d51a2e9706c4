import type { Cancellation, Purchase, Subscription, SubscriptionItem } from '../model.js';
import type { World } from '../world.js';
import { notifyProduct, notifySubscription } from './notifications.js';
import { orderById, payBack, recordVoid, unusedValue, type VoidCause } from './orders.js';
import { isCommitted, ownedItems } from './purchases.js';
import { dropDeclinedOrder, end } from './renewal.js';
import { sum } from '../money.js';

/**
 * Changes to a purchase that is paid for and not over. The caller has checked that each is allowed,
 * and saves.
 */

export function acknowledge(purchase: Purchase): void {
  purchase.acknowledged = true;
  if (purchase.kind === 'subscription') purchase.lapsed = undefined;
}

export function cancel(world: World, subscription: Subscription, cancellation: Cancellation): void {
  if (cancellation.restorable && isCommitted(world.app, subscription)) {
    subscription.scheduledCancellation = cancellation;
    notifySubscription(world, subscription, 'cancellationScheduled');
    return;
  }
  subscription.cancellation = cancellation;
  subscription.scheduledCancellation = undefined;
  subscription.pauseFor = undefined;
  notifySubscription(world, subscription, 'canceled');
  if (subscription.status === 'active') return;
  if (subscription.status === 'grace') {
    dropDeclinedOrder(world, subscription);
    subscription.status = 'active';
    subscription.paidUntil = subscription.statusUntil ?? world.now;
    subscription.statusUntil = undefined;
    return;
  }
  end(world, subscription);
  notifySubscription(world, subscription, 'expired');
}

export function defer(world: World, subscription: Subscription, duration: number): void {
  subscription.paidUntil += duration;
  for (const item of ownedItems(subscription)) {
    item.expiresAt = subscription.paidUntil;
    if (item.priceChange && item.priceChange.state !== 'APPLIED') item.priceChange.from += duration;
  }
  notifySubscription(world, subscription, 'deferred');
}

/** Refunds the latest order, in full or for the unused time, and ends access. */
export function revoke(
  world: World,
  purchase: Purchase,
  cause: VoidCause,
  refund: 'full' | 'prorated' = 'full',
): void {
  const order = orderById(world, purchase.latestPaidOrderId);
  const amount =
    purchase.kind === 'subscription' && refund === 'prorated'
      ? sum(ownedItems(purchase).map((item) => unusedValue(world, item)))
      : undefined;
  if (order) payBack(world, order, { amount, chargeback: cause === 'chargeback' });
  if (purchase.kind === 'product') {
    purchase.status = 'revoked';
    purchase.refundedQuantity = purchase.quantity;
    notifyProduct(world, purchase, 'canceled');
  } else {
    end(world, purchase, { by: cause === 'developer' ? 'developer' : 'system', at: world.now });
    notifySubscription(world, purchase, 'revoked');
  }
  recordVoid(world, purchase, order, cause);
}

export function revokeItem(world: World, subscription: Subscription, item: SubscriptionItem): void {
  if (ownedItems(subscription).length === 1) {
    revoke(world, subscription, 'developer');
    return;
  }
  const order = orderById(world, item.orderId);
  const line = order?.lines.find(({ productId }) => productId === item.productId);
  if (order && line) payBack(world, order, { amount: BigInt(line.total) });
  item.expiresAt = Math.min(item.expiresAt ?? world.now, world.now);
  item.leaving = 'ended';
  notifySubscription(world, subscription, 'itemsChanged');
}

export function abandon(world: World, purchase: Purchase): void {
  purchase.status = 'abandoned';
  if (purchase.kind === 'product') notifyProduct(world, purchase, 'canceled');
  else notifySubscription(world, purchase, 'pendingPurchaseCanceled');
}
