import { DAY, periodEnd } from '../calendar.js';
import { lookUp, periodOf, priceIn, type App } from '../catalog.js';
import type { Subscription, SubscriptionItem, Transition } from '../model.js';

/** Google tells the customer this long before the renewal. */
const NOTICE = 30 * DAY;

/** The first renewal on or after the time that was asked for. It moves with the billing date. */
export function expectedAt(
  app: App,
  { paidUntil, tester }: Subscription,
  item: SubscriptionItem,
  { from }: Transition,
): number {
  // A tester's periods last minutes, and end after a few renewals anyway.
  if (tester) return Math.max(paidUntil, from);
  const period = periodOf(lookUp(app, item).plan);
  let renewal = paidUntil;
  while (renewal < from) renewal = periodEnd(renewal, period, false);
  return renewal;
}

export function isAnnounced({ offerId }: Transition, expected: number, now: number): boolean {
  return offerId !== undefined || expected - now <= NOTICE;
}

/** At a renewal: moves each item whose transition is due, under the same token. */
export function applyTransitions(app: App, subscription: Subscription, now: number): void {
  for (const item of subscription.items) {
    const { transition } = item;
    if (!transition || transition.from > now) continue;
    const { productId, planId, offerId } = transition;
    // An offer keeps the subscriber's own price for when its discount has ended.
    if (!offerId) item.price = priceIn(lookUp(app, transition).plan, subscription.region).micros;
    Object.assign(item, { productId, planId, offerId, cycles: 0, transition: undefined });
  }
}
