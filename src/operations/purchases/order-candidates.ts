import type { Order } from '../../billing/purchase/order.js';
import { targetOf, type Ref } from '../../intake/ref.js';
import { problemOf } from '../../support/errors.js';
import { findPurchase, locate, readOrder } from '../../actions/purchase/lookup.js';
import { packageFor, type Session } from '../../writes/session.js';

interface Candidates {
  orders: Order[];
  /** The ids that lead to no order. One of them, mistyped, may be the one that was meant. */
  unmatched: string[];
}

/**
 * Every order that a paste could mean. A device keeps a subscription's first order id after
 * renewals, so a receipt may mean the order it names or the one that was charged last.
 */
export async function orderCandidates(session: Session, refs: readonly Ref[]): Promise<Candidates> {
  const orders = new Map<string, Order>();
  const unmatched: string[] = [];
  for (const ref of refs) {
    const packageName = packageFor(session, ref.packageName);
    const purchase = ref.token
      ? await ifKnown(locate(session, ref).then((at) => findPurchase(session, at)))
      : null;
    const orderIds = [purchase?.orderId, ref.orderId].flatMap((orderId) => orderId ?? []);
    for (const orderId of orderIds) {
      if (orders.has(orderId)) continue;
      const order = await ifKnown(readOrder(session, packageName, orderId));
      if (order) orders.set(orderId, order);
    }
    if (!orderIds.some((orderId) => orders.has(orderId))) unmatched.push(targetOf(ref));
  }
  return { orders: [...orders.values()], unmatched };
}

async function ifKnown<T>(lookUp: Promise<T>): Promise<T | null> {
  try {
    return await lookUp;
  } catch (error) {
    const { code, systemic } = problemOf(error);
    if (!systemic && (code === 'gone' || code === 'not-found')) return null;
    throw error;
  }
}
