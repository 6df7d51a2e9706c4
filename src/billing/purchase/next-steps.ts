import type { GoodsStatus } from './goods.js';
import { hasRefund, isTooOldToRefund, type Order } from './order.js';
import { isConsumed, isPaidApp, isPrepaid, type Purchase } from './purchase.js';

export interface NextStep {
  command: 'acknowledge' | 'consume' | 'defer' | 'cancel' | 'refund' | 'inspect';
  /** The REF, then the options. */
  args: string[];
  purpose: string;
}

/** A judged purchase, with what decides which commands would work on it. */
export interface Standing extends Purchase {
  /** The latest paid order. */
  order: Order | null;
  /** An earlier one that was asked about. */
  namedOrder: Order | null;
  tracking: { status: GoodsStatus | null; replacedBy: string | null } | null;
  operations: readonly { action: string; outcome: string; orderId: string | null }[] | null;
}

type Candidate = [when: unknown, NextStep['command'], args: string[], purpose: string];

/** What would work on a purchase as it stands, the most pressing first. */
export function nextSteps(purchase: Standing, now: Date): NextStep[] {
  const { kind, state, entitled, linkedToken, order, namedOrder, tracking, items } = purchase;
  // An order id is short enough to read, and keeps a later renewal from being refunded instead.
  const ref = order?.orderId ?? purchase.token;
  const refundable = (one: Order | null) => one && canBeRefunded(one, purchase, now);
  // While a payment is declined or overdue there is no paid period to extend.
  const deferrable =
    entitled && state !== 'grace' && purchase.etag && (purchase.expiresAt ?? now) > now;
  const stopping = items.some(({ instalments }) => instalments?.cancellationPending);
  const consumable =
    kind === 'product' && entitled && !isConsumed(purchase) && !isPaidApp(purchase);
  const hasPast = kind === 'subscription' ? order : order && hasRefund(order);
  const newer = tracking?.replacedBy;
  const candidates: Candidate[] = [
    [newer, 'inspect', [newer ?? ''], 'See the purchase that replaced it'],
    [
      state === 'pending-canceled' && linkedToken,
      'inspect',
      [linkedToken ?? ''],
      'See the linked purchase, which may still give access',
    ],
    [
      consumable && tracking?.status === 'delivered',
      'consume',
      [ref],
      'It was delivered: let it be bought again',
    ],
    [purchase.needsAcknowledgement, 'acknowledge', [ref], 'Keep Google from refunding it'],
    [
      hasPast || purchase.operations?.length,
      'inspect',
      [ref, '--history'],
      'See every charge, refund and change',
    ],
    [deferrable, 'defer', [ref, '--by', '7d'], 'Give free time'],
    [
      purchase.autoRenewing && !isPrepaid(purchase) && !stopping,
      'cancel',
      [ref],
      'Stop it renewing',
    ],
    [
      refundable(namedOrder),
      'refund',
      [namedOrder?.orderId ?? '', '--keep-access'],
      `Refund the order you named, ${namedOrder?.orderId ?? ''}`,
    ],
    [
      refundable(order),
      'refund',
      [ref, '--keep-access'],
      'Refund the latest payment and leave access as it is',
    ],
    [
      refundable(order) && entitled,
      'refund',
      [ref, '--revoke'],
      'Refund the latest payment and end access now',
    ],
    // Google does not say what is a consumable, and consuming a permanent unlock takes it away.
    [
      consumable && !tracking?.status,
      'consume',
      [ref],
      'Only for a delivered consumable: let it be bought again',
    ],
  ];
  return candidates
    .filter(([when]) => when)
    .map(([, command, args, purpose]) => ({ command, args, purpose }));
}

function canBeRefunded(order: Order, { operations }: Standing, now: Date): boolean {
  const holdsMoney = ['processed', 'partially-refunded', 'unknown'].includes(order.state);
  const refundNotShownYet =
    !hasRefund(order) &&
    operations?.some(
      ({ action, outcome, orderId }) =>
        /^(refund|revoke)$/.test(action) && outcome === 'done' && orderId === order.orderId,
    );
  return (
    holdsMoney && !refundNotShownYet && order.total?.micros !== 0n && !isTooOldToRefund(order, now)
  );
}
