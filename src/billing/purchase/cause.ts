import type { Evidence, OwnWrite } from './evidence.js';
import { isUnpaid } from './order.js';
import type { Cause, PriceChange, PurchaseFacts } from './purchase.js';
import {
  earlierChargebacks,
  endedAround,
  wasCutShort,
  type RefundFinding,
} from './refund-finding.js';
import { between, MINUTE } from '../../support/time/time.js';

export interface Finding {
  cause: Cause;
  /** No record says so, but the evidence points to it. */
  inferred: boolean;
}

const stated = (cause: Cause): Finding => ({ cause, inferred: false });
const inferred = (cause: Cause): Finding => ({ cause, inferred: true });

/** The one thing that best explains why a purchase stands as it does. */
export function findCause(
  facts: PurchaseFacts,
  evidence: Evidence,
  refund: RefundFinding | null,
  now: Date,
): Finding {
  const { kind, state, cancellation } = facts;
  if (evidence.replacedBy || cancellation?.by === 'replacement') return stated('replaced');
  if (state === 'unknown') return stated('unknown');
  if (state === 'pending') return stated('payment-pending');
  if (state === 'pending-canceled') return stated('never-paid');
  if (state === 'grace' || state === 'on-hold') return stated('payment-failed');
  if (state === 'paused') return stated('paused');
  if (state === 'active' || state === 'purchased') {
    return refund ?? stated(awaitedPriceRise(facts) ? 'price-rise-pending' : 'in-good-standing');
  }
  if (kind === 'product') return refund ?? whyProductCanceled(facts, evidence);
  if (refund && endedByRefund(facts, refund)) return refund;
  if (state === 'expired' && isUnpaid(evidence.order) && evidence.order?.renewal === 0) {
    return stated('never-paid');
  }
  const chargebacks = earlierChargebacks(facts, evidence);
  if (cancellation?.by === 'system' && chargebacks.some(({ at }) => endedAround(facts, at))) {
    return inferred('charged-back');
  }
  return whyRenewalStopped(facts, evidence, refund, now);
}

function endedByRefund(facts: PurchaseFacts, { cause, revoked, at, own }: RefundFinding): boolean {
  if (revoked) return true;
  if (own) return false;
  // One that the customer cancelled may have run out by itself on the day of the refund.
  if (facts.cancellation?.by === 'user') return endedAround(facts, at, 10 * MINUTE);
  // What is left is a refund made elsewhere. Of those in part, only a prorated revoke ends anything.
  return endedAround(facts, at) && (cause !== 'partly-refunded' || facts.cancellation !== null);
}

function whyProductCanceled({ orderId, startedAt }: PurchaseFacts, { order }: Evidence): Finding {
  if (isUnpaid(order)) return stated('never-paid');
  return !orderId && !startedAt ? inferred('never-paid') : stated('canceled');
}

function whyRenewalStopped(
  facts: PurchaseFacts,
  evidence: Evidence,
  refund: RefundFinding | null,
  now: Date,
): Finding {
  const { cancellation, state, items, test } = facts;
  if (cancellation?.by === 'developer' || ownCancellation(facts, evidence)) {
    return stated('canceled-by-us');
  }
  if (cancellation?.by === 'user') return stated('canceled-by-customer');
  if (cancellation?.by !== 'system') {
    return stated(cancellation || state === 'canceled' ? 'canceled' : 'expired');
  }
  const due = awaitedPriceRise(facts);
  if (due && (!due.at || isDueByTheEnd(facts, due.at))) return inferred('price-rise-not-accepted');
  // Google gives no reason, so a failed payment is named only when the others are ruled out.
  const priceWasChanging = items.some(({ priceChange }) => priceChange?.state === 'canceled');
  const { order } = evidence;
  const paymentStands = order !== null && (!refund || refund.own !== null);
  const hasTimeLeft = items.some(({ expiresAt }) => expiresAt && expiresAt > now);
  const renewalWasDue = order !== null && !hasTimeLeft && !wasCutShort(facts, order);
  const couldRenew = items.some(({ plan }) => plan !== 'prepaid');
  return paymentStands && renewalWasDue && couldRenew && !priceWasChanging && !test
    ? inferred('payment-failed')
    : stated('canceled-by-google');
}

function isDueByTheEnd(facts: PurchaseFacts, due: Date): boolean {
  return (
    endedAround(facts, due) || facts.items.some(({ expiresAt }) => expiresAt && due <= expiresAt)
  );
}

/** The team's cancel that stands. Google may show a restorable one as the customer's own. */
export function ownCancellation(
  { cancellation }: PurchaseFacts,
  { writes }: Pick<Evidence, 'writes'>,
): OwnWrite | null {
  const write = writes.findLast(({ action }) => action === 'cancel');
  if (!write || cancellation?.by === 'system') return null;
  const at = cancellation?.by === 'user' ? cancellation.at : write.at;
  return at && Math.abs(between(write.at, at)) < 5 * MINUTE ? write : null;
}

/** A higher price that Google charges only if the customer agrees, and they have not. */
export function awaitedPriceRise({ items }: PurchaseFacts): PriceChange | null {
  for (const { priceChange, priceStepUp } of items) {
    if (priceChange?.kind === 'price-increase' && priceChange.state === 'outstanding') {
      return priceChange;
    }
    if (priceStepUp?.state === 'pending') return priceStepUp;
  }
  return null;
}
