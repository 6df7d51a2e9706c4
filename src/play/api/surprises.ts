import type { PurchaseFacts } from '../../billing/purchase/purchase.js';
import { isObject, type Json, type JsonObject } from '../../support/json.js';

/** Every field name in an order, at any depth, by Google's schema. */
const ORDER_FIELDS = new Set(
  `orderId purchaseToken state createTime lastEventTime salesChannel total tax
  developerRevenueInBuyerCurrency currencyCode units nanos orderDetails taxInclusive buyerAddress
  buyerCountry buyerState buyerPostcode lineItems productId productTitle listingPrice
  oneTimePurchaseDetails quantity purchaseOptionId offerId preorderDetails rentalDetails
  subscriptionDetails basePlanId servicePeriodStartTime servicePeriodEndTime offerPhase
  offerPhaseDetails baseDetails freeTrialDetails introductoryPriceDetails prorationPeriodDetails
  originalOfferPhase paidAppDetails orderHistory processedEvent cancellationEvent refundEvent
  eventTime refundDetails refundReason partialRefundEvents processTime pointsDetails pointsOfferId
  pointsSpent pointsCouponValue pointsDiscountRateMicros`.split(/\s+/),
);

const OFFER_PHASES = /^(BASE|INTRODUCTORY|FREE_TRIAL)$/;

/** The enums of purchases and orders, by field name. Each also has an unspecified value. */
const KNOWN_VALUES: Record<string, RegExp | undefined> = {
  subscriptionState:
    /^SUBSCRIPTION_STATE_(PENDING|ACTIVE|PAUSED|IN_GRACE_PERIOD|ON_HOLD|CANCELED|EXPIRED|PENDING_PURCHASE_CANCELED)$/,
  acknowledgementState: /^ACKNOWLEDGEMENT_STATE_(PENDING|ACKNOWLEDGED)$/,
  purchaseState: /^(PURCHASED|CANCELLED|PENDING)$/,
  consumptionState: /^CONSUMPTION_STATE_(YET_TO_BE_CONSUMED|CONSUMED)$/,
  fopType: /^TEST$/,
  reason:
    /^CANCEL_SURVEY_REASON_(NOT_ENOUGH_USAGE|TECHNICAL_ISSUES|COST_RELATED|FOUND_BETTER_APP|OTHERS)$/,
  priceChangeMode: /^(PRICE_DECREASE|PRICE_INCREASE|OPT_OUT_PRICE_INCREASE)$/,
  priceChangeState: /^(OUTSTANDING|CONFIRMED|APPLIED|CANCELED)$/,
  transitionState: /^(SCHEDULED|IN_PROGRESS|COMPLETED|CANCELED)$/,
  replacementMode:
    /^(WITH_TIME_PRORATION|CHARGE_PRORATED_PRICE|WITHOUT_PRORATION|CHARGE_FULL_PRICE|DEFERRED|KEEP_EXISTING)$/,
  // Of an order, of a partial refund, and of consent to a price step-up.
  state:
    /^(PENDING|PROCESSED|CANCELED|PENDING_REFUND|PARTIALLY_REFUNDED|REFUNDED|PROCESSED_SUCCESSFULLY|CONFIRMED|COMPLETED)$/,
  salesChannel: /^(IN_APP|PC_EMULATOR|NATIVE_PC|PLAY_STORE|OUTSIDE_PLAY_STORE)$/,
  refundReason: /^(OTHER|CHARGEBACK)$/,
  offerPhase: OFFER_PHASES,
  originalOfferPhase: OFFER_PHASES,
  originalOfferPhaseType: OFFER_PHASES,
};

/**
 * The fields and values of a reply that playbill does not know, one line each. An unknown field's
 * content may be personal, so only its type is given.
 */
export function surprisesInPurchase({ unrecognised, raw }: PurchaseFacts): string[] {
  const fields = Object.entries(unrecognised).map(([path, value]) =>
    unknownField(`purchase.${path.replace(/\[\d+\]/g, '[]')}`, value),
  );
  return [...fields, ...surprisesIn('purchase', raw, () => true)];
}

export function surprisesInOrder(raw: JsonObject): string[] {
  return surprisesIn('order', raw, (name) => ORDER_FIELDS.has(name));
}

function surprisesIn(path: string, value: Json, isKnown: (name: string) => boolean): string[] {
  if (Array.isArray(value)) return value.flatMap((one) => surprisesIn(`${path}[]`, one, isKnown));
  if (!isObject(value)) return [];
  return Object.entries(value).flatMap(([name, inner]) => {
    const innerPath = `${path}.${name}`;
    if (inner === null) return [];
    if (!isKnown(name)) return unknownField(innerPath, inner);
    if (typeof inner !== 'string') return surprisesIn(innerPath, inner, isKnown);
    const isEnumValue = /^[A-Z][A-Z\d_]*$/.test(inner) && !inner.endsWith('UNSPECIFIED');
    const known = Object.hasOwn(KNOWN_VALUES, name) ? KNOWN_VALUES[name] : undefined;
    return isEnumValue && known?.test(inner) === false ? `${innerPath} = ${inner}` : [];
  });
}

function unknownField(path: string, value: Json): string {
  return `${path} (${Array.isArray(value) ? 'list' : typeof value})`;
}
