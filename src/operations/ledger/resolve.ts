import type { Ledger } from '../../ledger/ledger.js';
import { unsettledOperations } from '../../ledger/tables/attention.js';
import { settleClaim } from '../../ledger/tables/claims.js';
import { isOpen, type OperationRecord } from '../../ledger/tables/operation-record.js';
import { operationById, turnsOn } from '../../ledger/tables/operations.js';
import { mapInOrder } from '../../support/concurrency.js';
import { PlaybillError, problem, type Problem } from '../../support/errors.js';
import { isInDoubt } from '../../writes/doubt.js';
import { whyUndecided } from '../../writes/judge.js';
import { examineRecord, SUSPECT_AFTER } from '../../writes/open-record.js';
import { waysToSettle } from '../../writes/resend.js';
import type { Session } from '../../writes/session.js';
import { toLedgerEntry, type LedgerEntry } from './entry.js';

/** A record after an attempt to settle it. `error` says why it is still open, if it is. */
export type Resolution = Omit<LedgerEntry, 'error'> & { error: Problem | null };

export async function requireOperation(
  ledger: Ledger | null,
  id: string,
): Promise<OperationRecord> {
  const record = ledger && (await operationById(ledger, id));
  if (record) return record;
  throw new PlaybillError('not-found', `The ledger has no operation ${id}.`, {
    hint: 'See playbill ledger list. The sandbox and each API URL have records of their own.',
  });
}

async function isStillInDoubt(ledger: Ledger, record: OperationRecord): Promise<boolean> {
  return (
    isOpen(record) || isInDoubt(record, await turnsOn(ledger, record.packageName, record.lock))
  );
}

/** Writes that are open, or presumed lost and neither made up for nor dismissed. Newest first. */
export async function writesInDoubt(
  ledger: Ledger,
  packageName?: string,
): Promise<OperationRecord[]> {
  const found: OperationRecord[] = [];
  for (const record of await unsettledOperations(ledger, packageName)) {
    if (await isStillInDoubt(ledger, record)) found.push(record);
  }
  return found;
}

/** Settles records by reading Google. It sends no write. */
export function resolveByReading(
  session: Session,
  ledger: Ledger,
  records: readonly OperationRecord[],
): AsyncGenerator<Resolution> {
  return mapInOrder(records, 16, async (asked) => {
    const { judgement } = await examineRecord(session, ledger, asked);
    const record = await requireOperation(ledger, asked.id);
    const entry = toLedgerEntry(record);
    if (!isOpen(record)) return { ...entry, error: null };
    const why = judgement ? whyUndecided(judgement) : `${entry.operator} is still sending it.`;
    const rerun =
      judgement?.status === 'not-applied' ? 'To finish it, run its command again. ' : '';
    const hint = rerun + waysToSettle(record);
    return { ...entry, error: problem('unknown-outcome', `Still unknown. ${why}`, { hint }) };
  });
}

/** Records an operator's own finding, where Google's state cannot tell. */
export async function resolveByDecision(
  session: Session,
  ledger: Ledger,
  record: OperationRecord,
  { status, reason }: { status: 'done' | 'failed'; reason: string },
): Promise<Resolution> {
  const refuse = (message: string) =>
    new PlaybillError('refused', message, {
      hint: `See it with: playbill ledger show ${record.id}`,
    });
  const inDoubt = await isStillInDoubt(ledger, record);
  if (inDoubt || record.status !== status) {
    if (!inDoubt) {
      throw refuse(`This operation is already settled as ${record.status}.`);
    }
    if (record.status === 'sending' && Math.abs(record.quietFor) < SUSPECT_AFTER) {
      throw refuse(`${record.operator} is still sending this operation.`);
    }
    const settlement = { status, settledBy: 'operator', at: session.now(), error: null } as const;
    const decision = {
      ...settlement,
      resolvedBy: session.operator,
      resolution: reason,
      unreported: true,
    };
    if (!(await settleClaim(ledger, record.id, decision, record))) {
      throw refuse('The operation changed just now.');
    }
  }
  return { ...toLedgerEntry(await requireOperation(ledger, record.id)), error: null };
}
