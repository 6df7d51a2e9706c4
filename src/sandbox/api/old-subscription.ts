import { lookUp, priceIn } from '../catalog.js';
import { wrongSubscription } from '../errors.js';
import type { Subscription, SubscriptionItem } from '../model.js';
import { isHeld, ownedItems, willRenew } from '../rules/purchases.js';
import type { World } from '../world.js';
import { APP, type Call, type Route } from './route.js';
import { accountView } from './subscription-view.js';

/** The v1 read, which receipt validators still use. It shows the same state as the v2 read. */

const CANCEL_REASONS = { user: 0, system: 1, replacement: 2, developer: 3 };
const PAYMENT = { pending: 0, received: 1, freeTrial: 2, deferredReplacement: 3 };
const COST_RELATED = 3;

const millis = (time: number | undefined) => time?.toString();

/** Google leaves it out once a subscription is canceled or over. */
function paymentState(subscription: Subscription, item: SubscriptionItem): number | undefined {
  if (subscription.status === 'pending' || subscription.declinedOrderId) return PAYMENT.pending;
  if (!isHeld(subscription) || subscription.cancellation) return undefined;
  if (subscription.items.some(({ leaving }) => leaving === 'replaced')) {
    return PAYMENT.deferredReplacement;
  }
  return item.phase === 'trial' ? PAYMENT.freeTrial : PAYMENT.received;
}

function introductoryPrice(world: World, { region }: Subscription, item: SubscriptionItem) {
  const phases = lookUp(world.app, item).offer?.phases;
  const phase = phases?.find((each) => priceIn(each, region).micros !== '0');
  return (
    phase && {
      introductoryPriceCurrencyCode: priceIn(phase, region).currency,
      introductoryPriceAmountMicros: priceIn(phase, region).micros,
      introductoryPricePeriod: phase.period,
      introductoryPriceCycles: phase.cycles,
    }
  );
}

/** Google's `SubscriptionPurchase`. */
function serveGet(call: Call): object {
  const { world } = call;
  const subscription = call.purchase('subscription');
  const { status, cancellation, currency, items } = subscription;
  const named = ({ productId }: SubscriptionItem) => productId === call.param('subscriptionId');
  const owned = ownedItems(subscription);
  const asked = owned.find(named) ?? items.find(named);
  if (!asked) throw wrongSubscription();
  // The new plan of a deferred replacement has no dates yet, and v1 has room for only one item.
  const item = asked.expiresAt === undefined ? (owned[0] ?? asked) : asked;
  const change = item.priceChange?.state === 'APPLIED' ? undefined : item.priceChange;
  return {
    kind: 'androidpublisher#subscriptionPurchase',
    startTimeMillis: millis(subscription.paidAt),
    expiryTimeMillis: millis(item.expiresAt),
    autoResumeTimeMillis: status === 'paused' ? millis(subscription.statusUntil) : undefined,
    autoRenewing: willRenew(world.app, subscription, item.leaving === 'replaced' ? items[0] : item),
    priceCurrencyCode: currency,
    priceAmountMicros: item.price,
    introductoryPriceInfo: introductoryPrice(world, subscription, item),
    countryCode: subscription.region,
    developerPayload: subscription.developerPayload ?? '',
    paymentState: paymentState(subscription, item),
    cancelReason: cancellation && CANCEL_REASONS[cancellation.by],
    userCancellationTimeMillis: cancellation?.by === 'user' ? millis(cancellation.at) : undefined,
    cancelSurveyResult: cancellation?.surveyReason && { cancelSurveyReason: COST_RELATED },
    // Unlike v2, it names a declined renewal too.
    orderId: subscription.orderIds.at(-1),
    linkedPurchaseToken: subscription.replaces?.token,
    purchaseType: subscription.tester ? 0 : undefined,
    priceChange: change && {
      newPrice: { priceMicros: change.price, currency },
      state: Number(change.state !== 'OUTSTANDING'),
    },
    acknowledgementState: Number(subscription.acknowledged),
    ...accountView(subscription),
  };
}

export const oldSubscriptionRoute: Route = {
  call: 'subscriptions.get',
  method: 'GET',
  path: `${APP}/purchases/subscriptions/{subscriptionId}/tokens/{token}`,
  quota: ['subscriptions'],
  serve: serveGet,
};
