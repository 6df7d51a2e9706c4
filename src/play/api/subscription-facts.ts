import { renewalNumber } from '../../billing/purchase/order.js';
import type { AccountIds, Cancellation, ItemFacts } from '../../billing/purchase/purchase.js';
import type { PurchaseFacts, PurchaseState } from '../../billing/purchase/purchase.js';
import type { JsonObject } from '../../support/json.js';
import { Fields } from './fields.js';
import type { Google } from './google-types.js';

// Google added transitions and targeted offers after its types were published.
interface WireTransition {
  productId?: string;
  basePlanId?: string;
  offerId?: string;
  transitionInfo?: { transitionState?: string; expectedTransitionTime?: string; price?: object };
}
type WireRenewingPlan = Google.Schema$AutoRenewingPlan & { planTransitionDetails?: WireTransition };
type WireItem = Omit<Google.Schema$SubscriptionPurchaseLineItem, 'autoRenewingPlan'> & {
  autoRenewingPlan?: WireRenewingPlan;
  developerTargetedOffers?: { offerId?: string; activateTime?: string }[];
};
type WireSubscription = Omit<Google.Schema$SubscriptionPurchaseV2, 'lineItems'> & {
  lineItems?: WireItem[];
};

const STATES = new Map<string | null, PurchaseState>([
  ['SUBSCRIPTION_STATE_PENDING', 'pending'],
  ['SUBSCRIPTION_STATE_ACTIVE', 'active'],
  ['SUBSCRIPTION_STATE_PAUSED', 'paused'],
  ['SUBSCRIPTION_STATE_IN_GRACE_PERIOD', 'grace'],
  ['SUBSCRIPTION_STATE_ON_HOLD', 'on-hold'],
  ['SUBSCRIPTION_STATE_CANCELED', 'canceled'],
  ['SUBSCRIPTION_STATE_EXPIRED', 'expired'],
  ['SUBSCRIPTION_STATE_PENDING_PURCHASE_CANCELED', 'pending-canceled'],
]);

export function subscriptionFacts(
  packageName: string,
  token: string,
  raw: JsonObject,
): PurchaseFacts {
  const reply = new Fields<WireSubscription>(raw);
  // The retired latestOrderId can name an unpaid order, so only the line items are trusted.
  reply.skip('kind', 'latestOrderId', 'subscribeWithGoogleInfo');
  const googleState = reply.text('subscriptionState');
  const items = reply.list('lineItems').map(itemFacts);
  const outOfApp = reply.child('outOfAppPurchaseContext');
  const declinedIn = (context: 'inGracePeriodStateContext' | 'onHoldStateContext') =>
    reply.child(context).child('renewalDeclined').text('pendingOrderId');
  return {
    kind: 'subscription',
    packageName,
    token,
    state: STATES.get(googleState) ?? 'unknown',
    googleState,
    test: reply.has('testPurchase'),
    promo: items.some((item) => item.promotion),
    acknowledged: reply.text('acknowledgementState') === 'ACKNOWLEDGEMENT_STATE_ACKNOWLEDGED',
    startedAt: reply.time('startTime'),
    region: reply.text('regionCode'),
    orderId: latestPaidOrder(items),
    declinedOrderId: declinedIn('inGracePeriodStateContext') ?? declinedIn('onHoldStateContext'),
    linkedToken: reply.text('linkedPurchaseToken'),
    resumesAt: reply.child('pausedStateContext').time('autoResumeTime'),
    cancellation: cancellation(reply.child('canceledStateContext')),
    account: accountIds(reply.child('externalAccountIdentifiers')),
    previous: outOfApp.present
      ? {
          token: outOfApp.text('expiredPurchaseToken'),
          ...accountIds(outOfApp.child('expiredExternalAccountIdentifiers')),
        }
      : null,
    etag: reply.text('etag'),
    items,
    unrecognised: reply.unread(),
    raw,
  };
}

/** The order behind the item that lasts longest: a lapsed add-on still names its older one. */
function latestPaidOrder(items: ItemFacts[]): string | null {
  const paid = items.flatMap(({ orderId, expiresAt }) =>
    orderId ? [{ orderId, expiry: expiresAt?.getTime() ?? 0 }] : [],
  );
  paid.sort((a, b) => b.expiry - a.expiry || renewalNumber(b.orderId) - renewalNumber(a.orderId));
  return paid[0]?.orderId ?? null;
}

function accountIds(ids: Fields<Google.Schema$ExternalAccountIdentifiers>): AccountIds {
  return {
    accountId: ids.text('obfuscatedExternalAccountId'),
    profileId: ids.text('obfuscatedExternalProfileId'),
    externalId: ids.text('externalAccountId'),
  };
}

