import { isConsumed, type Purchase, type PurchaseKind, type PurchaseState } from './purchase.js';
import { DAY, later } from '../../support/time/time.js';

/** What the ledger remembers of one token: Google's latest answer, and the team's records. */
export interface KnownPurchase {
  token: string;
  packageName: string;
  /** `null`, like `state`, for a token that was only ever named by a void or a newer purchase. */
  kind: PurchaseKind | null;
  state: PurchaseState | 'gone' | null;
  productIds: string[];
  orderId: string | null;
  accountId: string | null;
  replacedBy: string | null;
  entitled: boolean;
  acknowledged: boolean;
  acknowledgeBy: Date | null;
  consumed: boolean;
  expiresAt: Date | null;
  quantity: number;
  /** As the purchase itself shows it. `voidedQuantity` comes from the list of voided purchases. */
  refundedQuantity: number;
  voidedQuantity: number;
  voidedWhole: boolean;
  readAt: Date | null;
  /** When that read began, by the reader's own clock. */
  askedAt: number | null;
  /** `passed` if `verify` ever said yes; `failed` if it only ever turned down a paid purchase. */
  verdict: 'passed' | 'failed' | null;
  user: string | null;
  boundAt: Date | null;
  reference: string | null;
  trackedAt: Date | null;
  deliveredAt: Date | null;
  deliveredBy: string | null;
  deliveredQuantity: number;
  takenBackQuantity: number;
}

/** One answer from Google. `askedAt` is by the reader's own clock. */
export interface Observation {
  purchase: Purchase;
  at: Date;
  askedAt: number;
}

export function unknownPurchase(packageName: string, token: string): KnownPurchase {
  return {
    token,
    packageName,
    kind: null,
    state: null,
    productIds: [],
    orderId: null,
    accountId: null,
    replacedBy: null,
    entitled: false,
    expiresAt: null,
    acknowledged: false,
    acknowledgeBy: null,
    consumed: false,
    quantity: 1,
    refundedQuantity: 0,
    voidedQuantity: 0,
    voidedWhole: false,
    readAt: null,
    askedAt: null,
    verdict: null,
    user: null,
    boundAt: null,
    reference: null,
    trackedAt: null,
    deliveredAt: null,
    deliveredBy: null,
    deliveredQuantity: 0,
    takenBackQuantity: 0,
  };
}

/**
 * Merges Google's answer into the record. Answers can be stale or arrive out of order, so a change
 * that is permanent at Google, such as an acknowledgement, is never reversed here.
 */
export function observe(
  known: KnownPurchase,
  observation: Observation,
  clockNow: number,
): KnownPurchase {
  const { purchase, at, askedAt } = observation;
  const { kind, state, items, account, previous } = purchase;
  const quantity = Math.max(1, ...items.map((item) => item.quantity ?? 1));
  const permanent: KnownPurchase = {
    ...known,
    kind,
    quantity,
    acknowledged: known.acknowledged || purchase.acknowledged,
    consumed: known.consumed || isConsumed(purchase),
    refundedQuantity: Math.max(known.refundedQuantity, refundedUnits(purchase, known, quantity)),
    // Acknowledging erases `previous` at Google.
    accountId: account.accountId ?? previous?.accountId ?? known.accountId,
  };
  // A time in this reader's future is another machine's fast clock, not a newer read.
  const overtaken = known.askedAt !== null && known.askedAt > askedAt && known.askedAt <= clockNow;
  const unpaidAgain = state === 'pending' && known.entitled;
  if (overtaken || unpaidAgain) return permanent;
  return {
    ...permanent,
    state,
    productIds: items.map((item) => item.productId),
    orderId: purchase.orderId ?? known.orderId,
    entitled: purchase.entitled ?? known.entitled,
    acknowledgeBy: purchase.acknowledgeBy ?? known.acknowledgeBy,
    expiresAt: purchase.expiresAt,
    readAt: at,
    askedAt,
  };
}

function refundedUnits(purchase: Purchase, known: KnownPurchase, quantity: number): number {
  if (purchase.kind !== 'product') return 0;
  if (purchase.state === 'canceled') {
    return purchase.startedAt !== null || known.entitled ? quantity : 0;
  }
  // What was never charged for has nothing refundable, and yet was not refunded.
  if (purchase.state !== 'purchased' || purchase.orderId === null) return 0;
  // Zero counts like an absent field: Google may send either after a refund that keeps access.
  const left = purchase.items.map((item) => item.refundableQuantity ?? 0).filter(Boolean);
  return quantity - Math.min(quantity, ...left);
}

/** The token that this purchase took over from. One that was never paid for replaces nothing. */
export function replacedToken({ linkedToken, token, state }: Purchase): string | null {
  const unpaid = state === 'pending' || state === 'pending-canceled' || state === 'unknown';
  return unpaid || linkedToken === token ? null : linkedToken;
}

/** The units that are still paid for. */
export function keptQuantity(known: KnownPurchase): number {
  // One voided renewal does not end a subscription.
  if (known.kind === 'subscription') return known.quantity;
  const refunded = Math.max(known.refundedQuantity, known.voidedQuantity);
  return known.voidedWhole ? 0 : Math.max(0, known.quantity - refunded);
}

export function awaitsAcknowledgement(known: KnownPurchase): boolean {
  return known.entitled && !known.acknowledged && !known.replacedBy && keptQuantity(known) > 0;
}

/** When Google is next worth asking about it. `null` if only a notification or a void can tell. */
export function nextReadAt(known: KnownPurchase): Date | null {
  const { state, readAt, expiresAt } = known;
  if (!readAt || known.replacedBy) return null;
  if (state === 'pending' || awaitsAcknowledgement(known)) return new Date(0);
  if (state === 'on-hold' || state === 'paused' || state === 'unknown') return later(readAt, DAY);
  return known.entitled ? expiresAt : null;
}
