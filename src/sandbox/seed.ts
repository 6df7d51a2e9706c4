import { serveCreate } from './api/external.js';
import { Call } from './api/route.js';
import { DAY, HOUR, MINUTE, timestamp } from './calendar.js';
import { purchaseToken } from './ids.js';
import type { Purchase } from './model.js';
import { buy, type BuyOptions } from './rules/buy.js';
import { acknowledge, defer, revoke } from './rules/changes.js';
import { catchUp } from './rules/clock.js';
import { trigger, type EventOptions, type PurchaseEvent } from './rules/events.js';
import { findPurchase, save } from './rules/purchases.js';
import type { World } from './world.js';

type Change = (world: World, purchase: Purchase) => void;

/** A purchase and the events that followed it. Each `ago` is in milliseconds before now. */
type SeededPurchase = [
  name: string,
  description: string,
  ago: number,
  options: BuyOptions,
  ...since: [ago: number, what: PurchaseEvent | Change, options?: EventOptions][],
];

const premium = { productId: 'premium', acknowledged: true };
const basic = { productId: 'basic', acknowledged: true };
const coins = { productId: 'coins_100' };
const lifetime = { productId: 'lifetime', acknowledged: true };
const unacknowledged = { acknowledged: false };

const consume: Change = (_world, purchase) => {
  acknowledge(purchase);
  if (purchase.kind === 'product') purchase.consumed = true;
};
const refundAndRevoke: Change = (world, purchase) => revoke(world, purchase, 'developer');
/** A tester's month lasts five minutes; this keeps the seeded one around. */
const deferForAMonth: Change = (world, purchase) => {
  if (purchase.kind === 'subscription') defer(world, purchase, 30 * DAY);
};

// prettier-ignore
const SEEDED_PURCHASES: SeededPurchase[] = [
  ['active', 'Renews every month', 5 * DAY, premium],
  ['unacknowledged', 'New, not yet acknowledged', 2 * HOUR, { ...premium, ...unacknowledged }],
  ['renewed', 'Has renewed three times', 100 * DAY, { ...premium, region: 'DE' }],
  ['yearly', 'Renews every year', 40 * DAY, { ...premium, planId: 'yearly', region: 'JP' }],
  ['trial', 'In its free week', HOUR, { ...premium, offerId: 'free-trial' }],
  ['intro', 'On the introductory price', 9 * DAY, { ...premium, offerId: 'intro' }],
  ['grace', 'Card declined, has access', 62 * DAY, premium, [10 * DAY, 'decline-card']],
  ['on-hold', 'Card declined, no access', 72 * DAY, premium, [20 * DAY, 'decline-card']],
  ['paused', 'Paused by the customer', 34 * DAY, premium, [9 * DAY, 'pause', { duration: 60 * DAY }]],
  ['canceled', 'Canceled, with time left', 6 * DAY, premium, [DAY, 'cancel']],
  ['expired', 'Canceled, then ran out', 36 * DAY, premium, [20 * DAY, 'cancel']],
  ['gone', 'Expired over 60 days ago', 120 * DAY, premium, [110 * DAY, 'cancel']],
  ['revoked', 'Refunded and revoked', 8 * DAY, premium, [4 * DAY, refundAndRevoke]],
  ['pending', 'First payment outstanding', HOUR, { productId: 'premium', planId: 'prepaid', pending: true }],
  ['prepaid', 'One prepaid month', 4 * DAY, { ...premium, planId: 'prepaid', region: 'IN' }],
  ['pending-canceled', 'Abandoned top-up of "prepaid"', 2 * DAY,
    { productId: 'premium', planId: 'prepaid', pending: true, replaces: 'prepaid' }, [DAY, 'abandon']],
  ['prepaid-short', 'Three days, unacknowledged', HOUR,
    { ...premium, ...unacknowledged, planId: 'three-days', region: 'IN' }],
  ['add-ons', 'A plan with two add-ons', 38 * DAY, { ...premium, addOns: ['addon_storage', 'addon_sport'] }],
  ['replaced', 'Gave way to "upgraded"', 12 * DAY, basic],
  ['upgraded', 'Upgrade of "replaced"', 3 * DAY,
    { ...premium, replaces: 'replaced', replacementMode: 'CHARGE_PRORATED_PRICE' }],
  ['downgraded', 'Gave way to the next one', 9 * DAY, premium],
  ['deferred-replacement', 'Becomes basic at renewal', 2 * DAY,
    { ...basic, replaces: 'downgraded', replacementMode: 'DEFERRED' }],
  ['instalments', 'Committed to twelve payments', 70 * DAY, { ...premium, planId: 'instalments' }],
  ['price-change', 'A higher price awaits consent', 11 * DAY, { ...premium, region: 'GB' }, [2 * DAY, 'raise-price']],
  ['resubscribed', 'Bought again, outside the app', 3 * HOUR,
    { ...premium, ...unacknowledged, resubscribes: 'expired', accountId: undefined }],
  ['tester', 'Bought by a licence tester', 2 * MINUTE, { ...premium, tester: true, region: 'KR' },
    [MINUTE, deferForAMonth]],
  ['partially-refunded', 'A quarter refunded', 7 * DAY, { ...premium, region: 'DE' },
    [3 * DAY, 'console-refund']],
  ['chargeback', 'Charged back by the bank', 15 * DAY, premium, [2 * DAY, 'chargeback']],
  ['disputed', 'A chargeback awaits review', 10 * DAY, premium, [HOUR, 'dispute']],
  ['student', 'On a plan that can transition', 14 * DAY, { ...premium, planId: 'student' }],
  ['coins', 'Paid, not yet consumed', HOUR, coins],
  ['coins-multi', 'Three, not yet consumed', 90 * MINUTE, { ...coins, quantity: 3 }],
  ['consumed', 'Paid and consumed', 2 * DAY, coins, [2 * DAY - MINUTE, consume]],
  ['coins-refunded', 'Five consumed, two refunded', 6 * DAY, { ...coins, quantity: 5 },
    [6 * DAY - MINUTE, consume], [DAY, 'refund', { quantity: 2 }]],
  ['lifetime', 'Owned for good', 20 * DAY, lifetime],
  ['product-pending', 'Payment outstanding', HOUR, { ...coins, pending: true, region: 'JP' }],
  ['promo', 'Promo code, so no order', 4 * HOUR, { ...lifetime, ...unacknowledged, promo: true }],
  ['refunded', 'Refunded by Google', 6 * DAY, lifetime, [5 * DAY, 'refund']],
  ['auto-refunded', 'Never acknowledged', 6 * DAY, coins],
  ['old-order', 'Too old to refund', 1200 * DAY, lifetime],
];

