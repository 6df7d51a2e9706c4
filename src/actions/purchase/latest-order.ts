import type { Order } from '../../billing/purchase/order.js';
import type { Purchase } from '../../billing/purchase/purchase.js';
import { tookEffect, type OperationRecord } from '../../ledger/tables/operation-record.js';
import type { PlaybillError } from '../../support/errors.js';
import { listOf } from '../../support/words.js';
import { attribution } from '../../writes/results.js';
import type { Session } from '../../writes/session.js';
import { readOrder } from './lookup.js';
import { isRecent, mayBeRerun, refusal, type PlanInput } from './purchase-write.js';
import { isOrderRefund } from './refund-plan.js';

/**
 * Items that expire together can name different orders, as when an add-on was bought in the middle
 * of a period. Only the orders' times say which is the latest. If they do not, this refuses, or
 * leaves `orderId` empty for an operator who has `named` an order.
 */
export async function withLatestOrder(
  session: Session,
  purchase: Purchase,
  named?: Order,
): Promise<Purchase> {
  const { packageName, items } = purchase;
  const expiry = items.find(({ orderId }) => orderId === purchase.orderId)?.expiresAt?.getTime();
  const current = items.filter((item) => item.entitled || item.expiresAt?.getTime() === expiry);
  const ids = [...new Set(current.flatMap(({ orderId }) => orderId ?? []))];
  if (ids.length < 2) return purchase;

  const orders = await Promise.all(ids.map((id) => readOrder(session, packageName, id)));
  const times = orders.map(({ createdAt }) => createdAt?.getTime() ?? NaN);
  const [latest, ...asLate] = ids.filter((_, index) => times[index] === Math.max(...times));
  if (latest && asLate.length === 0) return { ...purchase, orderId: latest };
  if (named) return { ...purchase, orderId: null };
  throw refusal(
    `Its items were paid with ${listOf(ids)}, and Google does not say which is the latest.`,
    'Give the id of the order to refund, in place of the token.',
  );
}

/** Refunds of other orders than `latest` that were made, or that got no answer and were given up. */
function refundsBefore({ history }: PlanInput, latest: string[]): OperationRecord[] {
  const isLatest = ({ orderId }: OperationRecord) => latest.includes(orderId ?? '');
  const wasGivenUp = ({ status, settledBy }: OperationRecord) =>
    status === 'failed' && settledBy !== 'reply';
  const refunds = history.filter(isOrderRefund);
  if (refunds.filter(tookEffect).some(isLatest)) return [];
  return refunds.filter(
    (record) => !isLatest(record) && (tookEffect(record) || wasGivenUp(record)),
  );
}

/**
 * Refunds of other orders than `latest` that this run may be asking for again. One that a colleague
 * has made up for is given as the colleague's.
 */
export function refundsBeforeRenewal(input: PlanInput, latest: string[]): OperationRecord[] {
  const refunds = refundsBefore(input, latest);
  const made = refunds.filter(tookEffect);
  return refunds
    .filter((record) => mayBeRerun(input, record))
    .map((record) => made.find(({ orderId }) => orderId === record.orderId) ?? record);
}

/** Whoever gives a token may be thinking of the payment before a renewal. */
export function earlierRefundWarnings(input: PlanInput, latest: string[]): string[] {
  const last = refundsBefore(input, latest).findLast(
    (one) => tookEffect(one) && isRecent(input, one),
  );
  if (!last) return [];
  return [`The earlier order ${last.orderId ?? ''} was refunded already. ${attribution(last)}`];
}

export function secondPayment(earlier: OperationRecord, latest: string): PlaybillError {
  if (!tookEffect(earlier)) {
    return refusal(
      `A refund of order ${earlier.orderId ?? ''} got no answer, and the subscription has renewed since. ${attribution(earlier)}`,
      `Name the order that you mean: ${earlier.orderId ?? ''} or ${latest}`,
    );
  }
  return refusal(
    `This would give a second payment back. Order ${earlier.orderId ?? ''} was refunded in an earlier run. ${attribution(earlier)}`,
    `To refund the later payment too, name its order: ${latest}`,
  );
}
