import { isPerUserOffer, lookUp } from '../catalog.js';
import { failedPrecondition, invalidArgument } from '../errors.js';
import type { Subscription, SubscriptionItem } from '../model.js';
import { notifySubscription } from '../rules/notifications.js';
import { ownedItems, save } from '../rules/purchases.js';
import type { Call, Route } from './route.js';
import { marker, message, required, text, time } from './shape.js';
import { changeableSubscription, updateRoute, V2 } from './subscriptions.js';

const targetingRequest = message({ offerId: text });
const scheduleRequest = message(
  {
    productId: text,
    earliestTransitionEffectiveTime: time,
    definiteTransition: marker,
    tentativeTransition: marker,
    etag: text,
  },
  ['definiteTransition', 'tentativeTransition'],
);
const cancelRequest = message({ productId: text, etag: text });

function serveActivate(call: Call): undefined {
  const { world } = call;
  const offerId = required(call.body(targetingRequest).offerId, 'offer_id');
  const subscription = call.purchase('subscription');
  const [item] = subscription.items;
  const offer = lookUp(world.app, item).plan.offers?.find(({ id }) => id === offerId);
  if (!offer || offer.state === 'DRAFT') {
    throw invalidArgument(`The base plan has no offer ${offerId} that was ever active.`);
  }
  if (!isPerUserOffer(offer)) throw failedPrecondition('It is not a per-user retention offer.');
  if (subscription.status === 'expired') throw failedPrecondition('The subscription has expired.');
  const targeted = item.targetedOffers ?? [];
  if (targeted.some((aimed) => aimed.offerId === offerId)) return;
  item.targetedOffers = [...targeted, { offerId, at: world.now }];
  save(world, subscription);
}

function serveDeactivate(call: Call): undefined {
  const offerId = required(call.body(targetingRequest).offerId, 'offer_id');
  const subscription = call.purchase('subscription');
  const [item] = subscription.items;
  const left = item.targetedOffers?.filter((aimed) => aimed.offerId !== offerId);
  if (left?.length === item.targetedOffers?.length) return;
  item.targetedOffers = left?.length ? left : undefined;
  save(call.world, subscription);
}

function itemOf(subscription: Subscription, productId: string | undefined): SubscriptionItem {
  const id = required(productId, 'product_id');
  const item = ownedItems(subscription).find((owned) => owned.productId === id);
  if (!item) throw invalidArgument(`The subscription has no item ${id}.`);
  return item;
}

function serveSchedule(call: Call): object {
  const { world } = call;
  const body = call.body(scheduleRequest);
  const from = required(body.earliestTransitionEffectiveTime, 'earliest_transition_effective_time');
  required(body.definiteTransition ?? body.tentativeTransition, 'transition_mode');
  const subscription = changeableSubscription(call, body.etag);
  const item = itemOf(subscription, body.productId);
  const target = lookUp(world.app, item).plan.transitionTarget;
  if (!target) throw failedPrecondition('The base plan has no transition target.');
  if (!lookUp(world.app, target).plan.prices[subscription.region]) {
    throw failedPrecondition("The target plan is not sold in the subscriber's region.");
  }
  if (item.transition) throw failedPrecondition('A plan transition is already pending.');
  item.transition = { ...target, from, definite: body.definiteTransition && true };
  notifySubscription(world, subscription, 'planTransitionUpdated');
  save(world, subscription);
  return {};
}

function serveCancel(call: Call): undefined {
  const { productId, etag } = call.body(cancelRequest);
  const subscription = changeableSubscription(call, etag);
  const item = itemOf(subscription, productId);
  if (!item.transition) throw failedPrecondition('No plan transition is pending.');
  if (item.transition.definite)
    throw failedPrecondition('A definite transition cannot be canceled.');
  item.transition = undefined;
  notifySubscription(call.world, subscription, 'planTransitionUpdated');
  save(call.world, subscription);
}

export const retentionRoutes: Route[] = Object.entries({
  activateOfferTargeting: serveActivate,
  deactivateOfferTargeting: serveDeactivate,
  schedulePlanTransition: serveSchedule,
  cancelPlanTransition: serveCancel,
}).map(([verb, serve]) => updateRoute(`subscriptionsv2.${verb}`, `${V2}:${verb}`, serve));
