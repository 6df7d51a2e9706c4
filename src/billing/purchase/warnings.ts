import { awaitedPriceRise } from './cause.js';
import type { Evidence } from './evidence.js';
import { isRefunded } from './order.js';
import { isPrepaid, type Purchase } from './purchase.js';
import { earlierChargebacks, type RefundFinding } from './refund-finding.js';
import { formatRelative, formatTime } from '../../support/time/time.js';

/** What needs attention besides the verdict, with whatever has a deadline first. */
export function warningsFor(
  purchase: Purchase,
  evidence: Evidence,
  refund: RefundFinding | null,
  now: Date,
): string[] {
  const { state, entitled, expiresAt, linkedToken, previous, items } = purchase;
  const { replacedBy } = evidence;
  const unacknowledged = purchase.needsAcknowledgement;
  const rise = purchase.autoRenewing && awaitedPriceRise(purchase);
  return [
    ...reviewWarnings(evidence, now),
    unacknowledged && acknowledgementWarning(purchase.acknowledgeBy, now),
    unacknowledged &&
      isPrepaid(purchase) &&
      linkedToken &&
      'This is a top-up: left unacknowledged, the whole subscription is revoked.',
    rise &&
      `Google cancels it unless the customer accepts the new price in the Play Store${rise.at ? ` by ${formatTime(rise.at)}` : ''}.`,
    entitled &&
      expiresAt &&
      expiresAt <= now &&
      `The expiry (${formatTime(expiresAt)}) has passed, but Google still grants access. It does so for about a day while it retries a renewal.`,
    entitled && refund && accessAfterRefund(purchase, evidence, refund),
    ...new Set(
      earlierChargebacks(purchase, evidence).map(
        ({ orderId }) => `Order ${orderId} was charged back.`,
      ),
    ),
    purchase.cause === 'replaced' &&
      !replacedBy &&
      'The customer may have access under a newer token, which Google does not name.',
    state === 'pending-canceled' &&
      linkedToken &&
      'The linked purchase was not replaced and may still give access. Inspect it.',
    previous &&
      !purchase.acknowledged &&
      'The customer resubscribed in the Play Store. Acknowledging erases the link to their previous account; playbill records it first.',
    items.some((item) => item.plan === 'rental') &&
      'This is a rental. Google does not report when it ends; the app decides that.',
  ].filter((warning) => typeof warning === 'string');
}

function accessAfterRefund(purchase: Purchase, { order }: Evidence, refund: RefundFinding) {
  if (refund.revoked) {
    return 'Google still shows the subscription as running. Inspect it again in a few minutes.';
  }
  if (!order || !isRefunded(order)) return null;
  if (order.state === 'pending-refund' && !refund.own) {
    return 'The refund may still end access. Inspect it again later.';
  }
  return `The latest order was refunded without revoking: the customer keeps access${purchase.autoRenewing ? ' and will be charged again' : ''}.`;
}

function reviewWarnings({ reviews, writes, order }: Evidence, now: Date): string[] {
  const isDecided = (orderId: string) => order?.orderId === orderId && isRefunded(order);
  return reviews
    .filter(({ orderId }) => !isDecided(orderId))
    .map(({ orderId, answerBy }) => {
      const answer = writes.findLast((one) => one.action === 'review' && one.orderId === orderId);
      return answer
        ? `A chargeback of order ${orderId} is in dispute. ${answer.operator} has answered Google.`
        : `A chargeback of order ${orderId} is in dispute. Answer it by ${formatTime(answerBy)} (${formatRelative(answerBy, now)}): playbill orders review ${orderId}`;
    });
}

function acknowledgementWarning(deadline: Date | null, now: Date): string {
  if (!deadline) return 'Not acknowledged. Google refunds it unless that is done soon.';
  return deadline > now
    ? `Not acknowledged. Google refunds it unless that is done by ${formatTime(deadline)}.`
    : `Not acknowledged, and the deadline (${formatTime(deadline)}) has passed. Google may refund it at any moment.`;
}
