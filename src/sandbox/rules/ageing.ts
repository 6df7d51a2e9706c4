import { graceOf, holdOf, lookUp } from '../catalog.js';
import { SandboxError } from '../errors.js';
import type { Purchase, Subscription } from '../model.js';
import type { World } from '../world.js';
import { cancel } from './changes.js';
import { isHeld, isPrepaid, whyNotHeld } from './purchases.js';
import { runOut } from './renewal.js';

/**
 * Events that take time. Moving the clock would put every expiry in the real future, so these move
 * one subscription's history back instead, until its next change falls due now.
 */

const TIME_FIELD = /^(at|from|until)$|(At|By|From|Until)$/;

function moveBack(document: object, by: number): void {
  const fields = document as Record<string, unknown>;
  for (const [name, value] of Object.entries(fields)) {
    if (typeof value === 'number' && TIME_FIELD.test(name)) fields[name] = value - by;
    else if (typeof value === 'object' && value) moveBack(value, by);
  }
}

export function ageToNextChange(world: World, subscription: Subscription): void {
  const wait = (subscription.statusUntil ?? subscription.paidUntil) - world.now;
  // Through JSON, as two fields may hold one object, whose times would then move twice.
  Object.assign(subscription, JSON.parse(JSON.stringify(subscription)));
  moveBack(subscription, wait);
  for (const order of subscription.orderIds.flatMap((id) => world.orders.get(id) ?? [])) {
    moveBack(order, wait);
    world.orders.put(order.id, order);
  }
  runOut(world, subscription);
}

const refusal = ({ name }: Purchase, objection: string, hint?: string) =>
  new SandboxError('refused', `${name} ${objection}.`, hint);

const first = (event: string, { name }: Purchase) =>
  `First run: playbill sandbox trigger ${event} ${name}`;

function running(purchase: Purchase): Subscription {
  if (purchase.kind !== 'subscription') throw refusal(purchase, 'is not a subscription');
  if (!isHeld(purchase)) throw refusal(purchase, whyNotHeld(purchase));
  if (!purchase.acknowledged) {
    throw refusal(
      purchase,
      'is not acknowledged, so Google would refund it before its billing date',
      `Have your backend acknowledge it, or run: playbill --sandbox acknowledge ${purchase.name}`,
    );
  }
  return purchase;
}

/** A subscription whose next billing date brings a charge. */
function billable(world: World, purchase: Purchase): Subscription {
  const subscription = running(purchase);
  if (isPrepaid(world.app, subscription)) throw refusal(purchase, 'is prepaid, so it never renews');
  if (subscription.cancellation) throw refusal(purchase, 'is canceled', first('restore', purchase));
  if (subscription.status === 'paused' || subscription.pauseFor) {
    throw refusal(purchase, 'is paused, or is about to be', first('resume', purchase));
  }
  return subscription;
}

/** The caller's transaction undoes the ageing when this throws. */
function ageWithoutEnding(world: World, subscription: Subscription): void {
  ageToNextChange(world, subscription);
  if (isHeld(subscription)) return;
  const priceRefused = subscription.items.some((item) => item.priceChange?.state === 'OUTSTANDING');
  throw refusal(
    subscription,
    'ends at its next billing date',
    priceRefused
      ? first('accept-price', subscription)
      : `To end it, run: playbill sandbox trigger expire ${subscription.name}`,
  );
}

function declineUntil(status: 'grace' | 'hold', world: World, purchase: Purchase): void {
  const subscription = billable(world, purchase);
  if (subscription.status === status || subscription.status === 'hold') {
    const state = subscription.status === 'hold' ? 'on hold' : 'in grace';
    throw refusal(purchase, `is already ${state}`, first('fix-card', purchase));
  }
  const { plan } = lookUp(world.app, subscription.items[0]);
  if (/^P0\D$/.test(status === 'grace' ? graceOf(plan) : holdOf(plan))) {
    throw refusal(purchase, `is on the plan ${plan.id}, which has no ${status} period`);
  }
  subscription.cardDeclines = true;
  do ageWithoutEnding(world, subscription);
  while ((subscription.status as string) !== status);
}

export const AGEING_EVENTS = {
  renew(world: World, purchase: Purchase): void {
    const subscription = billable(world, purchase);
    if (subscription.cardDeclines) {
      throw refusal(purchase, 'has a card that is declined', first('fix-card', purchase));
    }
    ageWithoutEnding(world, subscription);
  },
  grace: (world: World, purchase: Purchase): void => declineUntil('grace', world, purchase),
  hold: (world: World, purchase: Purchase): void => declineUntil('hold', world, purchase),
  expire(world: World, purchase: Purchase): void {
    const subscription = running(purchase);
    const { cancellation, scheduledCancellation, declinedOrderId } = subscription;
    const endsByItself = cancellation ?? scheduledCancellation ?? declinedOrderId;
    if (!endsByItself && !isPrepaid(world.app, subscription)) {
      cancel(world, subscription, { by: 'user', at: world.now, restorable: true });
    }
    while (isHeld(subscription)) ageToNextChange(world, subscription);
  },
};
