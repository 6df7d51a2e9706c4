import type { KnownPurchase } from '../../billing/purchase/known-purchase.js';
import { unsettledOperations } from '../../ledger/tables/attention.js';
import { duePurchases, purchasesNeedingAttention } from '../../ledger/tables/known-purchases.js';
import type { Ledger } from '../../ledger/ledger.js';
import type { OperationRecord } from '../../ledger/tables/operation-record.js';
import type { Problem } from '../../support/errors.js';
import { count } from '../../support/words.js';
import { NO_VOIDS, readAgain, importVoids } from './catch-up.js';
import { resolveByReading } from '../ledger/resolve.js';
import type { Session } from '../../writes/session.js';
import { mostUrgentFirst, type AttentionItem } from './item.js';
import { ledgerItems, unknownWriteItem } from './ledger-items.js';
import { itemsFor } from './purchase-items.js';

export interface Sweep {
  items: AttentionItem[];
  /** How much work it did. */
  summary: { settled: number; voided: number; read: number };
  warnings: string[];
  /** What could not be checked. With any of these, an empty list of items proves nothing. */
  problems: Problem[];
}

/** Catches the ledger up with Google and says what needs attention. It sends no write. */
export async function sweep(
  session: Session,
  packageName: string,
  dryRun: boolean,
): Promise<Sweep> {
  const found: Sweep = {
    items: [],
    summary: { settled: 0, voided: 0, read: 0 },
    warnings: [],
    problems: [],
  };
  const ledger = await (dryRun ? session.existingLedger() : session.ledger());
  if (!ledger) return found;

  const unsettled = await unsettledOperations(ledger, packageName);
  const open = dryRun ? unsettled : await settle(session, ledger, unsettled);
  found.summary.settled = unsettled.length - open.length;

  const voids = dryRun ? NO_VOIDS : await importVoids(session, packageName);
  found.summary.voided = voids.count;
  found.warnings.push(...voids.warnings);
  found.problems.push(...voids.problems);

  const due = byToken([
    ...voids.known,
    ...(await duePurchases(ledger, packageName, session.now())),
  ]);
  const purchases = byToken(await purchasesNeedingAttention(ledger, packageName));
  const unread = new Map<string, { cause: Problem; total: number }>();
  for await (const { known, error } of readAgain(session, due.values(), dryRun)) {
    purchases.set(known.token, known);
    if (!error) found.summary.read++;
    else unread.set(error.code, { cause: error, total: (unread.get(error.code)?.total ?? 0) + 1 });
  }
  for (const { cause, total } of unread.values()) {
    const message = `${count(total, 'purchase')} could not be read again. ${cause.message}`;
    found.problems.push({ ...cause, message });
  }

  const now = session.now();
  const items = [
    ...[...purchases.values()].flatMap((known) => itemsFor(known, now)),
    ...open.map(unknownWriteItem),
    ...(await ledgerItems(ledger, packageName, now)),
  ];
  return { ...found, items: mostUrgentFirst(items, now) };
}

/** Returns the records that are still open. */
async function settle(session: Session, ledger: Ledger, open: OperationRecord[]) {
  const unsettled = new Set<string>();
  for await (const { operationId, error } of resolveByReading(session, ledger, open)) {
    if (error) unsettled.add(operationId);
  }
  return open.filter(({ id }) => unsettled.has(id));
}

function byToken(purchases: KnownPurchase[]): Map<string, KnownPurchase> {
  return new Map(purchases.map((known) => [known.token, known]));
}
