import type { Order } from '../../billing/purchase/order.js';
import type { Purchase } from '../../billing/purchase/purchase.js';
import {
  isPresumedLost,
  tookEffect,
  type OperationRecord,
} from '../../ledger/tables/operation-record.js';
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

function refundsBefore({ history }: PlanInput, latest: string[]): OperationRecord[] {
  const refunds = history.filter((record) => tookEffect(record) && isOrderRefund(record));
  return refunds.some(({ orderId }) => latest.includes(orderId ?? '')) ? [] : refunds;
}

/**
 * Refunds of other orders than `latest` that this run may be asking for again. Its first try
 * either made the refund, or was lost, and a colleague made up for it.
 */
export function refundsBeforeRenewal(input: PlanInput, latest: string[]): OperationRecord[] {
  const lost = input.history.filter(isPresumedLost);
  return refundsBefore(input, latest).filter((refund) =>
    [refund, ...lost.filter(({ orderId }) => orderId === refund.orderId)].some((record) =>
      mayBeRerun(input, record),
    ),
  );
}

/** Whoever gives a token may be thinking of the payment before a renewal. */
export function earlierRefundWarnings(input: PlanInput, latest: string[]): string[] {
  const last = refundsBefore(input, latest).findLast((record) => isRecent(input, record));
  if (!last) return [];
  return [`The earlier order ${last.orderId ?? ''} was refunded already. ${attribution(last)}`];
}

export function secondPayment(earlier: OperationRecord, latest: string): PlaybillError {
  return refusal(
    `This would give a second payment back. Order ${earlier.orderId ?? ''} was refunded in an earlier run. ${attribution(earlier)}`,
    `To refund the later payment too, name its order: ${latest}`,
  );
}
