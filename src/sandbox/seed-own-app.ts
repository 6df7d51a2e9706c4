import { DAY, HOUR, nominalLength } from './calendar.js';
import {
  isActive,
  periodOf,
  regionsOf,
  type App,
  type CatalogPlan,
  type Offer,
} from './catalog.js';
import { SandboxError } from './errors.js';
import type { Purchase } from './model.js';
import { ageToNextChange } from './rules/ageing.js';
import { buy, type BuyOptions } from './rules/buy.js';
import { revoke } from './rules/changes.js';
import { trigger, type PurchaseEvent } from './rules/events.js';
import { findPurchase, save } from './rules/purchases.js';
import type { World } from './world.js';

type Step = PurchaseEvent | ((world: World, purchase: Purchase) => void);

/** It is played on each of the choices in turn, until the rules allow one. */
type Seed = [name: string, description: string, choices: BuyOptions[], ...since: Step[]];

const consume: Step = (world, purchase) => {
  if (purchase.kind === 'product') save(world, { ...purchase, consumed: true });
};
const refundAndRevoke: Step = (world, purchase) => {
  revoke(world, purchase, 'developer');
  save(world, purchase);
};
const reachBillingDate: Step = (world, purchase) => {
  if (purchase.kind === 'subscription') ageToNextChange(world, purchase);
  save(world, purchase);
};

function plansOnSale({ products }: App) {
  return products.flatMap(({ id, plans }) =>
    plans
      .filter((plan) => isActive(plan) && regionsOf(plan).length > 0)
      .map((plan) => ({ plan, options: { productId: id, planId: plan.id, acknowledged: true } })),
  );
}

/** To a dearer plan in the same region, and if possible to another product with the same period. */
const upgrade: Step = (world, { name, region, accountId, items: [item] }) => {
  const plans = plansOnSale(world.app).filter(
    ({ plan }) => plan.type === 'renewing' && regionsOf(plan).includes(region),
  );
  const own = plans.find(
    ({ options }) => options.productId === item.productId && options.planId === item.planId,
  )?.plan;
  const priceOf = (plan?: CatalogPlan) => BigInt(plan?.prices[region]?.micros ?? 0);
  const dearer = plans.filter(({ plan }) => priceOf(plan) > priceOf(own));
  const target = dearer.find(({ plan }) => plan.period === own?.period) ?? dearer[0];
  if (!target) throw new SandboxError('refused', `No plan costs more than that of ${name}.`);
  const description = `Upgrade of "${name}"`;
  buy(world, { ...target.options, name: 'upgraded', description, accountId, replaces: name });
};

function seedsFor(app: App): Seed[] {
  const onSale = plansOnSale(app);
  const plansThat = (fits: (plan: CatalogPlan) => unknown) =>
    onSale.filter(({ plan }) => fits(plan)).map(({ options }) => options);
  const offersThat = (fits: (offer: Offer) => boolean) =>
    onSale
      .filter(({ plan }) => plan.type === 'renewing')
      .flatMap(({ plan: { offers = [] }, options }) =>
        offers.filter(fits).map(({ id }) => ({ ...options, offerId: id })),
      );
  const startsFree = ({ phases }: Offer) =>
    Object.values(phases[0].prices).some((price) => price?.micros === '0');
  const but = (choices: BuyOptions[], changes: Partial<BuyOptions>) =>
    choices.map((options) => ({ ...options, ...changes }));

  const renewing = plansThat(({ type }) => type === 'renewing');
  const isYearly = (plan: CatalogPlan) =>
    plan.type === 'renewing' && nominalLength(periodOf(plan)) >= 360 * DAY;
  const pausable = plansThat((plan) => plan.type === 'renewing' && !isYearly(plan));
  const prepaid = plansThat(({ type }) => type === 'prepaid');
  const subscriptions = [...renewing, ...prepaid];
  const products = plansThat(({ type }) => type === 'buy');
  const several = plansThat(({ multiQuantity }) => multiQuantity);
  const fresh = { acknowledged: false };

  // prettier-ignore
  return [
    ['active', 'Renews by itself', renewing],
    ['unacknowledged', 'New, not yet acknowledged', but(subscriptions, fresh)],
    ['renewed', 'Has renewed three times', renewing, 'renew', 'renew', 'renew'],
    ['yearly', 'Renews every year', plansThat(isYearly)],
    ['trial', 'In its free trial', offersThat(startsFree)],
    ['intro', 'On the introductory price', offersThat((offer) => !startsFree(offer))],
    ['grace', 'Card declined, has access', renewing, 'grace'],
    ['on-hold', 'Card declined, no access', renewing, 'hold'],
    ['paused', 'Paused by the customer', pausable, 'pause', reachBillingDate],
    ['canceled', 'Canceled, with time left', renewing, 'cancel'],
    ['expired', 'Ran out', subscriptions, 'expire'],
    ['revoked', 'Refunded and revoked', subscriptions, refundAndRevoke],
    ['pending', 'First payment outstanding', but(prepaid, { ...fresh, pending: true })],
    ['prepaid', 'One prepaid period', prepaid],
    ['replaced', 'Gave way to "upgraded"', renewing, upgrade],
    ['instalments', 'Committed to instalments', plansThat(({ type }) => type === 'instalments')],
    ['price-change', 'A higher price awaits consent', renewing, 'raise-price'],
    ['transitional', 'On a plan that can transition', plansThat(({ transitionTarget }) => transitionTarget)],
    ['partially-refunded', 'A quarter refunded', subscriptions, 'console-refund'],
    ['chargeback', 'Charged back by the bank', [...subscriptions, ...products], 'chargeback'],
    ['disputed', 'A chargeback awaits review', [...subscriptions, ...products], 'dispute'],
    ['consumed', 'Paid and consumed', [...several, ...products], consume],
    ['product-pending', 'Payment outstanding', but(products, { ...fresh, pending: true })],
    ['promo', 'Promo code, so no order', but(products, { ...fresh, promo: true })],
    ['refunded', 'Refunded by Google', products, 'refund'],
    ['product', 'Paid, not yet acknowledged', but(products, fresh)],
    ['product-multi', 'Three, not yet consumed', but(several, { ...fresh, quantity: 3 })],
    ['owned', 'Paid and acknowledged', products],
  ];
}

/** Whether the rules allowed it. For example, a plan without a grace period cannot be in grace. */
function tryToPlay(world: World, options: BuyOptions, steps: Step[]): boolean {
  try {
    world.store.attempt(() => {
      const { token } = buy(world, options);
      for (const step of steps) {
        const purchase = findPurchase(world, token);
        if (typeof step === 'string') trigger(world, step, purchase);
        else step(world, purchase);
      }
    });
    return true;
  } catch (error) {
    if (error instanceof SandboxError) return false;
    throw error;
  }
}

/** Plays an hour ago each seed that the catalogue allows, through the ordinary rules. */
export function seedOwnApp(present: World): void {
  const world = { ...present, now: present.now - HOUR, silent: true };
  for (const [name, description, choices, ...since] of seedsFor(world.app)) {
    const who = { name, description, accountId: `user-${name}` };
    for (const options of choices) if (tryToPlay(world, { ...who, ...options }, since)) break;
  }
}
