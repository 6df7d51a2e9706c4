import { describePlanPrice } from '../../billing/catalog/describe.js';
import type { CatalogPlan, PlanTerms, Product } from '../../billing/catalog/catalog.js';
import type { PurchaseKind } from '../../billing/purchase/purchase.js';
import type { JsonObject } from '../../support/json.js';
import { parseOneTimeOffer, parseSubscriptionOffer, tagsOf } from './catalog-offers.js';
import { Fields } from './fields.js';
import type { Google } from './google-types.js';

// Google added transitions after its types were published.
type WireBasePlan = Google.Schema$BasePlan & {
  transitionTargetConfig?: { productId?: string; basePlanId?: string };
};
type WireProduct = Omit<Google.Schema$Subscription, 'basePlans'> &
  Google.Schema$OneTimeProduct & { basePlans?: WireBasePlan[] };

/** A subscription or a one-time product, with its offers put under their plans. */
export function parseProduct(
  packageName: string,
  kind: PurchaseKind,
  raw: JsonObject,
  offers: JsonObject[],
): Product {
  const reply = new Fields<WireProduct>(raw);
  const plans =
    kind === 'subscription'
      ? reply.list('basePlans').map((plan) => parseBasePlan(plan, offers))
      : reply.list('purchaseOptions').map((option) => parsePurchaseOption(option, offers));
  const listings = reply.list('listings');
  const listing = listings.find((one) => one.text('languageCode')?.startsWith('en')) ?? listings[0];
  return {
    productId: reply.text('productId') ?? 'unknown',
    kind,
    packageName,
    title: listing?.text('title') ?? null,
    active: plans.some(({ state }) => state === 'active'),
    plans,
  };
}

function parseBasePlan(reply: Fields<WireBasePlan>, offers: JsonObject[]): CatalogPlan {
  const renewing = reply.child('autoRenewingBasePlanType');
  const prepaid = reply.child('prepaidBasePlanType');
  const instalments = reply.child('installmentsBasePlanType');
  const types = [
    ['auto-renewing', renewing],
    ['prepaid', prepaid],
    ['instalments', instalments],
  ] as const;
  const [type, details] = types.find(([, fields]) => fields.present) ?? ['unknown' as const];
  const plan = withPrices(
    {
      planId: reply.text('basePlanId') ?? 'unknown',
      type,
      state: reply.word('state') ?? 'unknown',
      period: details?.text('billingPeriodDuration') ?? null,
      committedPayments: instalments.integer('committedPaymentsCount'),
      gracePeriod: renewing.text('gracePeriodDuration') ?? instalments.text('gracePeriodDuration'),
      multiQuantity: false,
      transitionTarget: transitionTargetOf(reply),
      tags: tagsOf(reply.list('offerTags')),
    },
    reply.list('regionalConfigs').map((config) => ({
      region: config.text('regionCode') ?? 'unknown',
      available: config.flag('newSubscriberAvailability'),
      price: config.money('price'),
    })),
  );
  const own = offers.filter(({ basePlanId }) => basePlanId === plan.planId);
  return { ...plan, offers: own.map((offer) => parseSubscriptionOffer(offer, plan)) };
}

function transitionTargetOf(plan: Fields<WireBasePlan>): CatalogPlan['transitionTarget'] {
  const target = plan.child('transitionTargetConfig');
  const productId = target.text('productId');
  const planId = target.text('basePlanId');
  return productId && planId ? { productId, planId } : null;
}

function parsePurchaseOption(
  reply: Fields<Google.Schema$OneTimeProductPurchaseOption>,
  offers: JsonObject[],
): CatalogPlan {
  const buy = reply.child('buyOption');
  const rent = reply.child('rentOption');
  const plan = withPrices(
    {
      planId: reply.text('purchaseOptionId') ?? 'unknown',
      type: buy.present ? 'buy' : rent.present ? 'rent' : 'unknown',
      state: reply.word('state') ?? 'unknown',
      period: rent.text('rentalPeriod'),
      committedPayments: null,
      gracePeriod: null,
      multiQuantity: buy.flag('multiQuantityEnabled'),
      transitionTarget: null,
      tags: tagsOf(reply.list('offerTags')),
    },
    reply.list('regionalPricingAndAvailabilityConfigs').map((config) => ({
      region: config.text('regionCode') ?? 'unknown',
      // Also AVAILABLE_IF_RELEASED, for a pre-order, and AVAILABLE_FOR_OFFERS_ONLY.
      available: config.text('availability')?.startsWith('AVAILABLE') ?? false,
      price: config.money('price'),
    })),
  );
  const own = offers.filter(({ purchaseOptionId }) => purchaseOptionId === plan.planId);
  return { ...plan, offers: own.map((offer) => parseOneTimeOffer(offer, plan)) };
}

function withPrices(
  plan: Omit<CatalogPlan, 'regions' | 'offers'>,
  prices: Omit<PlanTerms, 'description'>[],
): CatalogPlan {
  const regions = prices.map((terms) => ({
    ...terms,
    description: describePlanPrice(plan, terms.price),
  }));
  return { ...plan, regions, offers: [] };
}
