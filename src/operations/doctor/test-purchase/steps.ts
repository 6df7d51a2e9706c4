import acknowledge from '../../../actions/acknowledge.js';
import cancel from '../../../actions/cancel.js';
import consume from '../../../actions/consume.js';
import defer from '../../../actions/defer.js';
import refund from '../../../actions/refund.js';
import revoke from '../../../actions/revoke.js';
import { hasRefund, type Order } from '../../../billing/purchase/order.js';
import type { Purchase, PurchaseKind } from '../../../billing/purchase/purchase.js';
import type { Ref } from '../../../intake/ref.js';
import { between, DAY, formatSpan, SECOND } from '../../../support/time/time.js';
import type { Write } from '../../../writes/types.js';
import type { CheckName } from '../check.js';

/** A purchase and its latest order, as Google showed them at one moment. */
export interface Snapshot {
  purchase: Purchase;
  /** `null` when the purchase has none, or Google does not serve it. */
  order: Order | null;
}

/** Something that playbill and its sandbox take to be so after a write. */
type Assumption = [statement: string, holds: boolean];

export interface Step {
  name: CheckName;
  /** For the preview. */
  purpose: string;
  write(ref: Ref): Write;
  /** Why it cannot be tried now, beyond what the action itself refuses. */
  obstacle?(purchase: Purchase, now: Date): string | null;
  /** Whether a read shows the write, in whatever way. Waiting longer would then change nothing. */
  isShown(before: Snapshot, after: Snapshot): boolean;
  assumptions(before: Snapshot, after: Snapshot): Assumption[];
}

/** A renewal moves the expiry too, and would hide what a defer did. */
const CLEAR_OF_RENEWAL = 20 * SECOND;

const ACKNOWLEDGE: Step = {
  name: 'acknowledge',
  purpose: 'Acknowledge it, unless the app has.',
  write: acknowledge.write,
  isShown: (_, { purchase }) => purchase.acknowledged,
  assumptions: (_, { purchase }) => [
    ['it is acknowledged', purchase.acknowledged],
    ['it still gives access', purchase.entitled === true],
  ],
};

const DEFER: Step = {
  name: 'defer',
  purpose: 'Defer it by one day.',
  write: (ref) =>
    defer.write({
      ref,
      extension: { by: { months: 0, milliseconds: DAY } },
      reason: null,
      again: false,
    }),
  obstacle({ state, entitled, expiresAt }, now) {
    if (state === 'grace') return 'Its renewal was declined, so it has no paid period to extend.';
    const left = expiresAt && entitled ? between(now, expiresAt) : Infinity;
    if (left > CLEAR_OF_RENEWAL) return null;
    return `A tester's period is short, and this one ends in ${formatSpan(Math.max(left, 0))}. The renewal would hide the result.`;
  },
  isShown: (before, after) => !expiryMovedBy(before, after, 0),
  assumptions: (before, after) => [
    ['the expiry moves by exactly one day', expiryMovedBy(before, after, DAY)],
    ['the etag changes', after.purchase.etag !== before.purchase.etag],
    ['no new order is made', after.purchase.orderId === before.purchase.orderId],
  ],
};

const CANCEL: Step = {
  name: 'cancel',
  purpose: 'Cancel its renewal.',
  write: (ref) => cancel.write({ ref, final: false }),
  obstacle: ({ state }) =>
    state === 'on-hold' || state === 'paused'
      ? 'It gives no access now, so a cancellation would end it and leave nothing to revoke.'
      : null,
  isShown: (_, { purchase }) => !purchase.autoRenewing || endsAfterInstalments(purchase),
  assumptions: (before, after) => [
    ...renewalStops(before.purchase, after.purchase),
    ['access lasts until the same expiry', expiryMovedBy(before, after, 0)],
    ['the etag changes', after.purchase.etag !== before.purchase.etag],
  ],
};

const REVOKE: Step = {
  name: 'revoke',
  purpose: 'Revoke it, with a full refund.',
  write: (ref) => revoke.write({ ref, how: 'full' }),
  isShown: (before, { purchase, order }) =>
    purchase.state !== before.purchase.state && allHold(refundShows(order)),
  assumptions: (_, { purchase, order }) => [
    ['its state is expired', purchase.state === 'expired'],
    ...refundShows(order),
  ],
};

const CONSUME: Step = {
  name: 'consume',
  purpose: 'Consume it.',
  write: consume.write,
  isShown: (_, { purchase }) => purchase.items.every(({ consumed }) => consumed),
  assumptions: (_, { purchase }) => [
    ['it is consumed', purchase.items.every(({ consumed }) => consumed)],
    ['its state stays purchased', purchase.state === 'purchased'],
  ],
};

const REFUND: Step = {
  name: 'refund',
  purpose: 'Refund its order, and take the product back.',
  write: (ref) => refund.write({ ref, revoke: true }),
  obstacle: ({ orderId }) => (orderId ? null : 'Google names no order for this purchase.'),
  isShown: (_, { order }) => allHold(refundShows(order)),
  assumptions: (_, { order }) => refundShows(order),
};

export const STEPS: Record<PurchaseKind, Step[]> = {
  subscription: [ACKNOWLEDGE, DEFER, CANCEL, REVOKE],
  product: [ACKNOWLEDGE, CONSUME, REFUND],
};

function expiryMovedBy(before: Snapshot, after: Snapshot, milliseconds: number): boolean {
  const from = before.purchase.expiresAt;
  const to = after.purchase.expiresAt;
  return from !== null && to !== null && Math.abs(between(from, to) - milliseconds) <= SECOND;
}

function renewalStops(before: Purchase, after: Purchase): Assumption[] {
  if (before.items.some(({ instalments }) => instalments?.remaining)) {
    return [['it ends after the committed instalments', endsAfterInstalments(after)]];
  }
  return [
    ['it no longer renews', !after.autoRenewing],
    ['its state is canceled', after.state === 'canceled'],
    ['Google names the user as the one who cancelled', after.cancellation?.by === 'user'],
  ];
}

function endsAfterInstalments({ items }: Purchase): boolean {
  return items.some(({ instalments }) => instalments?.cancellationPending);
}

function allHold(assumptions: Assumption[]): boolean {
  return assumptions.every(([, holds]) => holds);
}

/** A free trial's order has nothing to refund. */
function refundShows(order: Order | null): Assumption[] {
  return order && order.total?.micros !== 0n
    ? [['its order shows the refund', hasRefund(order)]]
    : [];
}
