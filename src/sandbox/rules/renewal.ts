import { addPeriod, MINUTE, nominalLength, periodEnd, type Period } from '../calendar.js';
import { graceOf, holdOf, lookUp, periodOf, priceIn, type App } from '../catalog.js';
import type { Cancellation, OrderLine, Phase, Subscription, SubscriptionItem } from '../model.js';
import { share } from '../money.js';
import type { World } from '../world.js';
import { notifySubscription, type SubscriptionEvent } from './notifications.js';
import { orderById, placeOrder } from './orders.js';
import { isCommitted, isPrepaid, ownedItems } from './purchases.js';
import { applyTransitions } from './transitions.js';

const TESTER = { renewals: 6, trial: 3 * MINUTE, grace: 5 * MINUTE, hold: 10 * MINUTE };

interface Cycle {
  phase: Phase;
  period: Period;
  price: bigint;
}

/** An item's next billing cycle: a phase of its offer, or else its plan. */
function nextCycle(app: App, { region }: Subscription, item: SubscriptionItem): Cycle {
  const { plan, offer } = lookUp(app, item);
  let cyclesSoFar = 0;
  const phase = offer?.phases.find(({ cycles }) => (cyclesSoFar += cycles) > item.cycles);
  if (!phase) return { phase: 'base', period: periodOf(plan), price: BigInt(item.price) };
  const price = BigInt(priceIn(phase, region).micros);
  return { phase: price ? 'intro' : 'trial', period: phase.period ?? periodOf(plan), price };
}

export function orderLine(
  { productId, planId, offerId, price }: SubscriptionItem,
  total: bigint,
  service: OrderLine['service'],
): OrderLine {
  return { productId, planId, offerId, listPrice: price, total: String(total), service };
}

/** The order for the cycle that starts at `from`. Add-ons follow the first item's dates. */
export function cycleLines(
  app: App,
  subscription: Subscription,
  from: number,
  extraTime = 0,
): OrderLine[] {
  const items = subscription.items.filter((item) => !item.leaving);
  const lead = nextCycle(app, subscription, items[0] ?? subscription.items[0]);
  const { tester } = subscription;
  const end =
    tester && lead.phase === 'trial' ? from + TESTER.trial : periodEnd(from, lead.period, tester);
  return items.map((item) => {
    const { phase, period, price } = nextCycle(app, subscription, item);
    const total = share(price, nominalLength(lead.period), nominalLength(period), subscription);
    return orderLine(item, total, { from, until: end + extraTime, phase });
  });
}

/** Takes the payment and gives each item the time that its line bought. */
export function charge(world: World, subscription: Subscription, lines: OrderLine[]): void {
  const orderId = placeOrder(world, subscription, lines);
  for (const { productId, planId, service } of lines) {
    const item = subscription.items.find(
      (it) => it.productId === productId && it.planId === planId,
    );
    if (!item || !service) continue;
    Object.assign(item, { orderId, expiresAt: service.until, phase: service.phase });
    if (service.phase !== 'proration') item.cycles++;
    subscription.paidUntil = service.until;
  }
  subscription.status = 'active';
  subscription.statusUntil = undefined;
}

/** Ends a subscription now. An item that had run out before keeps its expiry. */
export function end(world: World, subscription: Subscription, cancellation?: Cancellation): void {
  for (const item of ownedItems(subscription)) {
    item.expiresAt = Math.min(item.expiresAt ?? world.now, world.now);
  }
  dropDeclinedOrder(world, subscription);
  subscription.status = 'expired';
  subscription.statusUntil = undefined;
  subscription.scheduledCancellation = undefined;
  subscription.cancellation = cancellation ?? subscription.cancellation;
}

export function dropDeclinedOrder(world: World, subscription: Subscription): void {
  const order = orderById(world, subscription.declinedOrderId);
  if (order) world.orders.put(order.id, { ...order, canceledAt: world.now });
  subscription.declinedOrderId = undefined;
}

