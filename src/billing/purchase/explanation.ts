import { formatDay, formatTime } from '../../support/time/time.js';
import { count, quoted } from '../../support/words.js';
import { formatMoney } from '../money/money.js';
import { awaitedPriceRise, ownCancellation } from './cause.js';
import type { Evidence, OwnWrite } from './evidence.js';
import { isConsumed, isPaidApp, isPrepaid, productNames, type Purchase } from './purchase.js';
import type { RefundFinding } from './refund-finding.js';
import { describeTransition } from './transition.js';

/** The verdict in plain words: access or not, until when, and why. */
export function explain(
  purchase: Purchase,
  evidence: Evidence,
  refund: RefundFinding | null,
  now: Date,
): string {
  const refunded = refund && explainRefund(purchase, evidence, refund);
  return [headline(purchase, now), explainStanding(purchase, evidence, refund), refunded]
    .filter(Boolean)
    .join(' ');
}

function headline({ entitled, expiresAt, cause, state }: Purchase, now: Date): string {
  if (entitled === null) return 'No verdict on access.';
  if (cause === 'payment-pending') return 'No access yet.';
  if (state === 'pending-canceled') return 'No access from this purchase.';
  if (!expiresAt || expiresAt > now !== entitled) return entitled ? 'Has access.' : 'No access.';
  return `${entitled ? 'Has access until' : 'No access since'} ${formatTime(expiresAt)}.`;
}

/** Where the purchase stands. `null` when its refund says it all. */
function explainStanding(purchase: Purchase, evidence: Evidence, refund: RefundFinding | null) {
  const { kind, state, cause, entitled, resumesAt, googleState } = purchase;
  if (cause === 'replaced') {
    return purchase.cancellation?.by === 'replacement'
      ? 'A plan change replaced it.'
      : `A newer purchase replaced it${state === 'active' ? ', although Google still calls this one active' : ''}.`;
  }
  switch (state) {
    case 'unknown':
      return `Google reports ${googleState ?? 'no state'}, which playbill cannot interpret.`;
    case 'pending':
      return 'The payment is still pending, so there is nothing to grant, acknowledge or refund.';
    case 'pending-canceled':
      return 'Its payment was abandoned, so it never started.';
    case 'active':
      return explainActive(purchase);
    case 'grace':
      return 'The renewal payment was declined; Google is retrying it during the grace period.';
    case 'on-hold':
      return 'The renewal payment was declined and the subscription is on hold until the customer fixes their payment method.';
    case 'paused':
      return `The customer paused the subscription${resumesAt ? `; it resumes ${formatTime(resumesAt)}` : ''}.`;
  }
  if (kind === 'product') return explainProduct(purchase, refund);
  if (cause === refund?.cause) return null;
  const why = explainStop(purchase, evidence);
  if (state === 'expired') return `The subscription has expired. ${why}`.trim();
  if (entitled === null) return `${why} Google does not say when it ends.`;
  return `${why} ${entitled ? 'It will not renew.' : 'The paid time has run out.'}`;
}

function explainProduct(purchase: Purchase, refund: RefundFinding | null): string | null {
  const { entitled, cause, causeInferred, state, promo } = purchase;
  const name = productNames(purchase);
  if (cause === 'never-paid') {
    return `The purchase of ${name} was cancelled${causeInferred ? '. It has no order, so it was probably' : ', and'} never paid for.`;
  }
  if (!entitled) {
    if (!refund) return `The purchase of ${name} was cancelled. Google does not say why.`;
    return state === 'canceled' ? `The purchase of ${name} was cancelled.` : null;
  }
  if (refund && cause !== 'partly-refunded') return `The customer still owns ${name}.`;
  if (isPaidApp(purchase)) return `The app ${name} itself is paid for.`;
  const how = promo ? 'was redeemed with a promo code' : 'is paid for';
  return isConsumed(purchase)
    ? `${name} ${how} and consumed, so the app should have delivered it already.`
    : `${name} ${how} and has not been consumed.`;
}

