import { addPeriod, DAY, timestamp } from '../calendar.js';
import {
  aborted,
  failedPrecondition,
  invalidArgument,
  invalidState,
  subscriptionExpired,
  wrongSubscription,
} from '../errors.js';
import { etag } from '../ids.js';
import type { Subscription } from '../model.js';
import { acknowledge, cancel, defer, revoke, revokeItem } from '../rules/changes.js';
import { isHeld, isPrepaid, ownedItems, save } from '../rules/purchases.js';
import type { World } from '../world.js';
import { APP, type Call, type Route } from './route.js';
import { choice, duration, flag, marker, message, millis, required, text } from './shape.js';
import { subscriptionView } from './subscription-view.js';

const V1 = `${APP}/purchases/subscriptions/{subscriptionId}/tokens/{token}`;
export const V2 = `${APP}/purchases/subscriptionsv2/tokens/{token}`;

/** Google counts the other writes against the quota of the reads. */
const COUNTED_AS_UPDATES = [
  'subscriptions.cancel',
  'subscriptions.defer',
  'subscriptionsv2.revoke',
];

const acknowledgeRequest = message({
  developerPayload: text,
  externalAccountIds: message({ obfuscatedAccountId: text, obfuscatedProfileId: text }),
});
const cancelRequest = message({
  cancellationContext: message({
    cancellationType: choice(
      ['USER_REQUESTED_STOP_RENEWALS', 'DEVELOPER_REQUESTED_STOP_PAYMENTS'],
      'CANCELLATION_TYPE_UNSPECIFIED',
    ),
    etag: text,
  }),
});
const deferRequest = message({
  deferralContext: message({ deferDuration: duration, etag: text, validateOnly: flag }),
});
const oldDeferRequest = message({
  deferralInfo: message({ expectedExpiryTimeMillis: millis, desiredExpiryTimeMillis: millis }),
});
const revokeRequest = message({
  revocationContext: message(
    {
      fullRefund: marker,
      proratedRefund: marker,
      itemBasedRefund: message({ productId: text }),
      etag: text,
    },
    ['fullRefund', 'proratedRefund', 'itemBasedRefund'],
  ),
});

/** The path's subscription, provided that it can still be changed. */
export function changeableSubscription(call: Call, expectedEtag?: string): Subscription {
  const subscription = call.purchase('subscription');
  const id = call.param('subscriptionId');
  if (id && !subscription.items.some((item) => item.productId === id)) throw wrongSubscription();
  if (subscription.status === 'expired') throw subscriptionExpired();
  if (!isHeld(subscription)) throw invalidState();
  if (expectedEtag && expectedEtag !== etag(subscription.token, subscription.revision)) {
    throw aborted('The etag does not match the latest etag of the subscription.');
  }
  return subscription;
}

function stopRenewal(world: World, subscription: Subscription, restorable: boolean): void {
  if (isPrepaid(world.app, subscription))
    throw failedPrecondition('A prepaid plan cannot be canceled.');
  const earlier = subscription.cancellation ?? subscription.scheduledCancellation;
  if (earlier && (restorable || !earlier.restorable)) return;
  cancel(world, subscription, { by: restorable ? 'user' : 'developer', at: world.now, restorable });
  save(world, subscription);
}

function checkDeferral(subscription: Subscription, length: number): void {
  const { status, paidUntil } = subscription;
  if (length < DAY || paidUntil + length > addPeriod(paidUntil, 'P1Y')) {
    throw invalidArgument('The defer duration must be between one day and one year.');
  }
  if (status !== 'active') throw invalidState();
}

function serveAcknowledge(call: Call): undefined {
  const { developerPayload, externalAccountIds: ids } = call.body(acknowledgeRequest);
  const subscription = changeableSubscription(call);
  if (subscription.acknowledged) throw invalidState();
  if (ids) {
    if (!subscription.lapsed) {
      throw invalidArgument('external_account_ids can only be set for a resubscription purchase.');
    }
    if (Object.values(ids).some((id) => id.length > 64)) {
      throw invalidArgument('An obfuscated id must be at most 64 characters long.');
    }
    subscription.accountId = ids.obfuscatedAccountId;
    subscription.profileId = ids.obfuscatedProfileId;
  }
  subscription.developerPayload = developerPayload;
  acknowledge(subscription);
  save(call.world, subscription);
}

