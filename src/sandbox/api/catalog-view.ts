import {
  COMMITTED_PAYMENTS,
  GRACE_DAYS,
  HOLD_DAYS,
  regionsOf,
  SANDBOX_PACKAGE,
  type Offer,
  type CatalogPlan,
  type Product,
} from '../catalog.js';
import { money, tierPrice, type Region } from '../money.js';

const packageName = SANDBOX_PACKAGE;
const regionsVersion = { version: '2025/03' };

const priceOf = (tier: number, region: Region) => money(tierPrice(tier, region), region);
const stateOf = ({ inactive }: CatalogPlan) => (inactive ? 'INACTIVE' : 'ACTIVE');
const tagsOf = ({ tags }: Offer) => tags?.map((tag) => ({ tag }));

function inEachRegion(plan: CatalogPlan, config: (region: Region) => object): object[] {
  return regionsOf(plan).map((regionCode) => ({ regionCode, ...config(regionCode) }));
}

/** Google's `Subscription` or `OneTimeProduct`. */
export function productView({ id, kind, title, description, plans }: Product): object {
  const listings = [{ languageCode: 'en-US', title, description }];
  return kind === 'subscription'
    ? { packageName, productId: id, basePlans: plans.map(basePlanView), listings }
    : {
        packageName,
        productId: id,
        listings,
        purchaseOptions: plans.map(optionView),
        regionsVersion,
      };
}

function basePlanView(plan: CatalogPlan, index: number): object {
  const billingPeriodDuration = plan.period;
  const renewal = {
    billingPeriodDuration,
    gracePeriodDuration: `P${GRACE_DAYS}D`,
    accountHoldDuration: `P${HOLD_DAYS}D`,
    resubscribeState: 'RESUBSCRIBE_STATE_ACTIVE',
    prorationMode: 'SUBSCRIPTION_PRORATION_MODE_CHARGE_ON_NEXT_BILLING_DATE',
  };
  const commitment = {
    committedPaymentsCount: COMMITTED_PAYMENTS,
    renewalType: 'RENEWAL_TYPE_RENEWS_WITHOUT_COMMITMENT',
  };
  return {
    basePlanId: plan.id,
    state: stateOf(plan),
    regionalConfigs: inEachRegion(plan, (region) => ({
      newSubscriberAvailability: true,
      price: priceOf(plan.tier, region),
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
  };
}

function optionView(plan: CatalogPlan): object {
  return {
    purchaseOptionId: plan.id,
    state: stateOf(plan),
    buyOption: { legacyCompatible: true, multiQuantityEnabled: plan.multiQuantity },
    regionalPricingAndAvailabilityConfigs: inEachRegion(plan, (region) => ({
      price: priceOf(plan.tier, region),
      availability: 'AVAILABLE',
    })),
  };
}

/** Google's `SubscriptionOffer` or `OneTimeProductOffer`. */
export function offerView(product: Product, plan: CatalogPlan, offer: Offer): object {
  const common = { packageName, productId: product.id, offerId: offer.id, state: 'ACTIVE' };
  if (product.kind === 'product') {
    const tier = offer.phases[0]?.tier ?? plan.tier;
    return {
      ...common,
      purchaseOptionId: plan.id,
      discountedOffer: {},
      regionalPricingAndAvailabilityConfigs: inEachRegion(plan, (region) => ({
        availability: 'AVAILABLE',
        absoluteDiscount: money(tierPrice(plan.tier, region) - tierPrice(tier, region), region),
      })),
      offerTags: tagsOf(offer),
      regionsVersion,
    };
  }
  return {
    ...common,
    basePlanId: plan.id,
    phases: offer.phases.map(({ tier, period }) => ({
      recurrenceCount: 1,
      duration: period,
      regionalConfigs: inEachRegion(plan, (region) =>
        tier === 0 ? { free: {} } : { price: priceOf(tier, region) },
      ),
    })),
    targeting: { acquisitionRule: { scope: { thisSubscription: {} } } },
    regionalConfigs: inEachRegion(plan, () => ({ newSubscriberAvailability: true })),
    offerTags: tagsOf(offer),
  };
}
