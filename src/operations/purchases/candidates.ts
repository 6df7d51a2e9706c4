import { findPurchase, locate, readOrder } from '../../actions/purchase/lookup.js';
import type { Order } from '../../billing/purchase/order.js';
import { productNames } from '../../billing/purchase/purchase.js';
import { makeRef, type Ref } from '../../intake/ref.js';
import { collect, mapInOrder } from '../../support/concurrency.js';
import { problemOf } from '../../support/errors.js';
import { packageFor, type Session } from '../../writes/session.js';

/** What a write acts on. A subscription is one purchase with many orders. */
export type Unit = 'order' | 'purchase';

/** Something that a text could mean. */
export interface Candidate {
  ref: Ref;
  order: Order | null;
  /** `null` if Google does not know the id. Mistyped, it may still be the one that was meant. */
  products: string | null;
  /** False for the latest order of a receipt that names an earlier one. */
  isNamed: boolean;
}

/** Each order or purchase that the REFs could mean, once. */
export async function candidatesFor(
  session: Session,
  refs: readonly Ref[],
  unit: Unit,
): Promise<Candidate[]> {
  const found = await collect(mapInOrder(refs, 8, (ref) => meaningsOf(session, ref, unit)));
  const distinct = new Map<string | null, Candidate>();
  for (const candidate of found.flat()) {
    const { ref, order } = candidate;
    const key =
      unit === 'order'
        ? (order?.orderId ?? ref.orderId ?? ref.token)
        : (ref.token ?? order?.token ?? ref.orderId);
    if (!distinct.get(key)?.isNamed) distinct.set(key, candidate);
  }
  return [...distinct.values()];
}

/**
 * A device keeps a subscription's first order id after renewals, so a receipt may mean the order
 * that it names or the one that was charged last.
 */
async function meaningsOf(session: Session, ref: Ref, unit: Unit): Promise<Candidate[]> {
  const packageName = packageFor(session, ref.packageName);
  const purchase = ref.token
    ? await ifKnown(locate(session, ref).then((at) => findPurchase(session, at)))
    : null;
  const orderIds = [...new Set([purchase?.orderId, ref.orderId].flatMap((id) => id ?? []))];
  const read = await Promise.all(
    orderIds
      .slice(0, unit === 'order' ? undefined : 1)
      .map((orderId) => ifKnown(readOrder(session, packageName, orderId))),
  );
  const orders = read.filter((order) => order !== null);
  if (orders.length === 0) {
    return [{ ref, order: null, products: purchase && productNames(purchase), isNamed: true }];
  }
  return orders.map((order) => ({
    // A lone token stays one, so that a rerun after a renewal is known for what it is.
    ref: unit === 'order' && ref.orderId ? makeRef({ orderId: order.orderId, packageName }) : ref,
    order,
    products: order.items.map(({ productId }) => productId).join(' + '),
    isNamed: orders.length === 1 || order.orderId === ref.orderId,
  }));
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
