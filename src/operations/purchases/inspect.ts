import { purchaseBefore } from '../../actions/purchase/purchase-write.js';
import type { Tracking } from '../../actions/purchase/tracking.js';
import { indexPurchase } from '../../actions/purchase/user-index.js';
import { unknownPurchase, type Observation } from '../../billing/purchase/known-purchase.js';
import type { Order } from '../../billing/purchase/order.js';
import type { Purchase } from '../../billing/purchase/purchase.js';
import { targetOf, type Ref } from '../../intake/ref.js';
import { isOpen, type OperationRecord } from '../../ledger/tables/operation-record.js';
import { problemOf, type Problem } from '../../support/errors.js';
import type { Session } from '../../writes/session.js';
import { toLedgerEntry, type LedgerEntry } from '../ledger/entry.js';
import { judgePurchase, type Verdict } from './evidence.js';
import type { TimelineEvent } from './history.js';
import { PurchaseReader, type Reading } from './reader.js';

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

export interface InspectOptions {
  history?: boolean;
  /** Shared by the look-ups of one command, so that each knows of the others' links. */
  reader?: PurchaseReader;
}

export async function inspect(
  session: Session,
  ref: Ref,
  { history = false, reader = new PurchaseReader() }: InspectOptions = {},
): Promise<Inspection> {
  const reading = await reader.read(session, ref);
  if (reading.error) return failedLookUp(ref, reading, reading.error);
  const { observation, order } = reading;
  const { purchase } = observation;
  try {
    const [verdict] = await Promise.all([
      judgePurchase(session, purchase, { order, replacedBy: reader.replacementOf(purchase.token) }),
      indexPurchase(session, purchase),
    ]);
    const found = toFound(ref, verdict, await trackingIn(session, verdict, observation));
    if (!history) return found;
    const { timelineOf } = await import('./history.js');
    const { events, warnings } = await timelineOf(session, found, (token) =>
      recordsOn(session, token),
    );
    return { ...found, history: events, warnings: [...found.warnings, ...warnings] };
  } catch (error) {
    return failedLookUp(ref, reading, problemOf(error));
  }
}

function failedLookUp(ref: Ref, reading: Reading, error: Problem): FailedLookUp {
  return {
    target: targetOf(ref),
    packageName: reading.packageName,
    token: reading.token,
    orderId: ref.orderId,
    kind: null,
    state: null,
    entitled: error.code === 'gone' ? false : null,
    namedOrder: reading.order,
    warnings: ref.warnings,
    error,
  };
}

function toFound(ref: Ref, verdict: Verdict, tracking: Tracking | null): FoundPurchase {
  const { purchase, evidence, records, gaps } = verdict;
  const { orderId } = purchase;
  const warnings = [...purchase.warnings, ...ref.warnings, ...gaps.map((gap) => gap.warning)];
  if (orderId && ref.orderId && ref.orderId !== orderId) {
    warnings.push(`The input names order ${ref.orderId}; the latest paid order is ${orderId}.`);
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
    order: evidence.order,
    namedOrder: evidence.namedOrder,
    operations: records?.map(toLedgerEntry) ?? null,
    tracking,
    history: null,
    error: null,
  };
}

/** The team's records, with Google's fresh answer taken in but not stored. */
async function trackingIn(session: Session, { known, evidence }: Verdict, fresh: Observation) {
  const { replacedBy } = evidence;
  if (!known && !replacedBy) return null;
  const { mergeObservation, toTracking } = await import('../../actions/purchase/tracking.js');
  const stored = known ?? unknownPurchase(fresh.purchase.packageName, fresh.purchase.token);
  return toTracking(mergeObservation(session, fresh)({ ...stored, replacedBy }), session.now());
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
