import { isLate, refundedOf, reportBy } from '../../billing/external/transaction.js';
import type { Transaction } from '../../billing/external/transaction.js';
import { externalLock, turnsOn } from '../../ledger/tables/operations.js';
import { getTransaction, type StoredTransaction } from '../../play/api/external-transactions.js';
import { PlaybillError, problemOf, type Problem } from '../../support/errors.js';
import type { JsonObject } from '../../support/json.js';
import { packageFor, type Session } from '../../writes/session.js';
import { knownFrom } from './known.js';

export type PublishedTransaction = ReturnType<typeof publishTransaction>;

/**
 * An external transaction, or the failure to read one.
 * @schema external-transaction
 */
export type TransactionResult =
  | (PublishedTransaction & {
      /** Google's reply; null in a list. */
      raw: JsonObject | null;
      error: null;
    })
  | { id: string; packageName: string; error: Problem };

/** A transaction as it is published, with what follows from its facts. */
export function publishTransaction(transaction: Transaction) {
  const { time, migrated } = transaction;
  return {
    ...transaction,
    refunded: refundedOf(transaction),
    /** 24 hours after the payment; null for a migration. */
    reportBy: migrated ? null : reportBy(time),
    late: isLate(transaction),
  };
}

export async function lookUpTransaction(session: Session, id: string): Promise<TransactionResult> {
  const packageName = packageFor(session);
  try {
    const { transaction, raw } = await readTransaction(session, packageName, id);
    const migrated = await migrationOf(session, transaction);
    return { ...publishTransaction({ ...transaction, migrated }), raw, error: null };
  } catch (error) {
    return { id, packageName, error: problemOf(error) };
  }
}

/** Only the ledger can tell a migration from a free trial that was reported late. */
async function migrationOf(session: Session, transaction: Transaction) {
  const { packageName, id, gross } = transaction;
  if (gross.micros !== 0n || !isLate(transaction)) return null;
  return (await findKnownTransaction(session, packageName, id))?.migrated ?? null;
}

export async function findKnownTransaction(session: Session, packageName: string, id: string) {
  const ledger = await session.existingLedger();
  return ledger && knownFrom(session, await turnsOn(ledger, packageName, externalLock(id)));
}

export async function readTransaction(
  session: Session,
  packageName: string,
  id: string,
): Promise<StoredTransaction> {
  try {
    return await getTransaction(session.play, packageName, id);
  } catch (error) {
    const found = problemOf(error);
    if (!isMissingTransaction(found)) throw error;
    throw new PlaybillError('not-found', `Google has no transaction ${id} for ${packageName}.`, {
      ...found,
      hint: 'Check the id, whose case matters, and the package. It may not be reported yet.',
    });
  }
}

/** The transaction is missing, as against the app. */
export function isMissingTransaction({ code, systemic }: Problem): boolean {
  return code === 'not-found' && !systemic;
}
