import { DAY, timestamp } from '../calendar.js';
import { lookUp, offerTagsOf, priceIn } from '../catalog.js';
import { etag } from '../ids.js';
import type { Cancellation, Purchase, Subscription, SubscriptionItem } from '../model.js';
import { money } from '../money.js';
import { instalmentsLeft, isHeld, isPrepaid, willRenew } from '../rules/purchases.js';
import { expectedAt, isAnnounced } from '../rules/transitions.js';
import type { World } from '../world.js';

const STATES = {
  pending: 'PENDING',
  abandoned: 'PENDING_PURCHASE_CANCELED',
  active: 'ACTIVE',
  grace: 'IN_GRACE_PERIOD',
  hold: 'ON_HOLD',
  paused: 'PAUSED',
  expired: 'EXPIRED',
};

const PHASES = {
  base: { basePrice: {} },
  trial: { freeTrial: {} },
  intro: { introductoryPrice: {} },
  proration: { prorationPeriod: { originalOfferPhaseType: 'BASE' } },
};

/** Google's `SubscriptionPurchaseV2`. Fields left undefined are absent on the wire. */
export function subscriptionView(world: World, subscription: Subscription): object {
  const { status, cancellation, lapsed, token, revision } = subscription;
  const state = status === 'active' && cancellation ? 'CANCELED' : STATES[status];
  const declined = { renewalDeclined: { pendingOrderId: subscription.declinedOrderId } };
  return {
    kind: 'androidpublisher#subscriptionPurchaseV2',
    startTime: timestamp(subscription.paidAt),
    regionCode: subscription.region,
    subscriptionState: `SUBSCRIPTION_STATE_${state}`,
    linkedPurchaseToken: subscription.replaces?.token,
    pausedStateContext:
      status === 'paused' ? { autoResumeTime: timestamp(subscription.statusUntil) } : undefined,
    inGracePeriodStateContext: status === 'grace' ? declined : undefined,
    onHoldStateContext: status === 'hold' ? declined : undefined,
    canceledStateContext: cancellation && cancellationView(cancellation),
    testPurchase: subscription.tester ? {} : undefined,
    acknowledgementState: acknowledgementState(subscription),
    externalAccountIdentifiers: accountView(subscription),
    outOfAppPurchaseContext: lapsed && {
      expiredExternalAccountIdentifiers: accountView(lapsed),
      expiredPurchaseToken: lapsed.token,
    },
    etag: etag(token, revision),
    lineItems: subscription.items.map((item) => itemView(world, subscription, item)),
  };
}

export function acknowledgementState({ acknowledged }: Purchase): string {
  return `ACKNOWLEDGEMENT_STATE_${acknowledged ? 'ACKNOWLEDGED' : 'PENDING'}`;
}

export function accountView({ accountId, profileId }: { accountId?: string; profileId?: string }) {
  if (!accountId && !profileId) return undefined;
  return { obfuscatedExternalAccountId: accountId, obfuscatedExternalProfileId: profileId };
}

function cancellationView({ by, at, surveyReason }: Cancellation): object {
  if (by === 'replacement') return { replacementCancellation: {} };
  if (by !== 'user') return { [`${by}InitiatedCancellation`]: {} };
  const cancelSurveyResult = surveyReason && { reason: surveyReason };
  return { userInitiatedCancellation: { cancelSurveyResult, cancelTime: timestamp(at) } };
}

function itemView(world: World, subscription: Subscription, item: SubscriptionItem): object {
  const { productId, planId, offerId, replaces, leaving } = item;
  const { paidAt, extendableFrom = paidAt } = subscription;
  const held = isHeld(subscription);
  const recentlyReplaced = replaces && paidAt !== undefined && world.now - paidAt <= 60 * DAY;
  return {
    productId,
    expiryTime: timestamp(item.expiresAt),
    ...(isPrepaid(world.app, subscription)
      ? { prepaidPlan: { allowExtendAfterTime: held ? timestamp(extendableFrom) : undefined } }
      : { autoRenewingPlan: renewingPlanView(world, subscription, item) }),
    offerDetails: { basePlanId: planId, offerId, offerTags: offerTagsOf(world.app, item) },
    latestSuccessfulOrderId: item.orderId,
    developerTargetedOffers: item.targetedOffers?.map((aimed) => ({
      offerId: aimed.offerId,
      activateTime: timestamp(aimed.at),
    })),
    offerPhase: item.phase && PHASES[item.phase],
    deferredItemReplacement:
      held && leaving === 'replaced' ? { productId: subscription.items[0].productId } : undefined,
    deferredItemRemoval: held && leaving === 'removed' ? {} : undefined,
    itemReplacement: recentlyReplaced
      ? {
          productId: replaces.productId,
          basePlanId: replaces.planId,
          offerId: replaces.offerId,
          replacementMode: replaces.mode,
        }
      : undefined,
  };
}

function transitionView({ app, now }: World, subscription: Subscription, item: SubscriptionItem) {
  const { transition } = item;
  if (!transition || !isHeld(subscription)) return undefined;
  const { productId, planId, offerId } = transition;
  const expected = expectedAt(app, subscription, item, transition);
  const price = priceIn(lookUp(app, transition).plan, subscription.region);
  return {
    productId,
    basePlanId: planId,
    offerId,
    transitionInfo: {
      transitionState: isAnnounced(transition, expected, now) ? 'IN_PROGRESS' : 'SCHEDULED',
      expectedTransitionTime: timestamp(expected),
      price: offerId ? undefined : money(price.micros, subscription),
    },
  };
}

function renewingPlanView(
  world: World,
  subscription: Subscription,
  item: SubscriptionItem,
): object {
  const { plan } = lookUp(world.app, item);
  const change = item.priceChange;
  return {
    autoRenewEnabled: willRenew(world.app, subscription, item) || undefined,
    recurringPrice: money(item.price, subscription),
    priceChangeDetails: change && {
      newPrice: money(change.price, subscription),
      priceChangeMode: 'PRICE_INCREASE',
      priceChangeState: change.state,
      expectedNewPriceChargeTime: change.state === 'APPLIED' ? undefined : timestamp(change.from),
    },
    planTransitionDetails: transitionView(world, subscription, item),
    installmentDetails:
      plan.type === 'instalments'
        ? {
            initialCommittedPaymentsCount: plan.committedPayments,
            remainingCommittedPaymentsCount: instalmentsLeft(world.app, item) || undefined,
            pendingCancellation: subscription.scheduledCancellation && {},
          }
        : undefined,
  };
}
