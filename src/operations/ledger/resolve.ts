import type { Ledger } from '../../ledger/ledger.js';
import { settleClaim } from '../../ledger/tables/claims.js';
import {
  isOpen,
  unconfirmedTry,
  type OperationRecord,
} from '../../ledger/tables/operation-record.js';
import { operationById, turnsOn } from '../../ledger/tables/operations.js';
import { mapInOrder } from '../../support/concurrency.js';
import { PlaybillError, problem, type Problem } from '../../support/errors.js';
import { judge } from '../../writes/judge.js';
import { recordJudgement, settleOpenRecord, SUSPECT_AFTER } from '../../writes/open-record.js';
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

/**
 * Marked failed only because Google did not show it, and not sent again since. It may yet appear.
 */
async function isPresumedLost(ledger: Ledger, record: OperationRecord): Promise<boolean> {
  if (isOpen(record)) return false;
  const history = await turnsOn(ledger, record.packageName, record.lock);
  return unconfirmedTry(history, record.intent)?.id === record.id;
}

/** Settles records by reading Google. It sends no write. */
export function resolveByReading(
  session: Session,
  ledger: Ledger,
  records: readonly OperationRecord[],
): AsyncGenerator<Resolution> {
  return mapInOrder(records, 16, async ({ id }) => {
    const record = await requireOperation(ledger, id);
    if (await isPresumedLost(ledger, record)) {
      const judgement = await judge(session, record);
      if (judgement.status === 'applied') await recordJudgement(session, ledger, record, judgement);
    }
    const outcome = await settleOpenRecord(session, ledger, record);
    const entry = toLedgerEntry(await requireOperation(ledger, id));
    if (outcome.status === 'settled') return { ...entry, error: null };
    const why = outcome.status === 'busy' ? `${entry.operator} is still sending it.` : outcome.why;
    const hint = `Check Play Console, then record what you find: playbill ledger resolve ${id} --as done|failed --reason TEXT`;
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
  if (record.status !== status) {
    if (!isOpen(record) && !(await isPresumedLost(ledger, record))) {
      throw refuse(`This operation is already settled as ${record.status}.`);
    }
    if (record.status === 'sending' && record.quietFor < SUSPECT_AFTER) {
      throw refuse(`${record.operator} is still sending this operation.`);
    }
    const settlement = { status, settledBy: 'operator', at: session.now(), error: null } as const;
    const decision = { ...settlement, resolvedBy: session.operator, resolution: reason };
    if (!(await settleClaim(ledger, record.id, decision, record))) {
      throw refuse('The operation changed just now.');
    }
  }
  return { ...toLedgerEntry(await requireOperation(ledger, record.id)), error: null };
}
