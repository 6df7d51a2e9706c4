import { count } from '../../support/words.js';
import { awaitsAcknowledgement, keptQuantity, nextReadAt } from './known-purchase.js';
import type { KnownPurchase } from './known-purchase.js';
import { formatRelative } from '../../support/time/time.js';

export const GOODS_STATUSES = [
  'pending',
  'undelivered',
  'delivered',
  'owed',
  'complete',
  'refunded',
  'refunded-after-delivery',
  'canceled',
] as const;
export type GoodsStatus = (typeof GOODS_STATUSES)[number];

const UNFINISHED = ['undelivered', 'delivered', 'owed', 'refunded-after-delivery'] as const;
/** The statuses that wait for the customer or for the team. */
export const OPEN_STATUSES: readonly GoodsStatus[] = ['pending', ...UNFINISHED];

/** Where a consumable stands between payment and delivery. */
export function goodsStatus(known: KnownPurchase): GoodsStatus {
  if (quantityToTakeBack(known) > 0) return 'refunded-after-delivery';
  if (keptQuantity(known) === 0) return 'refunded';
  if (known.deliveredAt) return awaitsConsumption(known) ? 'delivered' : 'complete';
  if (known.consumed) return 'owed';
  if (known.entitled) return 'undelivered';
  return known.state === 'canceled' || known.state === 'gone' ? 'canceled' : 'pending';
}

export function quantityToDeliver(known: KnownPurchase): number {
  return !known.deliveredAt && (known.entitled || known.consumed) ? keptQuantity(known) : 0;
}

/** Units that were refunded before delivery never reached the customer, so they do not count. */
export function quantityToTakeBack(known: KnownPurchase): number {
  return Math.max(0, known.deliveredQuantity - known.takenBackQuantity - keptQuantity(known));
}

export function awaitsConsumption(known: KnownPurchase): boolean {
  const { deliveredAt, entitled, consumed } = known;
  return deliveredAt !== null && entitled && !consumed && keptQuantity(known) > 0;
}

export function needsAttention(known: KnownPurchase): boolean {
  if (!known.trackedAt) return awaitsAcknowledgement(known);
  return UNFINISHED.some((status) => status === goodsStatus(known));
}

/**
 * When to read it from Google again. A tracked purchase that is not yet consumed is always due,
 * because the app may consume it at any time.
 */
export function dueAt(known: KnownPurchase): Date | null {
  const unconsumed = known.trackedAt && known.entitled && !known.consumed;
  return unconsumed && keptQuantity(known) > 0 ? new Date(0) : nextReadAt(known);
}

export function productsOf({ productIds }: Pick<KnownPurchase, 'productIds'>): string {
  return productIds.join(' + ') || 'this purchase';
}

export function explainGoods(known: KnownPurchase, now: Date): string {
  const units = (amount: number) => `${amount} × ${productsOf(known)}`;
  const refunded = known.quantity - keptQuantity(known);
  const partly = refunded > 0 ? ` ${refunded} of ${count(known.quantity, 'unit')} refunded.` : '';
  switch (goodsStatus(known)) {
    case 'pending':
      return `The payment for ${units(known.quantity)} is pending. Deliver nothing yet.`;
    case 'undelivered':
      return `${units(keptQuantity(known))} paid for, but not delivered.${partly}${timeLeft(known, now)}`;
    case 'delivered':
      return `${units(known.deliveredQuantity)} delivered, but not consumed.${timeLeft(known, now)}`;
    case 'owed':
      return `${units(keptQuantity(known))} consumed, but never delivered. The customer is owed it.${partly}`;
    case 'complete':
      return `${units(known.deliveredQuantity)} delivered${known.consumed ? ' and consumed' : ''}.${partly}`;
    case 'refunded':
      return `${units(known.quantity)} refunded${known.deliveredAt ? ', and taken back' : ' before delivery. Deliver nothing'}.`;
    case 'refunded-after-delivery':
      return `Refunded after delivery. Take back ${units(quantityToTakeBack(known))}.${known.quantity > 1 ? partly : ''}`;
    case 'canceled':
      return `${units(known.quantity)} canceled${known.state === 'gone' ? ': Google has dropped the token' : ' before it was paid for'}.`;
  }
}

/** A sentence to append, for a purchase that Google will refund unless it is acknowledged. */
export function timeLeft(known: KnownPurchase, now: Date): string {
  if (!awaitsAcknowledgement(known)) return '';
  const { acknowledgeBy } = known;
  return acknowledgeBy && acknowledgeBy > now
    ? ` Google refunds it ${formatRelative(acknowledgeBy, now)}.`
    : ' Google may refund it at any moment.';
}
