// The simulated phone's catalogue in the Play Billing Library's terms, and the way back.

export const TYPES = { product: 'inapp', subscription: 'subs' };
const STATUS_CODES = { 'invalid-id': 2, 'not-found': 3, 'no-eligible-offer': 4 };
const RECURRENCE_MODES = { infinite: 1, finite: 2, once: 3 };

export function queryProducts(productList, find) {
  const found = productList.map(({ productId, productType }) => {
    const product = find(productId);
    if (typeof product === 'string') return { productId, statusCode: STATUS_CODES[product] };
    if (TYPES[product.kind] !== productType)
      return { productId, statusCode: STATUS_CODES['not-found'] };
    const { name, title, description, offers } = product;
    const list =
      productType === 'subs' ? 'subscriptionOfferDetails' : 'oneTimePurchaseOfferDetailsList';
    const details = offers.map((offer) => describeOffer(productId, offer));
    return { productId, productType, name, title, description, [list]: details };
  });
  return {
    productDetailsList: found.filter((each) => !('statusCode' in each)),
    unfetchedProductList: found.filter((each) => 'statusCode' in each),
  };
}

function describeOffer(productId, offer) {
  const { basePlanId, purchaseOptionId, offerId, tags, phases, committedPayments } = offer;
  const choice = {
    productId,
    planId: basePlanId ?? purchaseOptionId,
    offerId: offerId ?? undefined,
  };
  const common = { offerToken: btoa(JSON.stringify(choice)), offerId, offerTags: tags };
  if (purchaseOptionId) return { ...common, purchaseOptionId, ...price(phases[0]) };
  const pricingPhaseList = phases.map((phase) => ({
    ...price(phase),
    billingPeriod: phase.period,
    billingCycleCount: phase.cycles,
    recurrenceMode: RECURRENCE_MODES[phase.recurrence],
  }));
  const installmentPlanDetails = committedPayments && {
    installmentPlanCommitmentPaymentsCount: committedPayments,
  };
  return { ...common, basePlanId, pricingPhases: { pricingPhaseList }, installmentPlanDetails };
}

function price({ micros, currency, formatted }) {
  return { priceAmountMicros: micros, priceCurrencyCode: currency, formattedPrice: formatted };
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