export const SEEDED_NAMES = SEEDED_PURCHASES.map(([name]) => name);

/** A plan change stays with the account of the subscription that it replaces. */
const accountOf = (name: string, { replaces }: BuyOptions) => `user-${replaces ?? name}`;

/**
 * Replays each purchase through the ordinary rules, so that no seeded state is an impossible one.
 */
export function seedExample(world: World): void {
  const steps: { ago: number; play: (then: World) => void }[] = [];
  for (const [name, description, ago, options, ...since] of SEEDED_PURCHASES) {
    const accountId = accountOf(name, options);
    steps.push({ ago, play: (then) => buy(then, { name, description, accountId, ...options }) });
    for (const [ago, what, options] of since) {
      const play = (then: World) => {
        const purchase = findPurchase(then, purchaseToken(name));
        if (typeof what === 'string') {
          trigger(then, what, purchase, options);
        } else {
          what(then, purchase);
          save(then, purchase);
        }
      };
      steps.push({ ago, play });
    }
  }
  for (const { ago, play } of steps.sort((a, b) => b.ago - a.ago)) {
    const then = { ...world, now: world.now - ago, silent: true };
    catchUp(then);
    play(then);
  }
  catchUp({ ...world, silent: true });
}

/** An external transaction to read, renew and refund. */
export function reportFirstPayment(world: World): void {
  const query = new URLSearchParams({ externalTransactionId: 'inv-1000' });
  const report = {
    originalPreTaxAmount: { priceMicros: '422880000', currency: 'INR' },
    originalTaxAmount: { priceMicros: '76120000', currency: 'INR' },
    transactionTime: timestamp(world.now),
    userTaxAddress: { regionCode: 'IN', administrativeArea: 'KARNATAKA' },
    recurringTransaction: {
      externalTransactionToken: 'seeded',
      externalSubscription: { subscriptionType: 'RECURRING' },
    },
  };
  serveCreate(new Call(world, { packageName: world.app.packageName }, query, report));
}
