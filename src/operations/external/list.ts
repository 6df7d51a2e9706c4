import { asBooked } from '../../billing/external/refund.js';
import type { Transaction } from '../../billing/external/transaction.js';
import type { Amounts } from '../../billing/money/tax-split.js';
import { HOUR, later } from '../../support/time/time.js';
import { findSnapshots } from '../../ledger/tables/external-snapshots.js';
import { isOpen, tookEffect } from '../../ledger/tables/operation-record.js';
import { findOperations } from '../../ledger/tables/operations.js';
import { interrupted } from '../../support/errors.js';
import type { Session } from '../../writes/session.js';
import {
  latestOf,
  transactionAfter,
  refundOf,
  parseSnapshot,
} from '../../actions/external/known.js';

/** Of the payments' own times. `until` is not included. */
export interface Period {
  since?: Date | undefined;
  until?: Date | undefined;
}

export interface TransactionList {
  /** Newest first. */
  transactions: Transaction[];
  /** Reports and refunds that may have taken effect, and are not counted. */
  unsettled: number;
}

/** Google cannot list external transactions, so this rests on what the ledger has seen. */
export async function listTransactions(session: Session, period: Period): Promise<TransactionList> {
  const ledger = await session.existingLedger();
  if (!ledger) return { transactions: [], unsettled: 0 };
  const packageName = session.packageName ?? undefined;
  const known = new Map<string, Transaction>();
  const refunds = new Map<string, Amounts[]>();
  const learn = (transaction: Transaction | null) => {
    if (!transaction) return;
    const key = keyOf(transaction.packageName, transaction.id);
    known.set(key, latestOf(transaction, known.get(key)));
  };

  let unsettled = 0;
  // Nothing is reported before it is paid. The hour allows for clocks that differ.
  const since = period.since && later(period.since, -HOUR);
  // Each source overrides those before it: what was sent, then what Google showed.
  for (const action of ['external-report', 'external-refund'] as const) {
    for await (const record of findOperations(ledger, { packageName, action, since })) {
      if (session.signal.aborted) throw interrupted();
      if (isOpen(record)) unsettled++;
      if (!tookEffect(record)) continue;
      learn(transactionAfter(record));
      if (action === 'external-report') continue;
      const key = keyOf(record.packageName, record.target);
      refunds.set(key, [...(refunds.get(key) ?? []), refundOf(record)]);
    }
  }
  for (const snapshot of await findSnapshots(ledger, { packageName }))
    learn(parseSnapshot(snapshot));

  const transactions = [...known]
    .map(([key, transaction]) => asBooked(transaction, refunds.get(key) ?? []))
    .filter(({ time }) => !(period.since && time < period.since))
    .filter(({ time }) => !(period.until && time >= period.until))
    .sort((a, b) => b.time.getTime() - a.time.getTime() || (a.id < b.id ? 1 : -1));
  return { transactions, unsettled };
}

function keyOf(packageName: string, id: string): string {
  return `${packageName} ${id}`;
}
