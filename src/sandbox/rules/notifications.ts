import { endLags } from '../faults.js';
import type { ProductPurchase, Subscription } from '../model.js';
import type { World } from '../world.js';

const SUBSCRIPTION_EVENTS = {
  recovered: 1,
  renewed: 2,
  canceled: 3,
  purchased: 4,
  onHold: 5,
  inGracePeriod: 6,
  restarted: 7,
  deferred: 9,
  paused: 10,
  pauseScheduleChanged: 11,
  revoked: 12,
  expired: 13,
  itemsChanged: 17,
  cancellationScheduled: 18,
  priceChangeUpdated: 19,
  pendingPurchaseCanceled: 20,
  planTransitionUpdated: 21,
};

export type SubscriptionEvent = keyof typeof SUBSCRIPTION_EVENTS;

interface Notification {
  subscriptionNotification?: { notificationType: number };
  oneTimeProductNotification?: { notificationType: number };
  voidedPurchaseNotification?: object;
  pendingRefundReviewNotification?: object;
}

/** Google's name for a notification's type, such as `SUBSCRIPTION_IN_GRACE_PERIOD`. */
export function notificationName(notification: Notification): string {
  const { subscriptionNotification: subscription, oneTimeProductNotification: product } =
    notification;
  if (subscription) {
    const [event = ''] =
      Object.entries(SUBSCRIPTION_EVENTS).find(
        ([, type]) => type === subscription.notificationType,
      ) ?? [];
    return `SUBSCRIPTION_${event.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
  }
  if (product)
    return `ONE_TIME_PRODUCT_${product.notificationType === 1 ? 'PURCHASED' : 'CANCELED'}`;
  if (notification.voidedPurchaseNotification) return 'VOIDED_PURCHASE';
  return notification.pendingRefundReviewNotification ? 'PENDING_REFUND_REVIEW' : 'TEST';
}

/** Puts a real-time developer notification on the app's topic. */
export function publish(world: World, payload: object, tester?: boolean): void {
  if (world.silent) return;
  // A backend reads as soon as it is notified, and no earlier write may hide this change from it.
  endLags(world, Infinity);
  const position = ++world.state.counters.message;
  const message = {
    position,
    // Ids must not repeat after a reset, or a listener would drop the new messages as duplicates.
    id: String(BigInt(world.state.createdAt) * 10_000n + BigInt(position)),
    publishedAt: world.now,
    tester,
    notification: {
      version: '1.0',
      packageName: world.app.packageName,
      eventTimeMillis: String(world.now),
      ...payload,
    },
  };
  world.messages.put(String(position), message);
}

/** What "Send test notification" in Play Console publishes. */
export function publishTest(world: World): void {
  publish(world, { testNotification: { version: '1.0' } });
}

export function notifySubscription(
  world: World,
  { token, tester }: Subscription,
  event: SubscriptionEvent,
) {
  const notificationType = SUBSCRIPTION_EVENTS[event];
  publish(
    world,
    {
      subscriptionNotification: { version: '1.0', notificationType, purchaseToken: token },
    },
    tester,
  );
}

export function notifyProduct(
  world: World,
  { token, items, tester }: ProductPurchase,
  event: 'purchased' | 'canceled',
) {
  publish(
    world,
    {
      oneTimeProductNotification: {
        version: '1.0',
        notificationType: event === 'purchased' ? 1 : 2,
        purchaseToken: token,
        sku: items.length === 1 ? items[0].productId : undefined,
      },
    },
    tester,
  );
}
