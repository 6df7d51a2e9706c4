import { readPeriod } from '../../billing/catalog/describe.js';
import {
  termsIn,
  type CatalogName,
  type CatalogPlan,
  type Product,
} from '../../billing/catalog/catalog.js';
import { subtractDuration } from '../../support/time/duration.js';
import type { Money } from '../../billing/money/money.js';
import { hasRefund, type Order } from '../../billing/purchase/order.js';
import type { PlanSwitch, PricedPlan } from '../../billing/catalog/plan-change.js';
import type { Item, Purchase } from '../../billing/purchase/purchase.js';
import { formatDay, formatTime } from '../../support/time/time.js';
import type { Ref } from '../../intake/ref.js';
import { paidWithoutAddedTax } from '../../play/api/orders.js';
import { badInput, problemOf, type PlaybillError } from '../../support/errors.js';
import { listOf } from '../../support/words.js';
import { findPlan, findProduct, readCatalog } from './catalog.js';
import { findPurchase, locate, readOrder } from '../../actions/purchase/lookup.js';
import { indexPurchase } from '../../actions/purchase/user-index.js';
import { refusal } from '../../actions/purchase/purchase-write.js';
import type { Session } from '../../writes/session.js';

export interface SwitchRequest {
  ref: Ref;
  target: CatalogName;
  /** Which product is replaced, when the purchase has add-ons. */
  item: string | null;
  /** Default: now. */
  at: Date | null;
}

export interface FoundSwitch {
  change: PlanSwitch;
  purchase: Purchase;
  warnings: string[];
}

/** Gathers from a purchase, its order and the catalogue all that an estimate needs. */
export async function readSwitch(session: Session, request: SwitchRequest): Promise<FoundSwitch> {
  const { target } = request;
  const purchase = await findPurchase(session, await locate(session, request.ref));
  await indexPurchase(session, purchase);
  const at = momentOfChange(request.at, session.now());
  const { item, paidUntil } = replacedItem(purchase, request, at);
  const { packageName, region } = purchase;
  if (!region) throw cannotEstimate('Google does not say where this subscription was bought.');

  const scope = { packageName, kinds: ['subscription'] as const, withOffers: false };
  const catalog = await readCatalog(session, scope);
  const current = findProduct(catalog, item.productId, 'subscription');
  const from = toPricedPlan(current, findPlan(current, item.planId ?? ''), region, item.price);
  const to = targetPlan(findProduct(catalog, target.productId, 'subscription'), target, region);
  if (from.name === to.name && to.type !== 'prepaid') {
    throw refusal(`The customer is already on ${to.name ?? ''}.`, 'Name another plan with --to.');
  }
  if (from.price.currency !== to.price.currency) {
    throw cannotEstimate(
      `The customer pays in ${from.price.currency}, but the new plan is priced in ${to.price.currency}.`,
    );
  }

  const warnings = warningsFor(purchase, item);
  const atListPrice = {
    value: from.price,
    from: subtractDuration(paidUntil, from.period),
    until: paidUntil,
  };
  const order = await paidOrder(session, purchase, item, warnings);
  const paid = (order && paymentFor(item, order, atListPrice, at)) ?? atListPrice;
  const sameSubscription = item.productId === target.productId;
  const change = { from, to, sameSubscription, inTrial: item.phase === 'trial', paid, at };
  return { change, purchase, warnings };
}

/** Today's date means now. */
function momentOfChange(asked: Date | null, now: Date): Date {
  if (asked && asked >= now) return asked;
  if (!asked || formatDay(asked) === formatDay(now)) return now;
  throw badInput('--at is in the past.', 'For a past change, give the prices and dates instead.');
}

function replacedItem(purchase: Purchase, { item: named, target }: SwitchRequest, at: Date) {
  if (purchase.kind !== 'subscription') {
    throw refusal('This is a one-time product.', 'Only a subscription can change plans.');
  }
  if (purchase.entitled === null) throw cannotEstimate(purchase.explanation);
  if (!purchase.entitled || purchase.state === 'grace') {
    throw refusal(
      `No paid time is left to carry over. ${purchase.explanation}`,
      `Expect the full price of the new plan: see playbill catalog show ${target.productId}`,
    );
  }
  const held = purchase.items.filter(({ entitled }) => entitled);
  const wanted = named ?? (held.length === 1 ? held[0] : target)?.productId;
  const item = held.find(({ productId }) => productId === wanted);
  if (!item) {
    const ids = held.map(({ productId }) => productId);
    throw badInput(
      named ? `The purchase does not hold ${named}.` : 'The purchase has add-ons.',
      `Say which product is replaced: --item ${listOf(ids, 'or')}.`,
    );
  }
  if (
    item.productId !== target.productId &&
    held.some((one) => one.productId === target.productId)
  ) {
    throw refusal(`The purchase already holds ${target.productId}.`, 'Name another with --to.');
  }
  if (!item.expiresAt) throw cannotEstimate('Google does not say when the paid time ends.');
  if (item.expiresAt <= at) {
    throw badInput(
      `The paid time ends on ${formatTime(item.expiresAt)}, before the change.`,
      'Give an earlier --at, or estimate a later period from prices and dates.',
    );
  }
  return { item, paidUntil: item.expiresAt };
}

