import { explain, warningsFor } from './explanation.js';
import type { Item, ItemFacts, Purchase, PurchaseFacts, PurchaseState } from './purchase.js';
import { between, DAY, later, latest, MINUTE } from '../../support/time/time.js';

/** Decides what Google's facts mean at a given moment. */
export function assess(facts: PurchaseFacts, now: Date): Purchase {
  const expiresAt = latest(facts.items.map((item) => item.expiresAt));
  const entitled = givesAccess(facts, expiresAt, now);
  const items = facts.items.map((item) => assessItem(item, facts, entitled, expiresAt, now));
  const needsAcknowledgement = entitled === true && !facts.acknowledged;
  const purchase: Purchase = {
    ...facts,
    entitled,
    explanation: '',
    expiresAt,
    autoRenewing: RENEWING_STATES.has(facts.state) && items.some((item) => item.autoRenewing),
    needsAcknowledgement,
    acknowledgeBy: needsAcknowledgement ? acknowledgementDeadline(facts) : null,
    manageUrl: manageUrl(facts, items),
    items,
    warnings: [],
  };
  return { ...purchase, explanation: explain(purchase, now), warnings: warningsFor(purchase, now) };
}

const RENEWING_STATES = new Set<PurchaseState>(['active', 'grace', 'on-hold', 'paused']);

function givesAccess(
  { kind, state }: PurchaseFacts,
  expiresAt: Date | null,
  now: Date,
): boolean | null {
  switch (state) {
    // Google keeps a subscription active for a day past its expiry while it retries a renewal.
    case 'active':
    case 'grace':
    case 'purchased':
      return true;
    case 'canceled':
      return kind === 'subscription' && expiresAt && expiresAt > now;
    case 'unknown':
      return null;
    default:
      return false;
  }
}

/** On hold or paused, a subscription gives no access but comes back by itself. */
export function isOver({ entitled, state }: Purchase): boolean {
  return entitled === false && state !== 'pending' && !RENEWING_STATES.has(state);
}

function assessItem(
  item: ItemFacts,
  { kind }: PurchaseFacts,
  entitled: boolean | null,
  lastExpiry: Date | null,
  now: Date,
): Item {
  if (kind === 'product' || !entitled) return { ...item, entitled, upcoming: false };
  if (!item.expiresAt) {
    const upcoming = lastExpiry !== null;
    return { ...item, entitled: !upcoming, upcoming };
  }
  const lastsLongest = item.expiresAt.getTime() === lastExpiry?.getTime();
  return { ...item, entitled: item.expiresAt > now || lastsLongest, upcoming: false };
}

function manageUrl({ kind, packageName }: PurchaseFacts, items: Item[]): string | null {
  const main = items.find((item) => item.entitled) ?? items[0];
  if (kind !== 'subscription' || !main) return null;
  const query = new URLSearchParams({ sku: main.productId, package: packageName });
  return `https://play.google.com/store/account/subscriptions?${query.toString()}`;
}

/** When Google refunds a purchase that nobody acknowledged. */
export function acknowledgementDeadline(facts: PurchaseFacts): Date | null {
  return facts.startedAt && later(facts.startedAt, timeAllowed(facts));
}

function timeAllowed(facts: PurchaseFacts): number {
  // Google's testing guide says both 3 and 5 minutes; the shorter is the safe one.
  if (facts.test) return 3 * MINUTE;
  const length = prepaidLength(facts);
  return length !== null && length > 0 && length < 7 * DAY ? length / 2 : 3 * DAY;
}

function prepaidLength({ items, startedAt, linkedToken }: PurchaseFacts): number | null {
  const item = items.find(({ plan }) => plan === 'prepaid');
  if (!item?.expiresAt) return null;
  // A top-up's expiry includes the time that was left, which ends when the next top-up opens.
  const start = linkedToken ? latest([startedAt, item.topUpFrom]) : startedAt;
  return start && between(start, item.expiresAt);
}
