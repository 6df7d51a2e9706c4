import type { Order } from '../billing/order.js';
import type { Ref } from '../intake/ref.js';
import { problemOf } from '../support/errors.js';
import { findPurchase, locate, readOrder } from './lookup.js';
import { packageFor, type Session } from './session.js';

/**
 * Every order that a paste could mean. A device keeps a subscription's first order id after
 * renewals, so a receipt may mean the order it names or the one that was charged last.
 */
export async function orderCandidates(session: Session, refs: readonly Ref[]): Promise<Order[]> {
  const orders = new Map<string, Order>();
  for (const ref of refs) {
    const packageName = packageFor(session, ref.packageName);
    const purchase = ref.token
      ? await ifKnown(locate(session, ref).then((at) => findPurchase(session, at)))
      : null;
    for (const orderId of [purchase?.orderId, ref.orderId]) {
      if (!orderId || orders.has(orderId)) continue;
      const order = await ifKnown(readOrder(session, packageName, orderId));
      if (order) orders.set(orderId, order);
    }
  }
  return [...orders.values()];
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