function targetPlan(product: Product, { productId, planId }: CatalogName, region: string) {
  const onSale = product.plans.filter(
    (plan) => plan.state === 'active' && termsIn(plan, region)?.available,
  );
  const names = onSale.map((plan) => `${productId}:${plan.planId}`);
  const choose = `Use --to ${listOf(names, 'or')}.`;
  if (planId === null && onSale.length > 1) {
    throw badInput(`${productId} has several plans.`, choose);
  }
  const plan = planId === null ? onSale[0] : findPlan(product, planId);
  if (plan && onSale.includes(plan)) return toPricedPlan(product, plan, region, null);
  throw refusal(
    `${productId}${planId ? `:${planId}` : ''} is not on sale in the customer's region, ${region}.`,
    onSale.length > 0 ? choose : `See playbill catalog list --region ${region}`,
  );
}

/** `ownPrice` is what this customer renews at, which may be older than the catalogue's price. */
function toPricedPlan(
  product: Product,
  plan: CatalogPlan,
  region: string,
  ownPrice: Money | null,
): PricedPlan {
  const name = `${product.productId}:${plan.planId}`;
  const price = ownPrice?.micros ? ownPrice : termsIn(plan, region)?.price;
  const period = readPeriod(plan.period);
  const { type } = plan;
  const isKnown = type === 'auto-renewing' || type === 'prepaid' || type === 'instalments';
  if (isKnown && period && price && price.micros > 0n) return { name, type, price, period };
  throw cannotEstimate(`The catalogue has no price and period for ${name} in ${region}.`);
}

/**
 * The order that says what the current period cost. None is read in a trial, after an
 * earlier change or with top-ups, as the time left is then worth more than the last order.
 */
async function paidOrder(session: Session, purchase: Purchase, item: Item, warnings: string[]) {
  if (item.phase === 'trial' || item.phase === 'proration' || item.plan === 'prepaid') return null;
  const orderId = item.orderId ?? purchase.orderId;
  if (!orderId) return null;
  try {
    const order = await readOrder(session, purchase.packageName, orderId);
    if (hasRefund(order)) {
      warnings.push('The latest order was refunded, wholly or in part, so Google may credit less.');
    }
    return order;
  } catch (error) {
    const { code, message } = problemOf(error);
    if (code === 'interrupted') throw error;
    warnings.push(`The order could not be read, so the list price stands in for it. ${message}`);
    return null;
  }
}

function paymentFor(item: Item, order: Order, usual: PlanSwitch['paid'], at: Date) {
  const value = paidWithoutAddedTax(order, item.productId);
  const from = order.items.find(({ productId }) => productId === item.productId)?.periodStart;
  const usable = value?.currency === usual.value.currency && from && from <= at;
  return usable ? { value, from, until: usual.until } : null;
}

function warningsFor(purchase: Purchase, item: Item): string[] {
  const remaining = item.instalments?.remaining ?? 0;
  const possible: [unknown, string][] = [
    [
      !purchase.acknowledged,
      'Google allows no plan change until the current purchase is acknowledged.',
    ],
    [purchase.test, "A licence tester's periods last minutes, so these dates will not hold."],
    [
      purchase.items.filter(({ entitled }) => entitled).length > 1,
      `Only ${item.productId} is counted. With add-ons, all items must keep one billing period.`,
    ],
    [item.replacedBy, `A change to ${item.replacedBy ?? ''} is already scheduled.`],
    [
      remaining > 0,
      `The customer is committed to ${remaining} more instalments, which are not counted here.`,
    ],
  ];
  return possible.filter(([applies]) => applies).map(([, text]) => text);
}

function cannotEstimate(message: string): PlaybillError {
  return refusal(message, 'Give the prices and dates yourself: see playbill plan-change --help.');
}
