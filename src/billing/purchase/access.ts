import { acknowledgementDeadline } from './acknowledgement.js';
import { findCause } from './cause.js';
import { NO_EVIDENCE, type Evidence } from './evidence.js';
import { explain } from './explanation.js';
import type { Item, ItemFacts, Purchase, PurchaseFacts, PurchaseState } from './purchase.js';
import { findRefund } from './refund-finding.js';
import { warningsFor } from './warnings.js';
import { latest } from '../../support/time/time.js';

/**
 * The verdict on a purchase: whether it gives access now, why, and what needs attention. Without
 * `evidence` it goes by Google's record of the purchase alone, as a write that is being planned does.
 */
export function assess(
  facts: PurchaseFacts,
  now: Date,
  evidence: Evidence = NO_EVIDENCE,
): Purchase {
  const expiresAt = latest(facts.items.map((item) => item.expiresAt));
  const refund = findRefund(facts, evidence);
  const { cause, inferred } = findCause(facts, evidence, refund, now);
  // Google can go on showing a replaced token as active, and a revoked product as purchased.
  const outdated = evidence.replacedBy !== null || (facts.kind === 'product' && refund?.revoked);
  const entitled = outdated ? false : givesAccess(facts, expiresAt, now);
  const items = facts.items.map((item) => assessItem(item, facts, entitled, expiresAt, now));
  const needsAcknowledgement = entitled === true && !facts.acknowledged;
  const purchase: Purchase = {
    ...facts,
    entitled,
    cause,
    causeInferred: inferred,
    explanation: '',
    expiresAt,
    autoRenewing:
      !outdated && RENEWING_STATES.has(facts.state) && items.some((item) => item.autoRenewing),
    needsAcknowledgement,
    acknowledgeBy: needsAcknowledgement ? acknowledgementDeadline(facts) : null,
    manageUrl: manageUrl(facts, items),
    items,
    warnings: [],
  };
  return {
    ...purchase,
    explanation: explain(purchase, evidence, refund, now),
    warnings: warningsFor(purchase, evidence, refund, now),
  };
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
