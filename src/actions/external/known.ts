import { afterRefund } from '../../billing/external/refund.js';
import type { Transaction } from '../../billing/external/transaction.js';
import { amountsOf, type Amounts } from '../../billing/money/tax-split.js';
import {
  findSnapshots,
  saveSnapshot,
  type Snapshot,
} from '../../ledger/tables/external-snapshots.js';
import { tookEffect, type OperationRecord } from '../../ledger/tables/operation-record.js';
import { parseTransaction, type StoredTransaction } from '../../play/api/external-transactions.js';
import type { Findings, JudgedWrite } from '../../writes/judgement.js';
import type { Session } from '../../writes/session.js';

/** What the ledger keeps about a refund besides its request. Amounts are micros. */
export type RefundTerms = {
  refundId: string;
  /** Sent as a full refund. */
  all: boolean;
  preTax: string;
  tax: string;
};

export function termsOf({ expected }: Pick<JudgedWrite, 'expected'>): RefundTerms {
  return expected as RefundTerms;
}

export function refundOf(write: JudgedWrite): Amounts {
  const { preTax, tax } = termsOf(write);
  return amountsOf(write.amount?.currency ?? '', BigInt(preTax), BigInt(tax));
}

/**
 * The transaction as a report or refund that took effect left it. It rests on the record alone,
 * so it holds however the record was settled.
 */
export function transactionAfter(record: OperationRecord): Transaction | null {
  const { action, packageName, target, request, before, status, createdAt } = record;
  if (action === 'external-report') {
    const reported = parseTransaction(packageName, target, request.body);
    return reported && { ...reported, reportedAt: createdAt };
  }
  const found = parseTransaction(packageName, target, before);
  if (!found || status === 'already-done') return found;
  return afterRefund(found, termsOf(record).all ? null : refundOf(record));
}

export function parseSnapshot({ packageName, id, raw }: Snapshot): Transaction | null {
  return parseTransaction(packageName, id, raw);
}

/**
 * The later of two states. Refunds only reduce what remains, so the smaller remainder is the later.
 * `preferred` wins a tie.
 */
export function latestOf(preferred: Transaction, other: Transaction | null | undefined) {
  if (!other) return preferred;
  const isLater =
    other.remaining.preTax.micros < preferred.remaining.preTax.micros ||
    (other.status === 'refunded' && preferred.status !== 'refunded');
  const { status, remaining } = isLater ? other : preferred;
  const reportedAt = preferred.reportedAt ?? other.reportedAt;
  const migrated = preferred.migrated ?? other.migrated;
  return { ...preferred, status, remaining, reportedAt, migrated };
}

/** What the ledger knows of the transaction whose lock has this history. */
export async function knownFrom(
  session: Session,
  history: readonly OperationRecord[],
): Promise<Transaction | null> {
  let known: Transaction | null = null;
  for (const record of history.filter(tookEffect)) {
    const left = transactionAfter(record);
    if (left) known = latestOf(left, known);
  }
  if (!known) return null;
  const { packageName, id } = known;
  const [snapshot] = await findSnapshots(await session.ledger(), { packageName, id });
  const seen = snapshot && parseSnapshot(snapshot);
  return seen ? latestOf(seen, known) : known;
}

/** Keeps Google's own record with the outcome. */
export function savingSnapshot({
  transaction,
  raw,
}: StoredTransaction): NonNullable<Findings['alongside']> {
  const { packageName, id } = transaction;
  return (db, scope) => saveSnapshot(db, scope, { packageName, id, raw });
}
