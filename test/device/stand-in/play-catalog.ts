// The sandbox's catalogue as the Play Billing Library would give it to a customer in the US.
import { isActive, regionsOf } from '../../../src/sandbox/catalog.js';
import { EXAMPLE_APP } from '../../../src/sandbox/index.js';

export const TYPES = { product: 'inapp', subscription: 'subs' };
const [INVALID_ID, NOT_FOUND, NO_ELIGIBLE_OFFER] = [2, 3, 4];
const [INFINITE, FINITE, NON_RECURRING] = [1, 2, 3];

export function queryProducts(productList, rename: Record<string, string>) {
  const found = productList.map(({ productId, productType }) => {
    const product = EXAMPLE_APP.products.find(
      ({ id, kind }) => id === productId && TYPES[kind] === productType,
    );
    if (!product) {
      return {
        productId,
        statusCode: /^[a-z\d][a-z\d_.]*$/.test(productId) ? NOT_FOUND : INVALID_ID,
      };
    }
    const plans = product.plans.filter((plan) => isActive(plan) && regionsOf(plan).includes('US'));
    if (plans.length === 0) return { productId, statusCode: NO_ELIGIBLE_OFFER };
    // Offers before their plain plan, so that taking the first would be noticed.
    const offers = plans.flatMap((plan) =>
      [...(plan.offers ?? []), undefined].map((offer) => describeOffer(product, plan, offer)),
    );
    const name = rename[productId] ?? product.title;
    const list =
      productType === 'subs' ? 'subscriptionOfferDetails' : 'oneTimePurchaseOfferDetailsList';
    const { description } = product;
    return {
      productId,
      productType,
      name,
      title: `${name} (Example)`,
      description,
      [list]: offers,
    };
  });
  return {
    productDetailsList: found.filter((each) => !('statusCode' in each)),
    unfetchedProductList: found.filter((each) => 'statusCode' in each),
  };
}

function describeOffer(product, plan, offer) {
  const common = {
    offerToken: btoa(
      JSON.stringify({ productId: product.id, planId: plan.id, offerId: offer?.id }),
    ),
    offerId: offer?.id,
    offerTags: offer?.tags ?? [],
  };
  if (plan.type === 'buy') {
    return { ...common, purchaseOptionId: plan.id, ...price((offer?.phases[0] ?? plan).prices) };
  }
  const phase = ({ prices, period }, recurrenceMode) => ({
    ...price(prices),
    billingPeriod: period,
    billingCycleCount: recurrenceMode === FINITE ? 1 : 0,
    recurrenceMode,
  });
  const pricingPhaseList = (offer?.phases ?? [])
    .map((each) => phase(each, FINITE))
    .concat(phase(plan, plan.type === 'prepaid' ? NON_RECURRING : INFINITE));
  const installmentPlanDetails =
    plan.type === 'instalments'
      ? { installmentPlanCommitmentPaymentsCount: plan.committedPayments }
      : null;
  return {
    ...common,
    basePlanId: plan.id,
    pricingPhases: { pricingPhaseList },
    installmentPlanDetails,
  };
}

function price(prices) {
  const micros = BigInt(prices.US.micros);
  const cents = String(micros / 10_000n).padStart(3, '0');
  return {
    priceAmountMicros: String(micros),
    priceCurrencyCode: 'USD',
    formattedPrice: micros === 0n ? 'Free' : `$${cents.slice(0, -2)}.${cents.slice(-2)}`,
  };
}

// The library's two numberings, written out apart from the companion's use of its constants.
const SHARED_MODES = {
  1: 'WITH_TIME_PRORATION',
  2: 'CHARGE_PRORATED_PRICE',
  3: 'WITHOUT_PRORATION',
};
const ITEM_MODES = { ...SHARED_MODES, 4: 'CHARGE_FULL_PRICE', 5: 'DEFERRED', 6: 'KEEP_EXISTING' };
const SUBSCRIPTION_MODES = { ...SHARED_MODES, 5: 'CHARGE_FULL_PRICE', 6: 'DEFERRED' };

/** BillingFlowParams as options for the sandbox's `buy`. Throws what the library would refuse. */
export function toOrder(flow, planOf: (token: string) => string) {
  const update = flow.subscriptionUpdateParams;
  const [lead, ...addOns] = flow.productDetailsParamsList.map((item) => {
    const productId = item.productDetails;
    const replacement = item.subscriptionProductReplacementParams;
    if (ITEM_MODES[replacement?.replacementMode] === 'KEEP_EXISTING') {
      if (item.offerToken || replacement.oldProductId !== productId) {
        throw new Error('A kept item takes no offer token, and replaces itself.');
      }
      const isLead = item === flow.productDetailsParamsList[0];
      return { productId, planId: isLead ? planOf(update.oldPurchaseToken) : undefined };
    }
    const choice = JSON.parse(atob(item.offerToken));
    if (choice.productId !== productId) throw new Error('The offer is of another product.');
    return choice;
  });
  const perItem = flow.productDetailsParamsList[0].subscriptionProductReplacementParams;
  if (perItem && (!update || update.subscriptionReplacementMode)) {
    throw new Error('A mode per item needs the old token, and no mode beside it.');
  }
  return {
    ...lead,
    addOns,
    accountId: flow.obfuscatedAccountId,
    profileId: flow.obfuscatedProfileId,
    replaces: update?.oldPurchaseToken,
    replacementMode: perItem
      ? ITEM_MODES[perItem.replacementMode]
      : SUBSCRIPTION_MODES[update?.subscriptionReplacementMode],
  };
}
