import { findPurchase, locate, readOrder } from '../../actions/purchase/lookup.js';
import { purchaseBefore } from '../../actions/purchase/purchase-write.js';
import type { Tracking } from '../../actions/purchase/tracking.js';
import { isRefunded, type Order } from '../../billing/purchase/order.js';
import type { Purchase } from '../../billing/purchase/purchase.js';
import { targetOf, type Ref } from '../../intake/ref.js';
import { isOpen, type OperationRecord } from '../../ledger/tables/operation-record.js';
import { problemOf, type Problem } from '../../support/errors.js';
import type { Session } from '../../writes/session.js';
import { toLedgerEntry, type LedgerEntry } from '../ledger/entry.js';
import type { TimelineEvent } from './history.js';

export interface FoundPurchase extends Purchase {
  target: string;
  /** The latest paid order. */
  order: Order | null;
  /** The order that was asked about, when it is another than the latest. */
  namedOrder: Order | null;
  /** `null` when the ledger could not be read. */
  operations: LedgerEntry[] | null;
  /** What consume-track and verify --claim have recorded. */
  tracking: Tracking | null;
  /** With --history. */
  history: TimelineEvent[] | null;
  error: null;
}

export interface FailedLookUp {
  target: string;
  packageName: string | null;
  token: string | null;
  orderId: string | null;
  kind: null;
  state: null;
  /** `null`, as a failed look-up says nothing; `false` only for a token that Google has dropped. */
  entitled: false | null;
  namedOrder: Order | null;
  warnings: string[];
  error: Problem;
}

export type Inspection = FoundPurchase | FailedLookUp;

export async function inspect(
  session: Session,
  ref: Ref,
  withHistory = false,
): Promise<Inspection> {
  let location: Awaited<ReturnType<typeof locate>> | undefined;
  try {
    location = await locate(session, ref);
    const purchase = await findPurchase(session, location);
    const found = await addContext(session, purchase, ref, location.order);
    if (!withHistory) return found;
    const { timelineOf } = await import('./history.js');
    const { events, warnings } = await timelineOf(session, found, (token) =>
      recordsOn(session, token),
    );
    return { ...found, history: events, warnings: [...found.warnings, ...warnings] };
  } catch (error) {
    const found = problemOf(error);
    return {
      target: targetOf(ref),
      packageName: location?.packageName ?? ref.packageName ?? session.packageName,
      token: location?.token ?? ref.token,
      orderId: ref.orderId,
      kind: null,
      state: null,
      entitled: found.code === 'gone' ? false : null,
      namedOrder: location?.order ?? null,
      warnings: ref.warnings,
      error: found,
    };
  }
}

/** Adds the order and the ledger's records. Either may fail without costing the answer. */
async function addContext(
  session: Session,
  purchase: Purchase,
  ref: Ref,
  namedOrder: Order | null,
): Promise<FoundPurchase> {
  const { packageName, orderId } = purchase;
  const warnings = [...purchase.warnings, ...ref.warnings];
  const optional = <T>(what: string, lookUp: Promise<T>) =>
    lookUp.catch((error: unknown) => {
      const { code, message } = problemOf(error);
      if (code === 'interrupted') throw error;
      warnings.push(`${what} could not be read. ${message}`);
      return null;
    });
  const namedIsLatest = namedOrder?.orderId === orderId;
  const [order, known] = await Promise.all([
    namedIsLatest
      ? namedOrder
      : orderId
        ? optional('The order', readOrder(session, packageName, orderId))
        : null,
    optional('The ledger', readLedger(session, purchase)),
  ]);
  const records = known?.records;

  if (orderId && ref.orderId && ref.orderId !== orderId) {
    warnings.push(`The input names order ${ref.orderId}; the latest paid order is ${orderId}.`);
  }
  if (order && isRefunded(order) && purchase.entitled) {
    const renews = purchase.autoRenewing ? ' and will be charged again' : '';
    warnings.push(
      `The latest order was refunded without revoking: the customer keeps access${renews}.`,
    );
  }
  for (const { id, summary } of records?.filter(isOpen) ?? []) {
    warnings.push(
      `The outcome of "${summary}" is unknown. Settle it: playbill ledger resolve ${id}`,
    );
  }
  return {
    target: targetOf(ref),
    ...purchase,
    previous: purchase.previous ?? previousFromLedger(records ?? []),
    warnings,
    order,
    namedOrder: namedIsLatest ? null : namedOrder,
    operations: records?.map(toLedgerEntry) ?? null,
    tracking: known?.tracking ?? null,
    history: null,
    error: null,
  };
}

async function readLedger(session: Session, purchase: Purchase) {
  const records = await recordsOn(session, purchase.token);
  if (!(await session.existingLedger())) return { records, tracking: null };
  const { trackingOf } = await import('../../actions/purchase/tracking.js');
  return { records, tracking: await trackingOf(session, purchase.token, purchase) };
}

async function recordsOn(session: Session, token: string): Promise<OperationRecord[]> {
  const ledger = await session.existingLedger();
  if (!ledger) return [];
  const { operationsOnToken } = await import('../../ledger/tables/operations.js');
  return operationsOnToken(ledger, token);
}

/** Acknowledging makes Google forget whose re-subscription this was; the ledger remembers. */
function previousFromLedger(records: OperationRecord[]): Purchase['previous'] {
  const acknowledgement = records.find(({ action }) => action === 'acknowledge');
  return acknowledgement ? purchaseBefore(acknowledgement).previous : null;
}