/** Retries a declined renewal with success. Grace keeps the billing date; hold moves it. */
export function recover(world: World, subscription: Subscription): void {
  const inGrace = subscription.status === 'grace';
  const from = inGrace ? subscription.paidUntil : world.now;
  charge(world, subscription, cycleLines(world.app, subscription, from));
  subscription.paidUntil = Math.max(subscription.paidUntil, world.now);
  notifySubscription(world, subscription, inGrace ? 'renewed' : 'recovered');
}

/** Moves a subscription on when its paid time, grace, hold or pause runs out. */
export function runOut(world: World, subscription: Subscription): void {
  const steps = { grace: startHold, hold: cancelBySystem, paused: resume };
  const { status } = subscription;
  const suspended = status === 'grace' || status === 'hold' || status === 'paused';
  const events = (suspended ? steps[status] : reachBillingDate)(world, subscription);
  for (const event of events) notifySubscription(world, subscription, event);
}

function reachBillingDate(world: World, subscription: Subscription): SubscriptionEvent[] {
  const { cancellation, scheduledCancellation, items } = subscription;
  if (cancellation || isPrepaid(world.app, subscription) || items.every((item) => item.leaving)) {
    end(world, subscription);
    return ['expired'];
  }
  if (scheduledCancellation && !isCommitted(world.app, subscription)) {
    end(world, subscription, scheduledCancellation);
    return ['canceled', 'expired'];
  }
  const outOfTestRenewals = subscription.tester && subscription.orderIds.length > TESTER.renewals;
  if (outOfTestRenewals || !applyPriceChanges(world, subscription)) {
    return cancelBySystem(world, subscription);
  }
  for (const item of items) if (item.leaving) item.leaving = 'ended';
  applyTransitions(world.app, subscription, world.now);

  if (subscription.pauseFor) {
    subscription.status = 'paused';
    subscription.statusUntil = world.now + subscription.pauseFor;
    subscription.pauseFor = undefined;
    return ['paused'];
  }
  if (tryPayment(world, subscription)) return ['renewed'];
  const graceEnd = addPeriod(world.now, graceOf(lookUp(world.app, items[0]).plan));
  if (graceEnd === world.now) return startHold(world, subscription);
  subscription.status = 'grace';
  subscription.statusUntil = subscription.tester ? world.now + TESTER.grace : graceEnd;
  for (const item of items) if (!item.leaving) item.expiresAt = subscription.statusUntil;
  return ['inGracePeriod'];
}

/** False when a higher price is due that the customer never accepted. */
function applyPriceChanges(world: World, { items }: Subscription): boolean {
  for (const item of items) {
    const change = item.priceChange;
    if (!change || change.from > world.now) continue;
    if (change.state === 'OUTSTANDING') return false;
    change.state = 'APPLIED';
    item.price = change.price;
  }
  return true;
}

function tryPayment(world: World, subscription: Subscription): boolean {
  const lines = cycleLines(world.app, subscription, world.now);
  if (subscription.cardDeclines) placeOrder(world, subscription, lines, 'declined');
  else charge(world, subscription, lines);
  return !subscription.cardDeclines;
}

function resume(world: World, subscription: Subscription): SubscriptionEvent[] {
  return tryPayment(world, subscription) ? ['recovered'] : startHold(world, subscription);
}

function startHold(world: World, subscription: Subscription): SubscriptionEvent[] {
  const holdEnd = addPeriod(world.now, holdOf(lookUp(world.app, subscription.items[0]).plan));
  if (holdEnd === world.now) return cancelBySystem(world, subscription);
  subscription.status = 'hold';
  subscription.statusUntil = subscription.tester ? world.now + TESTER.hold : holdEnd;
  return ['onHold'];
}

function cancelBySystem(world: World, subscription: Subscription): SubscriptionEvent[] {
  end(world, subscription, { by: 'system', at: world.now });
  return ['canceled', 'expired'];
}
