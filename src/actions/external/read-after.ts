import type { OperationRecord } from '../../ledger/tables/operation-record.js';
import type { StoredTransaction } from '../../play/api/external-transactions.js';
import { PlaybillError } from '../../support/errors.js';
import { mayNotShowYet } from '../../writes/doubt.js';
import type { Session } from '../../writes/session.js';
import { readTransaction } from './get.js';
import { transactionAfter } from './known.js';

const PAUSES = [500, 1000, 2000, 4000];

/**
 * Reads a transaction, and waits a little for it to show its last refund. A refund is judged by
 * what remains, so if it were planned on a stale read, the previous refund could be mistaken for
 * it.
 */
export async function readAfter(
  session: Session,
  packageName: string,
  id: string,
  refunds: readonly OperationRecord[],
): Promise<{ stored: StoredTransaction; lags: boolean }> {
  const left = refunds.filter(mayNotShowYet).flatMap((refund) => transactionAfter(refund) ?? []);
  for (let looks = 0; ; looks++) {
    const stored = await readTransaction(session, packageName, id);
    const shown = stored.transaction.remaining.preTax.micros;
    const lags = left.some(({ remaining }) => shown > remaining.preTax.micros);
    const pause = PAUSES[looks];
    if (!lags || pause === undefined) return { stored, lags };
    await session.clock.sleep(pause, session.signal);
  }
}

export function notShownYet(id: string): PlaybillError {
  return new PlaybillError('in-progress', `Google does not show the last refund of ${id} yet.`, {
    hint: 'This one was not sent. Run the same command again in a minute.',
  });
}
