import { addPeriod, DAY } from '../calendar.js';
import type { Offer } from '../catalog.js';
import {
  isActive,
  isPerUserOffer,
  isRetentionOffer,
  lookUp,
  periodOf,
  regionsOf,
} from '../catalog.js';
import { SandboxError } from '../errors.js';
import { opaque } from '../ids.js';
import type { Order, Purchase, Subscription } from '../model.js';
import { share } from '../money.js';
import type { World } from '../world.js';
import { AGEING_EVENTS } from './ageing.js';
import { pay } from './buy.js';
import { abandon, cancel, revoke } from './changes.js';
import { notifySubscription, publish } from './notifications.js';
import { orderById, payBack, recordVoid, totalOf } from './orders.js';
import { isHeld, isPrepaid, save, whyNotHeld } from './purchases.js';
import { recover, runOut } from './renewal.js';

export interface EventOptions {
  /** For `refund`: how many units of a multi-quantity purchase. */
  quantity?: number;
  /** For `pause`: its length in milliseconds. Default: 30 days. */
  duration?: number;
}

type Handler = (world: World, purchase: Purchase, options: EventOptions) => void;

const PRICE_NOTICE = 37 * DAY;

function refuseUnless(
  condition: unknown,
  purchase: Purchase,
  objection: string,
): asserts condition {
  if (!condition) throw new SandboxError('refused', `${purchase.name} ${objection}.`);
}

function requireRenewing(world: World, purchase: Purchase): Subscription {
  refuseUnless(purchase.kind === 'subscription', purchase, 'is not a subscription');
  refuseUnless(!isPrepaid(world.app, purchase), purchase, 'is prepaid, so it never renews');
  refuseUnless(isHeld(purchase), purchase, whyNotHeld(purchase));
  return purchase;
}

function refundableOrder(world: World, purchase: Purchase): Order {
  const order = orderById(world, purchase.latestPaidOrderId);
  refuseUnless(order, purchase, 'has no paid order');
  refuseUnless(!order.refund, purchase, 'has had its latest order refunded');
  return order;
}

function takeBack(world: World, purchase: Purchase, cause: 'remorse' | 'accident' | 'chargeback') {
  const order = refundableOrder(world, purchase);
  if (isHeld(purchase)) {
    revoke(world, purchase, cause);
    return;
  }
  payBack(world, order, { chargeback: cause === 'chargeback' });
  recordVoid(world, purchase, order, cause);
}