function explainActive(purchase: Purchase): string {
  const live = purchase.items.filter((item) => item.entitled);
  if (isPrepaid(purchase)) return 'The plan is prepaid and ends then unless it is topped up.';
  const owed = live.find(({ instalments }) => instalments?.cancellationPending)?.instalments;
  if (owed) {
    return `The subscription is cancelled, and ends after ${count(owed.remaining, 'more committed payment')}.`;
  }
  if (!purchase.autoRenewing) return 'The subscription is active and is not set to renew.';
  if (awaitedPriceRise(purchase)) {
    return `The subscription is active, but the customer has yet to accept ${priceRise(purchase)}.`;
  }
  const transition = live.find((item) => item.transition)?.transition;
  if (transition) return `The subscription is active and ${describeTransition(transition)}.`;
  const next = live.find((item) => item.replacedBy)?.replacedBy;
  if (next) return `The subscription is active and changes to ${next} at its next renewal.`;
  if (live.some((item) => item.phase === 'trial')) {
    return 'The subscription is in its free trial and renews automatically.';
  }
  return 'The subscription is active and renews automatically.';
}

function priceRise(purchase: Purchase): string {
  const price = awaitedPriceRise(purchase)?.newPrice;
  return `a price rise${price ? ` to ${formatMoney(price)}` : ''}`;
}

/** Why a subscription stopped renewing. */
function explainStop(purchase: Purchase, evidence: Evidence): string {
  switch (purchase.cause) {
    case 'canceled-by-customer':
      return 'The customer cancelled it.';
    case 'canceled-by-us': {
      const own = ownCancellation(purchase, evidence);
      return own
        ? `We cancelled it on ${formatDay(own.at)} ${signature(own)}.`
        : 'The developer cancelled it, in Play Console or with another tool.';
    }
    case 'price-rise-not-accepted':
      return `Google cancelled it, probably because the customer did not accept ${priceRise(purchase)}.`;
    case 'payment-failed':
      return 'Google cancelled it, probably because a renewal payment failed: it gives no reason, and no other cause shows.';
    case 'charged-back':
      return 'Google cancelled it, probably because an earlier order was charged back.';
    case 'canceled-by-google':
      return purchase.orderId && !evidence.order
        ? 'Google cancelled it. Its order could not be read, and may show why.'
        : 'Google cancelled it, and does not say why.';
    case 'never-paid':
      return 'Its first payment never went through.';
    case 'canceled':
      return 'It was cancelled, and Google does not say by whom.';
    default:
      return isPrepaid(purchase) ? 'Its prepaid time ran out.' : '';
  }
}

function explainRefund(purchase: Purchase, { order }: Evidence, refund: RefundFinding): string {
  const { cause, inferred, amount, at, own, voided } = refund;
  const what = amount?.micros ? formatMoney(amount) : 'the payment';
  const when = at ? ` on ${formatDay(at)}` : '';
  switch (cause) {
    case 'charged-back':
      return `The customer's bank charged back ${what}${when}.`;
    case 'never-acknowledged': {
      const undid = amount?.micros === 0n ? 'revoked it' : `refunded ${what}`;
      return inferred
        ? `Google ${undid}${when}, probably because it was never acknowledged: the time to do so had run out.`
        : `Google ${undid}${when}, because it was never acknowledged.`;
    }
    case 'refunded-by-us':
      if (own) {
        return `We refunded ${what}${own.endsAccess ? ' and revoked it' : ''}${when} ${signature(own)}.`;
      }
      return `The developer ${inferred ? 'ended it, and so probably also ' : ''}refunded ${what}${when}, in Play Console or with another tool.`;
    case 'refunded-by-google': {
      if (inferred) return `Google ended it, and so probably also refunded ${what}${when}.`;
      const asked = voided?.source === 'user' ? " at the customer's request" : '';
      const reason = /^(other|unknown|)$/.test(voided?.reason ?? '') ? null : voided?.reason;
      return `Google refunded ${what}${when}${asked}${reason ? ` (${reason.replaceAll('-', ' ')})` : ''}.`;
    }
    case 'partly-refunded': {
      const was = order?.state === 'pending-refund' ? 'is being' : 'was';
      const share = amount && order?.total ? `: ${what} of ${formatMoney(order.total)}` : '';
      return `It ${was} partly refunded${when}${share}${own ? ` ${signature(own)}` : ''}.`;
    }
    case 'refunded':
      if (order?.state === 'pending-refund') {
        return `A refund of ${what} is under way. The order does not say who began it, and the ledger has no such refund.`;
      }
      return `${purchase.kind === 'product' ? 'It' : 'The latest order'} was refunded${when}. The order does not say by whom, and the ledger has no such refund.`;
  }
}

function signature({ operator, reason }: OwnWrite): string {
  return `(${operator}${reason ? `: ${quoted(reason, 80)}` : ''})`;
}
