import type { KnownPurchase } from '../../billing/purchase/known-purchase.js';
import { duePurchases, purchasesNeedingAttention } from '../../ledger/tables/known-purchases.js';
import type { Ledger } from '../../ledger/ledger.js';
import { isOpen, type OperationRecord } from '../../ledger/tables/operation-record.js';
import type { Problem } from '../../support/errors.js';
import { count } from '../../support/words.js';
import { NO_VOIDS, readAgain, importVoids } from './catch-up.js';
import { resolveByReading, writesInDoubt } from '../ledger/resolve.js';
import type { Session } from '../../writes/session.js';
import { mostUrgentFirst, type AttentionItem } from './item.js';
import { ledgerItems, unknownWriteItem } from './ledger-items.js';
import { itemsFor } from './purchase-items.js';
import { withVerdicts } from './verdicts.js';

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

  const unsettled = await writesInDoubt(ledger, packageName);
  const { open, settled } = dryRun
    ? { open: unsettled.filter(isOpen), settled: 0 }
    : await settle(session, ledger, unsettled);
  found.summary.settled = settled;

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
  const sorted = mostUrgentFirst(items, now);
  if (found.problems.length > 0) return { ...found, items: sorted };
  return { ...found, items: await withVerdicts(session, packageName, sorted) };
}

/** Says which records are still open, and how many have a new outcome. */
async function settle(session: Session, ledger: Ledger, records: OperationRecord[]) {
  const outcomes = new Map<string, string>();
  for await (const { operationId, outcome } of resolveByReading(session, ledger, records)) {
    outcomes.set(operationId, outcome);
  }
  const open = records.filter(({ id }) => outcomes.get(id) === 'unknown');
  const unchanged = records.filter(
    ({ id, status }) => status === 'failed' && outcomes.get(id) === status,
  );
  return { open, settled: records.length - open.length - unchanged.length };
}

function byToken(purchases: KnownPurchase[]): Map<string, KnownPurchase> {
  return new Map(purchases.map((known) => [known.token, known]));
}
