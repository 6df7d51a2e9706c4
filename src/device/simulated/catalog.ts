// The sandbox's catalogue as Play gives it to a phone.
import { formatMoney } from '../../billing/money/money.js';
import { isActive, isRetentionOffer, priceIn, regionsOf } from '../../sandbox/index.js';
import type { App, CatalogPlan, Offer, Price } from '../../sandbox/index.js';
import type { SentOffer, SentProduct } from '../companion/protocol.js';

export const UNFETCHED = {
  'not-found': 'Play has no active product with this id for this app and account.',
  'invalid-id': 'This is not a valid product id.',
  'no-eligible-offer': 'The product has no offer that this account can buy in its country.',
};

/** The phone is in the US, unless the app sells nothing there. */
export function countryFor({ products }: App): string {
  const regions = products.flatMap(({ plans }) => plans.filter(isActive).flatMap(regionsOf));
  return regions.includes('US') ? 'US' : (regions[0] ?? 'US');
}

/** The product with the offers on sale in a country, or why Play would not return it. */
export function findProduct(
  app: App,
  country: string,
  productId: string,
): SentProduct | keyof typeof UNFETCHED {
  const product = app.products.find(({ id }) => id === productId);
  if (!product) return /^[a-z\d][a-z\d_.]*$/.test(productId) ? 'not-found' : 'invalid-id';
  const onSale = (sold: CatalogPlan | Offer) => isActive(sold) && regionsOf(sold).includes(country);
  // Offers come before their plain plan, so that taking the first would be noticed.
  const offers = product.plans
    .filter(onSale)
    .flatMap((plan) =>
      [
        ...(plan.offers ?? []).filter((offer) => onSale(offer) && !isRetentionOffer(offer)),
        undefined,
      ].map((offer) => describeOffer(plan, offer, country)),
    );
  if (offers.length === 0) return 'no-eligible-offer';
  const { kind, title: name, description } = product;
  return { productId, kind, name, title: `${name} (${app.packageName})`, description, offers };
}

function describeOffer(plan: CatalogPlan, offer: Offer | undefined, country: string): SentOffer {
  const common = {
    offerId: offer?.id ?? null,
    tags: [...new Set([...(offer?.tags ?? []), ...(plan.tags ?? [])])],
    committedPayments: plan.committedPayments ?? null,
  };
  if (plan.type === 'buy' || plan.type === 'rent') {
    const price = priceIn(offer?.phases[0] ?? plan, country);
    const phases = [phase(price, plan.rentalPeriod, 1, 'once')];
    return { ...common, basePlanId: null, purchaseOptionId: plan.id, phases };
  }
  const phases = [
    ...(offer?.phases ?? []).map((each) =>
      phase(priceIn(each, country), each.period, each.cycles, 'finite'),
    ),
    phase(priceIn(plan, country), plan.period, 0, plan.type === 'prepaid' ? 'once' : 'infinite'),
  ];
  return { ...common, basePlanId: plan.id, purchaseOptionId: null, phases };
}

function phase(
  { micros, currency }: Price,
  period: string | undefined,
  cycles: number,
  recurrence: string,
) {
  const formatted = micros === '0' ? 'Free' : formatMoney({ micros: BigInt(micros), currency });
  return { micros, currency, formatted, period: period ?? null, cycles, recurrence };
}