/** What the customer, the bank or Play Console can do to a purchase, outside the API. */
const HANDLERS = {
  ...AGEING_EVENTS,
  pay(world, purchase) {
    refuseUnless(purchase.status === 'pending', purchase, 'is not waiting for payment');
    pay(world, purchase);
  },
  abandon(world, purchase) {
    refuseUnless(purchase.status === 'pending', purchase, 'is not waiting for payment');
    abandon(world, purchase);
  },
  'decline-card'(world, purchase) {
    requireRenewing(world, purchase).cardDeclines = true;
  },
  'fix-card'(world, purchase) {
    const subscription = requireRenewing(world, purchase);
    refuseUnless(subscription.cardDeclines, purchase, 'has a card that works');
    subscription.cardDeclines = undefined;
    if (subscription.declinedOrderId) recover(world, subscription);
  },
  cancel(world, purchase) {
    const subscription = requireRenewing(world, purchase);
    const canceled = subscription.cancellation ?? subscription.scheduledCancellation;
    refuseUnless(!canceled, purchase, 'is already canceled');
    const surveyReason = 'CANCEL_SURVEY_REASON_COST_RELATED';
    cancel(world, subscription, { by: 'user', at: world.now, restorable: true, surveyReason });
  },
  restore(world, purchase) {
    const subscription = requireRenewing(world, purchase);
    const canceled = subscription.cancellation ?? subscription.scheduledCancellation;
    refuseUnless(canceled, purchase, 'is not canceled');
    refuseUnless(canceled.restorable, purchase, 'was canceled for good by the developer');
    subscription.cancellation = subscription.scheduledCancellation = undefined;
    notifySubscription(world, subscription, 'restarted');
  },
  pause(world, purchase, { duration = 30 * DAY }) {
    const subscription = requireRenewing(world, purchase);
    const running = subscription.status === 'active' && !subscription.cancellation;
    refuseUnless(running, purchase, 'is not active and renewing');
    refuseUnless(
      duration >= 7 * DAY && duration <= 93 * DAY,
      purchase,
      'can pause for 7 to 93 days',
    );
    subscription.pauseFor = duration;
    notifySubscription(world, subscription, 'pauseScheduleChanged');
  },
  resume(world, purchase) {
    const subscription = requireRenewing(world, purchase);
    if (subscription.status === 'paused') {
      runOut(world, subscription);
      return;
    }
    refuseUnless(subscription.pauseFor, purchase, 'is not paused');
    subscription.pauseFor = undefined;
    notifySubscription(world, subscription, 'pauseScheduleChanged');
  },
  'raise-price'(world, purchase) {
    const subscription = requireRenewing(world, purchase);
    const [item] = subscription.items;
    refuseUnless(!item.priceChange, purchase, 'has had its price raised before');
    const { plan } = lookUp(world.app, item);
    let from = subscription.paidUntil;
    while (from < world.now + PRICE_NOTICE) from = addPeriod(from, periodOf(plan));
    const step =
      world.app.priceSteps?.[purchase.region] ?? share(BigInt(item.price), 1, 5, purchase);
    const price = String(BigInt(item.price) + BigInt(step));
    item.priceChange = { price, state: 'OUTSTANDING', from };
    notifySubscription(world, subscription, 'priceChangeUpdated');
  },
  'accept-price'(world, purchase) {
    const subscription = requireRenewing(world, purchase);
    const change = subscription.items[0].priceChange;
    refuseUnless(change?.state === 'OUTSTANDING', purchase, 'has no new price to accept');
    change.state = 'CONFIRMED';
    notifySubscription(world, subscription, 'priceChangeUpdated');
  },
  'accept-offer'(world, purchase) {
    const subscription = requireRenewing(world, purchase);
    const [item] = subscription.items;
    const shown = (lookUp(world.app, item).plan.offers ?? []).filter(
      (offer) => isActive(offer) && regionsOf(offer).includes(purchase.region),
    );
    const isAimed = ({ id }: Offer) => item.targetedOffers?.some(({ offerId }) => offerId === id);
    const offer =
      shown.find(isAimed) ?? shown.find((one) => isRetentionOffer(one) && !isPerUserOffer(one));
    refuseUnless(offer, purchase, 'has no retention offer to accept');
    refuseUnless(!item.transition, purchase, 'has a transition pending already');
    const { productId, planId } = item;
    item.transition = { productId, planId, offerId: offer.id, from: world.now };
    notifySubscription(world, subscription, 'planTransitionUpdated');
  },
  refund(world, purchase, { quantity }) {
    if (quantity === undefined) {
      takeBack(world, purchase, 'remorse');
      return;
    }
    refuseUnless(purchase.kind === 'product', purchase, 'has no quantity');
    const order = refundableOrder(world, purchase);
    const left = purchase.quantity - purchase.refundedQuantity;
    const possible = Number.isInteger(quantity) && quantity >= 1 && quantity <= left;
    refuseUnless(possible, purchase, `has ${left} left to refund`);
    if (quantity === left) {
      takeBack(world, purchase, 'accident');
      return;
    }
    purchase.refundedQuantity += quantity;
    const amount = share(totalOf(order), quantity, purchase.quantity, order);
    payBack(world, order, { amount });
    recordVoid(world, purchase, order, 'accident', quantity);
  },
  'console-refund'(world, purchase) {
    const order = refundableOrder(world, purchase);
    payBack(world, order, { amount: share(totalOf(order), 1, 4, order) });
  },
  dispute(world, purchase) {
    const order = refundableOrder(world, purchase);
    order.review ??= { token: opaque(`review:${order.id}`, 64), openedAt: world.now };
    const { openedAt } = order.review;
    refuseUnless(world.now < openedAt + DAY, purchase, 'had a review, whose 24 hours are over');
    world.orders.put(order.id, order);
    // An open review is announced again. That is how anyone hears of the seeded one.
    publish(
      { ...world, now: openedAt },
      {
        pendingRefundReviewNotification: {
          version: '1.0',
          pendingRefundToken: order.review.token,
          orderId: order.id,
          refundReason: 7,
          obfuscatedAccountId: purchase.accountId,
          obfuscatedProfileId: purchase.profileId,
        },
      },
      purchase.tester,
    );
  },
  chargeback(world, purchase) {
    takeBack(world, purchase, 'chargeback');
  },
} satisfies Record<string, Handler>;

export type PurchaseEvent = keyof typeof HANDLERS;
export const PURCHASE_EVENTS = Object.keys(HANDLERS) as PurchaseEvent[];

export function trigger(
  world: World,
  event: PurchaseEvent,
  purchase: Purchase,
  options: EventOptions = {},
): void {
  const handlers: Record<PurchaseEvent, Handler> = HANDLERS;
  handlers[event](world, purchase, options);
  save(world, purchase);
}
