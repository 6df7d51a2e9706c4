import { readOrder } from '../../actions/purchase/lookup.js';
import { assess } from '../../billing/purchase/access.js';
import { NO_EVIDENCE, type Evidence } from '../../billing/purchase/evidence.js';
import type { KnownPurchase } from '../../billing/purchase/known-purchase.js';
import { orderIdOfRenewal, renewalNumber, type Order } from '../../billing/purchase/order.js';
import type { Purchase } from '../../billing/purchase/purchase.js';
import type { OperationRecord } from '../../ledger/tables/operation-record.js';
import { batchGetOrders } from '../../play/api/orders.js';
import { problemOf, type Problem } from '../../support/errors.js';
import type { Session } from '../../writes/session.js';

/** What the caller has in hand already. */
export interface InHand {
  /** An order of the purchase that has just been read. */
  order?: Order | null;
  /** A newer token that was seen to replace it. */
  replacedBy?: string | null;
}

export interface Verdict {
  /** Judged from all the evidence. */
  purchase: Purchase;
  evidence: Evidence;
  known: KnownPurchase | null;
  /** All that was done to it. `null` when the ledger could not be read. */
  records: OperationRecord[] | null;
  /** What could not be read. The verdict then rests on the rest. */
  gaps: { source: 'order' | 'ledger'; problem: Problem; warning: string }[];
}

/** Banks allow about 120 days for a chargeback, which is this many orders of a weekly plan. */
const MOST_EARLIER_ORDERS = 18;
const NO_LEDGER = { records: [], known: null, evidence: {} };

/** Gathers a purchase's orders and the ledger's records, in one round trip, and judges it. */
export async function judgePurchase(
  session: Session,
  purchase: Purchase,
  { order: given = null, replacedBy = null }: InHand = {},
): Promise<Verdict> {
  const { packageName, orderId } = purchase;
  const gaps: Verdict['gaps'] = [];
  const optional = <T>(source: 'order' | 'ledger', lookUp: Promise<T>) =>
    lookUp.catch((error: unknown) => {
      const problem = problemOf(error);
      if (problem.code === 'interrupted') throw error;
      const warning = `The ${source} could not be read. ${problem.message}`;
      gaps.push({ source, problem, warning });
      return null;
    });
  const isLatest = given?.orderId === orderId;
  const [order, stored, earlierOrders] = await Promise.all([
    isLatest ? given : orderId ? optional('order', readOrder(session, packageName, orderId)) : null,
    optional('ledger', readLedger(session, purchase)),
    readEarlierOrders(session, purchase),
  ]);
  const evidence: Evidence = {
    ...NO_EVIDENCE,
    ...stored?.evidence,
    order,
    namedOrder: isLatest ? null : given,
    earlierOrders,
    replacedBy: replacedBy ?? stored?.known?.replacedBy ?? null,
  };
  return {
    purchase: assess(purchase, session.now(), evidence),
    evidence,
    known: stored?.known ?? null,
    records: stored?.records ?? null,
    gaps,
  };
}

/**
 * A chargeback takes weeks, so the one that made Google end a subscription is often on an older
 * order. Their ids are guesses, and the verdict does without them if Google refuses.
 */
async function readEarlierOrders(session: Session, purchase: Purchase): Promise<Order[]> {
  const { packageName, orderId, state, cancellation } = purchase;
  if (!orderId || state !== 'expired' || cancellation?.by !== 'system') return [];
  const last = renewalNumber(orderId);
  const length = Math.min(last, MOST_EARLIER_ORDERS);
  if (length === 0) return [];
  const ids = Array.from({ length }, (_, back) => orderIdOfRenewal(orderId, last - 1 - back));
  return batchGetOrders(session.play, packageName, ids).catch((error: unknown) => {
    if (problemOf(error).code === 'interrupted') throw error;
    return [];
  });
}

async function readLedger(session: Session, purchase: Purchase) {
  const ledger = await session.existingLedger();
  if (!ledger) return NO_LEDGER;
  const { evidenceIn } = await import('./ledger-evidence.js');
  return evidenceIn(ledger, purchase, session.now());
}
