import { acknowledgementDeadline } from './acknowledgement.js';
import type { Evidence, OwnWrite, Void } from './evidence.js';
import { hasRefund, isRefunded, type Order } from './order.js';
import { isPaidApp, type Cause, type PurchaseFacts } from './purchase.js';
import type { Money } from '../money/money.js';
import { between, DAY, latest, MINUTE } from '../../support/time/time.js';

type RefundCause = Extract<
  Cause,
  `${string}refunded${string}` | 'charged-back' | 'never-acknowledged'
>;

/** What became of the latest payment, when any of it went back. */
export interface RefundFinding {
  cause: RefundCause;
  inferred: boolean;
  /** The refund is known to have taken the purchase with it. */
  revoked: boolean;
  at: Date | null;
  amount: Money | null;
  own: OwnWrite | null;
  voided: Void | null;
}

/** Reasons that Google records only for refunds of its own. */
const GOOGLES_REASONS = /^(remorse|not-received|defective|accidental-purchase|(friendly-)?fraud)$/;
/** How far apart Google may stamp two effects of one event. */
const SAME_EVENT = DAY;

export function findRefund(facts: PurchaseFacts, evidence: Evidence): RefundFinding | null {
  const { order, writes, voids, voidedWhole } = evidence;
  const isLatest = ({ orderId }: { orderId: string | null }) =>
    facts.kind === 'product' || orderId === facts.orderId;
  const own = writes.findLast((one) => /^(refund|revoke)$/.test(one.action) && isLatest(one));
  const voided = voids.findLast(isLatest);
  const at = latest(order?.refunds.map((refund) => refund.at) ?? []) ?? voided?.at ?? own?.at;
  const found = (cause: RefundCause, more: Partial<RefundFinding> = {}): RefundFinding => ({
    cause,
    inferred: false,
    revoked: facts.kind === 'product' ? voidedWhole : voided !== undefined,
    at: at ?? null,
    amount: order && (hasRefund(order) || isFree(order)) ? order.refunded : (own?.amount ?? null),
    own: own ?? null,
    voided: voided ?? null,
    ...more,
  });

  const inPart = order ? hasRefund(order) && !isRefunded(order) : isPartlyRefundable(facts);
  if (isChargedBack(order) || (voided?.reason === 'chargeback' && !inPart)) {
    return found('charged-back', { revoked: true });
  }
  if (voided?.reason === 'unacknowledged-purchase') return found('never-acknowledged');
  if (own?.endsAccess) return found('refunded-by-us', { revoked: true });
  if (own?.action === 'refund') return found('refunded-by-us');
  if (inPart || own) return found('partly-refunded');
  if (missedAcknowledgement(facts, order, at ?? null)) {
    return found('never-acknowledged', { inferred: true, revoked: true });
  }
  if (voided?.source === 'developer') return found('refunded-by-us');
  const byGoogle = /^(user|google)$/.test(voided?.source ?? '');
  if (byGoogle || GOOGLES_REASONS.test(voided?.reason ?? '')) return found('refunded-by-google');
  if (!voided && !voidedWhole && !(order && isRefunded(order))) return null;
  // An order is all there is of a paid app, so nothing else could show that it was left in place.
  if (isPaidApp(facts)) return found('refunded', { revoked: true });
  const endedBy = endedAround(facts, at ?? null) ? facts.cancellation?.by : null;
  if (endedBy === 'system') return found('refunded-by-google', { inferred: true });
  return endedBy === 'developer' ? found('refunded-by-us', { inferred: true }) : found('refunded');
}

function isFree({ total }: Order): boolean {
  return total?.micros === 0n;
}

function isChargedBack(order: Order | null): boolean {
  return order?.refunds.some(({ chargeback }) => chargeback) ?? false;
}

/** The chargebacks of a purchase's other orders than its latest. One may be listed twice. */
export function earlierChargebacks(
  { orderId: latestId }: PurchaseFacts,
  { namedOrder, earlierOrders, voids }: Evidence,
): { orderId: string; at: Date | null }[] {
  const onOrders = [...(namedOrder ? [namedOrder] : []), ...earlierOrders].flatMap(
    ({ orderId, refunds }) =>
      refunds.filter(({ chargeback }) => chargeback).map(({ at }) => ({ orderId, at })),
  );
  return [...onOrders, ...voids.filter(({ reason }) => reason === 'chargeback')].flatMap(
    ({ orderId, at }) => (orderId && orderId !== latestId ? { orderId, at } : []),
  );
}

/** Whether a subscription has expired, and did so at about this time. */
export function endedAround(
  { state, items }: PurchaseFacts,
  time: Date | null,
  within = SAME_EVENT,
): boolean {
  const end = latest(items.map((item) => item.expiresAt));
  return state === 'expired' && !!end && !!time && Math.abs(between(end, time)) <= within;
}

/** Whether a subscription ends before the time that its latest order paid for. */
export function wasCutShort({ items }: PurchaseFacts, order: Order): boolean {
  const end = latest(items.map((item) => item.expiresAt));
  const paidUntil = latest(order.items.map((item) => item.periodEnd));
  return !!end && !!paidUntil && between(end, paidUntil) > SAME_EVENT;
}

/** Zero says nothing: Google may send it for a whole refund, or leave the field out. */
function isPartlyRefundable({ items }: PurchaseFacts): boolean {
  return items.some(({ quantity, refundableQuantity: left }) => left && left < (quantity ?? 1));
}

/** Never acknowledged, and taken back once the time for that had run out. */
function missedAcknowledgement(facts: PurchaseFacts, order: Order | null, refundedAt: Date | null) {
  const { acknowledged, kind, state, cancellation, items } = facts;
  // Google can go on showing a product that it took back as purchased.
  const isOver = kind === 'product' ? !items.some(({ consumed }) => consumed) : state === 'expired';
  if (acknowledged || !isOver || cancellation?.by === 'developer') return false;
  if (order && (order.renewal > 0 || !(isRefunded(order) || isFree(order)))) {
    return false;
  }
  // Revoking cuts the expiry short, and the deadline goes by the length that was bought.
  const periodEnd = order?.items[0]?.periodEnd;
  const deadline = acknowledgementDeadline({
    ...facts,
    startedAt: facts.startedAt ?? order?.createdAt ?? null,
    items: items.map((item) => ({ ...item, expiresAt: periodEnd ?? item.expiresAt })),
  });
  const endedAt = refundedAt ?? latest(items.map((item) => item.expiresAt));
  if (!deadline || !endedAt) return false;
  const overdue = between(deadline, endedAt);
  // Google may be late with the refund. An expiry that long after could be the plan's own.
  return overdue >= -MINUTE && (refundedAt !== null || overdue <= 2 * DAY);
}