function serveCancel(call: Call): object {
  const context = required(call.body(cancelRequest).cancellationContext, 'cancellation_context');
  const type = required(context.cancellationType, 'cancellation_context.cancellation_type');
  stopRenewal(
    call.world,
    changeableSubscription(call, context.etag),
    type === 'USER_REQUESTED_STOP_RENEWALS',
  );
  return {};
}

function serveDefer(call: Call): object {
  const context = required(call.body(deferRequest).deferralContext, 'deferral_context');
  const length = required(context.deferDuration, 'deferral_context.defer_duration');
  const subscription = changeableSubscription(
    call,
    required(context.etag, 'deferral_context.etag'),
  );
  checkDeferral(subscription, length);
  const expiryTime = timestamp(subscription.paidUntil + length);
  if (!context.validateOnly) {
    defer(call.world, subscription, length);
    save(call.world, subscription);
  }
  const items = ownedItems(subscription);
  return { itemExpiryTimeDetails: items.map(({ productId }) => ({ productId, expiryTime })) };
}

function serveRevoke(call: Call): object {
  const { world } = call;
  const context = required(call.body(revokeRequest).revocationContext, 'revocation_context');
  const { fullRefund, proratedRefund, itemBasedRefund } = context;
  required(fullRefund ?? proratedRefund ?? itemBasedRefund, 'revocation_context.refund_type');
  const subscription = changeableSubscription(call, context.etag);
  if (itemBasedRefund) {
    const id = required(itemBasedRefund.productId, 'item_based_refund.product_id');
    const item = ownedItems(subscription).find(({ productId }) => productId === id);
    if (isPrepaid(world.app, subscription))
      throw failedPrecondition('A prepaid plan has no items to revoke.');
    if (subscription.declinedOrderId) throw invalidState();
    if (!item) throw failedPrecondition(`The item ${id} is not owned, or has expired.`);
    revokeItem(world, subscription, item);
  } else {
    revoke(world, subscription, 'developer', fullRefund ? 'full' : 'prorated');
  }
  save(world, subscription);
  return {};
}

function serveOldCancel(call: Call): undefined {
  stopRenewal(call.world, changeableSubscription(call), false);
}

function serveOldDefer(call: Call): object {
  const info = required(call.body(oldDeferRequest).deferralInfo, 'deferral_info');
  const expected = required(info.expectedExpiryTimeMillis, 'expected_expiry_time_millis');
  const desired = required(info.desiredExpiryTimeMillis, 'desired_expiry_time_millis');
  const subscription = changeableSubscription(call);
  if (expected !== subscription.paidUntil) {
    throw failedPrecondition('The expected expiry time is not the current one.');
  }
  checkDeferral(subscription, desired - expected);
  defer(call.world, subscription, desired - expected);
  save(call.world, subscription);
  return { newExpiryTimeMillis: String(desired) };
}

function isRealDeferral(body: unknown): boolean {
  const request = body as { deferralContext?: { validateOnly?: unknown } } | null | undefined;
  return request?.deferralContext?.validateOnly !== true;
}

export function updateRoute(call: string, path: string, serve: Route['serve']): Route {
  const quota = COUNTED_AS_UPDATES.includes(call) ? 'subscriptionUpdates' : 'subscriptions';
  return { call, method: 'POST', path, write: true, quota: [quota], serve };
}

export const subscriptionRoutes: Route[] = [
  {
    call: 'subscriptionsv2.get',
    method: 'GET',
    path: V2,
    quota: ['subscriptions'],
    serve: (call) => subscriptionView(call.world, call.purchase('subscription')),
  },
  updateRoute('subscriptions.acknowledge', `${V1}:acknowledge`, serveAcknowledge),
  updateRoute('subscriptionsv2.cancel', `${V2}:cancel`, serveCancel),
  { ...updateRoute('subscriptionsv2.defer', `${V2}:defer`, serveDefer), write: isRealDeferral },
  updateRoute('subscriptionsv2.revoke', `${V2}:revoke`, serveRevoke),
  updateRoute('subscriptions.cancel', `${V1}:cancel`, serveOldCancel),
  updateRoute('subscriptions.defer', `${V1}:defer`, serveOldDefer),
];