function cancellation(context: Fields<Google.Schema$CanceledStateContext>): Cancellation | null {
  if (!context.present) return null;
  const byUser = context.child('userInitiatedCancellation');
  const survey = byUser.child('cancelSurveyResult');
  const parties = [
    ['user', byUser.present],
    ['system', context.has('systemInitiatedCancellation')],
    ['developer', context.has('developerInitiatedCancellation')],
    ['replacement', context.has('replacementCancellation')],
  ] as const;
  return {
    by: parties.find(([, did]) => did)?.[0] ?? 'unknown',
    at: byUser.time('cancelTime'),
    reason: survey.word('reason', 'CANCEL_SURVEY_REASON_'),
    comment: survey.text('reasonUserInput'),
  };
}

function itemFacts(item: Fields<WireItem>): ItemFacts {
  const renewing = item.child('autoRenewingPlan');
  const prepaid = item.child('prepaidPlan');
  const offer = item.child('offerDetails');
  const replaced = item.child('itemReplacement');
  replaced.skip('basePlanId', 'offerId');
  const promotion = item.child('signupPromotion');
  promotion.skip('oneTimeCode');
  return {
    productId: item.text('productId') ?? 'unknown',
    plan: prepaid.present ? 'prepaid' : renewing.present ? 'auto-renewing' : 'unknown',
    planId: offer.text('basePlanId'),
    offerId: offer.text('offerId'),
    offerTags: offer.texts('offerTags'),
    phase: phase(item.child('offerPhase')),
    expiresAt: item.time('expiryTime'),
    autoRenewing: renewing.flag('autoRenewEnabled'),
    price: renewing.money('recurringPrice'),
    orderId: item.text('latestSuccessfulOrderId'),
    quantity: null,
    refundableQuantity: null,
    consumed: null,
    topUpFrom: prepaid.time('allowExtendAfterTime'),
    releasesAt: null,
    ...billingChanges(renewing),
    transition: pendingTransition(renewing.child('planTransitionDetails')),
    targetedOffers: item.list('developerTargetedOffers').map((aimed) => ({
      offerId: aimed.text('offerId') ?? 'unknown',
      since: aimed.time('activateTime'),
    })),
    replacedBy: item.child('deferredItemReplacement').text('productId'),
    replaces: replaced.present
      ? { productId: replaced.text('productId'), mode: replaced.word('replacementMode') }
      : null,
    removalScheduled: item.has('deferredItemRemoval'),
    promotion: promotion.present
      ? { code: promotion.child('vanityCode').text('promotionCode') }
      : null,
  };
}

function pendingTransition(details: Fields<WireTransition>): ItemFacts['transition'] {
  const info = details.child('transitionInfo');
  const transition = {
    productId: details.text('productId'),
    planId: details.text('basePlanId'),
    offerId: details.text('offerId'),
    state: info.word('transitionState'),
    at: info.time('expectedTransitionTime'),
    price: info.money('price'),
  };
  const isOver = transition.state === 'completed' || transition.state === 'canceled';
  return details.present && !isOver ? transition : null;
}

/** An offer id stays on a subscription for years, so only this field tells the present phase. */
function phase(offerPhase: Fields<Google.Schema$OfferPhase>): ItemFacts['phase'] {
  if (offerPhase.has('freeTrial')) return 'trial';
  if (offerPhase.has('introductoryPrice')) return 'introductory';
  if (offerPhase.has('prorationPeriod')) return 'proration';
  return offerPhase.has('basePrice') ? 'base' : null;
}

function billingChanges(
  plan: Fields<WireRenewingPlan>,
): Pick<ItemFacts, 'instalments' | 'priceChange' | 'priceStepUp'> {
  const instalments = plan.child('installmentDetails');
  instalments.skip('subsequentCommittedPaymentsCount');
  const change = plan.child('priceChangeDetails');
  const stepUp = plan.child('priceStepUpConsentDetails');
  return {
    instalments: instalments.present
      ? {
          committed: instalments.integer('initialCommittedPaymentsCount') ?? 0,
          remaining: instalments.integer('remainingCommittedPaymentsCount') ?? 0,
          cancellationPending: instalments.has('pendingCancellation'),
        }
      : null,
    priceChange: change.present
      ? {
          newPrice: change.money('newPrice'),
          kind: change.word('priceChangeMode'),
          state: change.word('priceChangeState'),
          at: change.time('expectedNewPriceChargeTime'),
        }
      : null,
    priceStepUp: stepUp.present
      ? {
          newPrice: stepUp.money('newPrice'),
          kind: 'step-up',
          state: stepUp.word('state'),
          at: stepUp.time('consentDeadlineTime'),
        }
      : null,
  };
}
