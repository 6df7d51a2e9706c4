import { afterRefund } from '../../billing/external/refund.js';
import type { Transaction } from '../../billing/external/transaction.js';
import { parseTransaction, type StoredTransaction } from '../../play/api/external-transactions.js';
import type { Findings } from '../../writes/judgement.js';
import type { Judge } from '../../writes/session.js';
import { publishTransaction, readTransaction } from './get.js';
import { savingSnapshot, refundOf, termsOf } from './known.js';

export function hasSameRemainder(seen: Transaction, expected: Transaction): boolean {
  return (
    seen.status === expected.status &&
    seen.remaining.preTax.micros === expected.remaining.preTax.micros
  );
}

export function findingsFrom(stored: StoredTransaction): Findings {
  return {
    details: { transaction: publishTransaction(stored.transaction) },
    alongside: savingSnapshot(stored),
  };
}

export const judgeExternalRefund: Judge = async (session, write) => {
  const { packageName, target: id } = write;
  const before = parseTransaction(packageName, id, write.before);
  if (!before) return { status: 'undecided', why: 'The state before it cannot be read.' };
  const stored = await readTransaction(session, packageName, id);
  const { all } = termsOf(write);
  const after = afterRefund(before, all ? null : refundOf(write));
  if (hasSameRemainder(stored.transaction, after))
    return { status: 'applied', ...findingsFrom(stored) };
  if (all || stored.transaction.remaining.preTax.micros > after.remaining.preTax.micros) {
    return { status: 'not-applied' };
  }
  const why = 'More than this refund has gone since, so it cannot show whether this one did.';
  return { status: 'undecided', why };
};
