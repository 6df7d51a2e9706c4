import { DAY, HOUR, nominalLength } from './calendar.js';
import { isActive, periodOf, regionsOf, type App, type CatalogPlan } from './catalog.js';
import { SandboxError } from './errors.js';
import { buy, type BuyOptions } from './rules/buy.js';
import { revoke } from './rules/changes.js';
import { trigger, type PurchaseEvent } from './rules/events.js';
import { save } from './rules/purchases.js';
import type { World } from './world.js';

type Step = PurchaseEvent | 'consume' | 'revoke';

/** Without `options`, the catalogue sells nothing that could be in that state. */
type Seed = [name: string, description: string, options: BuyOptions | undefined, ...since: Step[]];

function seedsFor({ products }: App): Seed[] {
  const onSale = products.flatMap(({ id, plans }) =>
    plans
      .filter((plan) => isActive(plan) && regionsOf(plan).length > 0)
      .map((plan) => ({ plan, options: { productId: id, planId: plan.id, acknowledged: true } })),
  );
  const planThat = (fits: (plan: CatalogPlan, productId: string) => unknown) =>
    onSale.find(({ plan, options }) => fits(plan, options.productId))?.options;
  const withOffer = (isFree: boolean) =>
    onSale.flatMap(({ plan, options }) =>
      (plan.type === 'renewing' ? (plan.offers ?? []) : [])
        .filter((offer) => isActive(offer) && regionsOf(offer).length > 0)
        .filter(
          ({ phases }) =>
            Object.values(phases[0].prices).some((price) => price?.micros === '0') === isFree,
        )
        .map((offer) => ({ ...options, offerId: offer.id })),
    )[0];
  const but = (options: BuyOptions | undefined, changes: Partial<BuyOptions>) =>
    options && { ...options, ...changes };

  const renewing = planThat(({ type }) => type === 'renewing');
  const other = planThat(({ type }, id) => type === 'renewing' && id !== renewing?.productId);
  const yearly = planThat(
    (plan) => plan.type === 'renewing' && nominalLength(periodOf(plan)) >= 360 * DAY,
  );
  const prepaid = planThat(({ type }) => type === 'prepaid');
  const product = planThat(({ type }) => type === 'buy');
  const several = planThat(({ multiQuantity }) => multiQuantity);
  const fresh = { acknowledged: false };

  // prettier-ignore
  return [
    ['active', 'Renews by itself', renewing],
    ['unacknowledged', 'New, not yet acknowledged', but(renewing ?? prepaid, fresh)],
    ['renewed', 'Has renewed three times', renewing, 'renew', 'renew', 'renew'],
    ['yearly', 'Renews every year', yearly],
    ['trial', 'In its free trial', withOffer(true)],
    ['intro', 'On the introductory price', withOffer(false)],
    ['grace', 'Card declined, has access', renewing, 'grace'],
    ['on-hold', 'Card declined, no access', renewing, 'hold'],
    ['canceled', 'Canceled, with time left', renewing, 'cancel'],
    ['expired', 'Ran out', renewing ?? prepaid, 'expire'],
    ['revoked', 'Refunded and revoked', renewing ?? prepaid, 'revoke'],
    ['pending', 'First payment outstanding', but(prepaid, { ...fresh, pending: true })],
    ['prepaid', 'One prepaid period', prepaid],
    ['replaced', 'Gave way to "upgraded"', other && renewing],
    ['upgraded', 'Plan change of "replaced"', but(other, { replaces: 'replaced', accountId: 'user-replaced' })],
    ['instalments', 'Committed to instalments', planThat(({ type }) => type === 'instalments')],
    ['price-change', 'A higher price awaits consent', renewing, 'raise-price'],
    ['partially-refunded', 'A quarter refunded', renewing ?? prepaid, 'console-refund'],
    ['chargeback', 'Charged back by the bank', renewing ?? prepaid ?? product, 'chargeback'],
    ['disputed', 'A chargeback awaits review', renewing ?? prepaid ?? product, 'dispute'],
    ['consumed', 'Paid and consumed', several ?? product, 'consume'],
    ['product-pending', 'Payment outstanding', but(product, { ...fresh, pending: true })],
    ['promo', 'Promo code, so no order', but(product, { ...fresh, promo: true })],
    ['refunded', 'Refunded by Google', product, 'refund'],
    ['product', 'Paid, not yet acknowledged', but(product, fresh)],
    ['product-multi', 'Three, not yet consumed', but(several, { ...fresh, quantity: 3 })],
    ['owned', 'Paid and acknowledged', product],
  ];
}

/** Plays an hour ago each seed that the catalogue allows, through the ordinary rules. */
export function seedOwnApp(present: World): void {
  const world = { ...present, now: present.now - HOUR, silent: true };
  for (const [name, description, options, ...since] of seedsFor(world.app)) {
    if (!options) continue;
    try {
      world.store.attempt(() => {
        const purchase = buy(world, { name, description, accountId: `user-${name}`, ...options });
        for (const step of since) {
          if (step === 'revoke') revoke(world, purchase, 'developer');
          else if (step === 'consume') Object.assign(purchase, { consumed: true });
          else trigger(world, step, purchase);
        }
        save(world, purchase);
      });
    } catch (error) {
      // For example, a plan without a grace period cannot be in grace.
      if (!(error instanceof SandboxError)) throw error;
    }
  }
}
