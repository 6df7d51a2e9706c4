import { isConsumed, isPrepaid, productNames, type Purchase } from './purchase.js';
import { formatTime } from '../../support/time/time.js';

const CANCELED_BY = {
  user: 'The customer cancelled it',
  system: 'Google cancelled it, usually over a payment that kept failing',
  developer: 'The developer cancelled it',
  replacement: 'A plan change replaced it',
  unknown: 'It was cancelled',
};

/** The verdict in plain words: access or not, until when, and why. */
export function explain(purchase: Purchase, now: Date): string {
  if (purchase.state === 'unknown') {
    const state = purchase.googleState ?? 'no state';
    return `Access unknown. Google reports ${state}, which playbill cannot interpret.`;
  }
  if (purchase.state === 'pending') {
    return 'No access yet. The payment is still pending, so there is nothing to grant, acknowledge or refund.';
  }
  return purchase.kind === 'product'
    ? explainProduct(purchase)
    : explainSubscription(purchase, now);
}

function explainProduct(purchase: Purchase): string {
  const name = productNames(purchase);
  if (!purchase.entitled) {
    return `No access. The purchase of ${name} was cancelled: it was refunded and revoked, or never paid.`;
  }
  const how = purchase.promo ? 'was redeemed with a promo code' : 'is paid for';
  return isConsumed(purchase)
    ? `Has access. ${name} ${how} and consumed, so the app should have delivered it already.`
    : `Has access. ${name} ${how} and has not been consumed.`;
}

function explainSubscription(purchase: Purchase, now: Date): string {
  const { expiresAt, resumesAt, cancellation } = purchase;
  const until = expiresAt && expiresAt > now ? ` until ${formatTime(expiresAt)}` : '';
  const since = expiresAt && expiresAt <= now ? ` since ${formatTime(expiresAt)}` : '';
  const canceled = CANCELED_BY[cancellation?.by ?? 'unknown'];
  switch (purchase.state) {
    case 'active':
      return `Has access${until}. ${explainActive(purchase)}`;
    case 'grace':
      return `Has access${until}. The renewal payment was declined; Google is retrying it during the grace period.`;
    case 'on-hold':
      return `No access${since}. The renewal payment was declined and the subscription is on hold until the customer fixes their payment method.`;
    case 'paused':
      return `No access${since}. The customer paused the subscription${resumesAt ? `; it resumes ${formatTime(resumesAt)}` : ''}.`;
    case 'pending-canceled':
      return 'No access from this purchase. Its payment was abandoned, so it never started.';
    case 'canceled':
      if (!expiresAt) return `Access unknown. ${canceled}, and Google does not say when it ends.`;
      return purchase.entitled
        ? `Has access${until}. ${canceled}, so it will not renew.`
        : `No access${since}. ${canceled}, and the paid time has run out.`;
    default:
      return `No access${since}. The subscription has expired.${cancellation ? ` ${canceled}.` : ''}`;
  }
}

function explainActive(purchase: Purchase): string {
  const live = purchase.items.filter((item) => item.entitled);
  if (isPrepaid(purchase)) return 'The plan is prepaid and ends then unless it is topped up.';
  if (!purchase.autoRenewing) return 'The subscription is active and is not set to renew.';
  const next = live.find((item) => item.replacedBy)?.replacedBy;
  if (next) return `The subscription is active and changes to ${next} at its next renewal.`;
  if (live.some((item) => item.phase === 'trial')) {
    return 'The subscription is in its free trial and renews automatically.';
  }
  return 'The subscription is active and renews automatically.';
}

export function warningsFor(purchase: Purchase, now: Date): string[] {
  const { state, acknowledgeBy, expiresAt, linkedToken, previous } = purchase;
  const warnings: string[] = [];
  if (purchase.needsAcknowledgement) {
    warnings.push(acknowledgementWarning(acknowledgeBy, now));
    if (isPrepaid(purchase) && linkedToken) {
      warnings.push('This is a top-up: left unacknowledged, the whole subscription is revoked.');
    }
  }
  if (purchase.entitled && expiresAt && expiresAt <= now) {
    warnings.push(
      `The expiry (${formatTime(expiresAt)}) has passed, but Google still grants access. It does so for about a day while it retries a renewal.`,
    );
  }
  if (purchase.cancellation?.by === 'replacement') {
    warnings.push('The customer may have access under a newer token, which Google does not name.');
  }
  if (state === 'pending-canceled' && linkedToken) {
    warnings.push('The linked purchase was not replaced and may still give access. Inspect it.');
  }
  if (previous) {
    warnings.push(
      'The customer resubscribed in the Play Store. Acknowledging erases the link to their previous account; playbill records it first.',
    );
  }
  if (purchase.items.some((item) => item.plan === 'rental')) {
    warnings.push('This is a rental. Google does not report when it ends; the app decides that.');
  }
  return warnings;
}

function acknowledgementWarning(deadline: Date | null, now: Date): string {
  if (!deadline) return 'Not acknowledged. Google refunds it unless that is done soon.';
  return deadline > now
    ? `Not acknowledged. Google refunds it unless that is done by ${formatTime(deadline)}.`
    : `Not acknowledged, and the deadline (${formatTime(deadline)}) has passed. Google may refund it at any moment.`;
}
