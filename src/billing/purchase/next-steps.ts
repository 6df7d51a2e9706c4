import { isTooOldToRefund, type Order } from './order.js';
import { isConsumed, isPrepaid, type Purchase } from './purchase.js';

export interface NextStep {
  command: 'acknowledge' | 'consume' | 'defer' | 'cancel' | 'refund' | 'revoke' | 'inspect';
  /** The REF, then the options. */
  args: string[];
  purpose: string;
}

/**
 * What can be done with a purchase as it stands, the most pressing first. `order` is its latest,
 * and `namedOrder` an earlier one that was asked about.
 */
export function nextSteps(
  purchase: Purchase,
  order: Order | null,
  now: Date,
  namedOrder: Order | null = null,
): NextStep[] {
  const { kind, state, entitled, linkedToken } = purchase;
  // An order id is short enough to read, and keeps a later renewal from being refunded instead.
  const ref = order?.orderId ?? purchase.token;
  const subscribed = kind === 'subscription' && entitled === true;
  const refundable = order && canBeRefunded(order, now);
  const steps: [when: unknown, NextStep['command'], args: string[], purpose: string][] = [
    [
      state === 'pending-canceled' && linkedToken,
      'inspect',
      [linkedToken ?? ''],
      'See the linked purchase, which may still give access',
    ],
    [purchase.needsAcknowledgement, 'acknowledge', [ref], 'Keep Google from refunding it'],
    [
      kind === 'product' && entitled && !isConsumed(purchase),
      'consume',
      [ref],
      'If it is a consumable and was delivered, let it be bought again',
    ],
    [subscribed, 'defer', [ref, '--by', '7d'], 'Give free time'],
    [purchase.autoRenewing && !isPrepaid(purchase), 'cancel', [ref], 'Stop it renewing'],
    [
      refundable,
      'refund',
      [ref, '--keep-access'],
      'Refund the latest payment and leave access as it is',
    ],
    [
      namedOrder && canBeRefunded(namedOrder, now),
      'refund',
      [namedOrder?.orderId ?? '', '--keep-access'],
      `Refund the order you named, ${namedOrder?.orderId ?? ''}`,
    ],
    [
      refundable && entitled,
      'revoke',
      [ref, '--refund', 'full'],
      'Refund the latest payment and end access now',
    ],
  ];
  return steps
    .filter(([when]) => when)
    .map(([, command, args, purpose]) => ({ command, args, purpose }));
}

function canBeRefunded(order: Order, now: Date): boolean {
  const holdsMoney = ['processed', 'partially-refunded', 'unknown'].includes(order.state);
  return holdsMoney && order.total?.micros !== 0n && !isTooOldToRefund(order, now);
}
