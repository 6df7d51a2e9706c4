import {
  graceOf,
  holdOf,
  priceIn,
  type App,
  type CatalogPlan,
  type Offer,
  type Price,
  type Prices,
  type Product,
} from '../catalog.js';
import { money, type Region } from '../money.js';

const regionsVersion = { version: '2025/03' };

const priceView = (price: Price) => money(price.micros, price);
const stateOf = ({ state = 'ACTIVE' }: CatalogPlan | Offer) => state;
const tagsOf = ({ tags }: CatalogPlan | Offer) => tags?.map((tag) => ({ tag }));
const isOpen = ({ closedIn }: CatalogPlan | Offer, region: Region) => !closedIn?.includes(region);
const availability = (sold: CatalogPlan | Offer, region: Region) =>
  isOpen(sold, region) ? 'AVAILABLE' : 'NO_LONGER_AVAILABLE';

function inEachRegion(
  priced: { prices: Prices },
  config: (price: Price, region: Region) => object,
): object[] {
  return Object.keys(priced.prices).map((regionCode) => ({
    regionCode,
    ...config(priceIn(priced, regionCode), regionCode),
  }));
}

/** Google's `Subscription` or `OneTimeProduct`. */
export function productView({ packageName }: App, product: Product): object {
  const { id: productId, kind, title, description, plans } = product;
  const listings = [{ languageCode: 'en-US', title, description }];
  return kind === 'subscription'
    ? { packageName, productId, basePlans: plans.map(basePlanView), listings }
    : { packageName, productId, listings, purchaseOptions: plans.map(optionView), regionsVersion };
}

function basePlanView(plan: CatalogPlan, index: number): object {
  const billingPeriodDuration = plan.period;
  const renewal = {
    billingPeriodDuration,
    gracePeriodDuration: graceOf(plan),
    accountHoldDuration: holdOf(plan),
    resubscribeState: 'RESUBSCRIBE_STATE_ACTIVE',
    prorationMode: 'SUBSCRIPTION_PRORATION_MODE_CHARGE_ON_NEXT_BILLING_DATE',
  };
  const commitment = {
    committedPaymentsCount: plan.committedPayments,
    renewalType: 'RENEWAL_TYPE_RENEWS_WITHOUT_COMMITMENT',
  };
  return {
    basePlanId: plan.id,
    state: stateOf(plan),
    regionalConfigs: inEachRegion(plan, (price, region) => ({
      newSubscriberAvailability: isOpen(plan, region) || undefined,
      price: priceView(price),
    })),
    autoRenewingBasePlanType:
      plan.type === 'renewing'
        ? { ...renewal, legacyCompatible: index === 0 || undefined }
        : undefined,
    prepaidBasePlanType:
      plan.type === 'prepaid'
        ? { billingPeriodDuration, timeExtension: 'TIME_EXTENSION_ACTIVE' }
        : undefined,
    installmentsBasePlanType:
      plan.type === 'instalments' ? { ...renewal, ...commitment } : undefined,
    transitionTargetConfig: plan.transitionTarget && {
      productId: plan.transitionTarget.productId,
      basePlanId: plan.transitionTarget.planId,
    },
    offerTags: tagsOf(plan),
  };
}

function optionView(plan: CatalogPlan, index: number): object {
  const { rentalPeriod, multiQuantity: multiQuantityEnabled } = plan;
  return {
    purchaseOptionId: plan.id,
    state: stateOf(plan),
    ...(plan.type === 'rent'
      ? { rentOption: { rentalPeriod } }
      : { buyOption: { legacyCompatible: index === 0 || undefined, multiQuantityEnabled } }),
    regionalPricingAndAvailabilityConfigs: inEachRegion(plan, (price, region) => ({
      price: priceView(price),
      availability: availability(plan, region),
    })),
    offerTags: tagsOf(plan),
  };
}

/** Google's `SubscriptionOffer` or `OneTimeProductOffer`. */
export function offerView(app: App, product: Product, plan: CatalogPlan, offer: Offer): object {
  const { id: offerId, phases, startTime, endTime, redemptionLimit } = offer;
  const { packageName } = app;
  const common = { packageName, productId: product.id, offerId, state: stateOf(offer) };
  if (product.kind === 'product') {
    return {
      ...common,
      purchaseOptionId: plan.id,
      ...(offer.preOrder
        ? { preOrderOffer: { startTime, endTime } }
        : {
            discountedOffer: { startTime, endTime, redemptionLimit: redemptionLimit?.toString() },
          }),
      regionalPricingAndAvailabilityConfigs: inEachRegion(phases[0], (price, region) => {
        const discount = BigInt(priceIn(plan, region).micros) - BigInt(price.micros);
        return {
          availability: availability(offer, region),
          ...(discount > 0n ? { absoluteDiscount: money(discount, price) } : { noOverride: {} }),
        };
      }),
      offerTags: tagsOf(offer),
      regionsVersion,
    };
  }
  return {
    ...common,
    basePlanId: plan.id,
    phases: phases.map((phase) => ({
      recurrenceCount: phase.cycles,
      duration: phase.period,
      regionalConfigs: inEachRegion(phase, (price) =>
        price.micros === '0' ? { free: {} } : { price: priceView(price) },
      ),
    })),
    targeting: offer.targeting,
    regionalConfigs: inEachRegion(phases[0], (_, region) => ({
      newSubscriberAvailability: isOpen(offer, region) || undefined,
    })),
    offerTags: tagsOf(offer),
    startTime,
    endTime,
  };
}
