import { nominalLength, periodEnd } from '../calendar.js';
import { lookUp, periodOf, type App } from '../catalog.js';
import { SandboxError } from '../errors.js';
import type { OrderLine, ReplacementMode, Subscription, SubscriptionItem } from '../model.js';
import { share } from '../money.js';
import type { World } from '../world.js';
import { notifySubscription } from './notifications.js';
import { unusedValue } from './orders.js';
import { isHeld, isPrepaid, ownedItems, save } from './purchases.js';
import { charge, cycleLines, end, orderLine } from './renewal.js';

const planPeriod = (app: App, item: SubscriptionItem) => periodOf(lookUp(app, item).plan);
const mainItemOf = (subscription: Subscription) =>
  ownedItems(subscription)[0] ?? subscription.items[0];
const samePlan = (a: SubscriptionItem, b: SubscriptionItem) =>
  a.productId === b.productId && a.planId === b.planId;

/** The mode that Play allows for every change between these two plans. */
export function defaultMode(app: App, old: Subscription, next: Subscription): ReplacementMode {
  const from = mainItemOf(old);
  const to = next.items[0];
  if (isPrepaid(app, next)) return 'CHARGE_FULL_PRICE';
  if (samePlan(from, to)) return 'KEEP_EXISTING';
  return from.productId === to.productId ? 'WITHOUT_PRORATION' : 'WITH_TIME_PRORATION';
}

export function checkReplacement(
  app: App,
  old: Subscription,
  next: Subscription,
  mode: ReplacementMode,
) {
  const objection = whyNotAllowed(app, old, next, mode);
  if (objection) throw new SandboxError('refused', objection);
}

function whyNotAllowed(app: App, old: Subscription, next: Subscription, mode: ReplacementMode) {
  const from = mainItemOf(old);
  const to = next.items[0];
  if (!isHeld(old)) return `${old.name} is not a running subscription, so it cannot be replaced.`;
  if (!old.acknowledged) return `${old.name} cannot be replaced until it is acknowledged.`;
  if (old.region !== next.region) return `${old.name} was bought in ${old.region}.`;
  if (mode === 'CHARGE_FULL_PRICE') return undefined;
  if (isPrepaid(app, next)) return 'A change to a prepaid plan allows only CHARGE_FULL_PRICE.';
  if (mode === 'KEEP_EXISTING') {
    return samePlan(from, to) ? undefined : 'KEEP_EXISTING needs the same product and plan.';
  }
  if (from.productId === to.productId && mode !== 'WITHOUT_PRORATION') {
    return 'A change within one subscription allows only CHARGE_FULL_PRICE and WITHOUT_PRORATION.';
  }
  const dearer =
    BigInt(to.price) * BigInt(nominalLength(planPeriod(app, from))) >
    BigInt(from.price) * BigInt(nominalLength(planPeriod(app, to)));
  if (mode === 'CHARGE_PRORATED_PRICE' && !dearer) {
    return 'CHARGE_PRORATED_PRICE needs a plan that costs more per day.';
  }
  return undefined;
}

/** Starts `next` with what is left of `old`, which expires at once whatever the mode. */
export function replace(
  world: World,
  old: Subscription,
  next: Subscription,
  mode: ReplacementMode,
) {
  const { productId, planId, offerId } = mainItemOf(old);
  next.items[0].replaces = { productId, planId, offerId, mode };
  if (isPrepaid(world.app, old) && productId === next.items[0].productId)
    next.extendableFrom = old.paidUntil;
  charge(world, next, firstLines(world, old, next, mode));
  end(world, old, { by: 'replacement', at: world.now });
  notifySubscription(world, old, 'expired');
  save(world, old);
}

function firstLines(
  world: World,
  old: Subscription,
  next: Subscription,
  mode: ReplacementMode,
): OrderLine[] {
  const { now } = world;
  const from = mainItemOf(old);
  const to = next.items[0];
  const timeLeft = Math.max(0, old.paidUntil - now);
  const credit = unusedValue(world, from);
  const lengthOf = (item: SubscriptionItem) =>
    periodEnd(now, planPeriod(world.app, item), next.tester) - now;
  const creditAsTime = Number((credit * BigInt(lengthOf(to))) / BigInt(to.price));
  if (mode === 'CHARGE_FULL_PRICE') {
    return cycleLines(
      world.app,
      next,
      now,
      from.productId === to.productId ? timeLeft : creditAsTime,
    );
  }

  const length = mode === 'WITH_TIME_PRORATION' ? creditAsTime : timeLeft;
  const service = { from: now, until: now + length, phase: 'proration' as const };
  const priceOfRest = (item: SubscriptionItem) =>
    share(BigInt(item.price), length, lengthOf(item), next);
  const owned = ownedItems(old);
  const lines = next.items.flatMap((item) => {
    if (item !== to) {
      const kept = owned.some((other) => samePlan(other, item));
      return orderLine(item, kept ? 0n : priceOfRest(item), service);
    }
    if (mode === 'DEFERRED') return [];
    const due = mode === 'CHARGE_PRORATED_PRICE' ? priceOfRest(item) - credit : 0n;
    return orderLine(item, due > 0n ? due : 0n, service);
  });

  // What was paid for and is not in the new purchase stays until the billing date.
  for (const item of owned) {
    const stays =
      item === from ? mode === 'DEFERRED' : !next.items.some((other) => samePlan(other, item));
    if (!stays) continue;
    next.items.push({
      ...item,
      replaces: undefined,
      leaving: item === from ? 'replaced' : 'removed',
    });
    lines.push(orderLine(item, 0n, service));
  }
  return lines;
}
