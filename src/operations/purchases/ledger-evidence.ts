import type { Evidence, OwnWrite } from '../../billing/purchase/evidence.js';
import { orderIdOfRenewal } from '../../billing/purchase/order.js';
import type { Purchase } from '../../billing/purchase/purchase.js';
import type { Ledger } from '../../ledger/ledger.js';
import { knownPurchase } from '../../ledger/tables/known-purchases.js';
import type { OperationRecord } from '../../ledger/tables/operation-record.js';
import { operationsOnToken } from '../../ledger/tables/operations.js';
import { currentReviews } from '../../ledger/tables/reviews.js';
import { voidsOnToken } from '../../ledger/tables/voids.js';
import { isObject } from '../../support/json.js';

/** What the ledger knows of a purchase. */
export async function evidenceIn(ledger: Ledger, purchase: Purchase, now: Date) {
  const { packageName, token, orderId, items } = purchase;
  const [records, known, reviews] = await Promise.all([
    operationsOnToken(ledger, token),
    knownPurchase(ledger, token),
    orderId ? currentReviews(ledger, packageName, now) : [],
  ]);
  const { voidedWhole = false, voidedQuantity = 0 } = known ?? {};
  const series = items.map((item) => item.orderId && orderIdOfRenewal(item.orderId, 0));
  const units = Math.max(1, ...items.map((item) => item.quantity ?? 1));
  const evidence: Partial<Evidence> = {
    writes: ownWrites(records),
    voids: voidedWhole || voidedQuantity > 0 ? await voidsOnToken(ledger, token) : [],
    voidedWhole: purchase.kind === 'product' && (voidedWhole || voidedQuantity >= units),
    reviews: reviews.filter((review) => series.includes(orderIdOfRenewal(review.orderId, 0))),
  };
  return { records, known, evidence };
}

/** An `already-done` record is left out: it shows only that someone else had done it. */
export function ownWrites(records: readonly OperationRecord[]): OwnWrite[] {
  return records.filter(({ status }) => status === 'done').map(toOwnWrite);
}

function toOwnWrite(record: OperationRecord): OwnWrite {
  const { action, orderId, operator, reason, amount, createdAt, expected } = record;
  // An order's refund records whether it revokes; a subscription's revoke, the one item it is for.
  const endsAccess = isObject(expected)
    ? expected.revoke === true
    : action === 'revoke' && expected === null;
  return { action, orderId, operator, reason, amount, at: createdAt, endsAccess };
}
