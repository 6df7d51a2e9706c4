import type { Ledger } from '../ledger/ledger.js';
import { settleClaim, type Settlement } from '../ledger/tables/claims.js';
import { isOpen, type OperationRecord } from '../ledger/tables/operation-record.js';
import { operationById } from '../ledger/tables/operations.js';
import { problem } from '../support/errors.js';
import { SECOND } from '../support/time/time.js';
import { judge, whyUndecided } from './judge.js';
import type { Findings, Judgement } from './judgement.js';
import type { Session } from './session.js';

/** How often the owner of a claim shows that it is alive. */
export const HEARTBEAT = 2 * SECOND;
/** After this long without a heartbeat, the owner may be dead and Google is worth asking. */
export const SUSPECT_AFTER = 3 * SECOND;
/** A write that does not show this long after its owner's last sign of life never arrived. */
const ABSENT_AFTER = 10 * SECOND;
const WAIT_FOR_LIVE_OWNER = 8 * SECOND;

export type OpenRecordState =
  | { status: 'settled'; findings: Findings }
  | { status: 'busy' }
  | { status: 'undecided'; why: string };

/** Waits for a record's owner if it is alive, and otherwise settles it by reading Google. */
export async function settleOpenRecord(
  session: Session,
  ledger: Ledger,
  opened: OperationRecord,
): Promise<OpenRecordState> {
  const { clock, signal } = session;
  const startedAt = clock.now();
  let record: OperationRecord | null = opened;
  for (let pause = 20; record && isOpen(record); pause = Math.min(pause * 2, 500)) {
    if (record.status === 'sending' && record.quietFor < SUSPECT_AFTER) {
      if (clock.now() - startedAt > WAIT_FOR_LIVE_OWNER) return { status: 'busy' };
      await clock.sleep(pause, signal);
    } else {
      const judgement = await judge(session, record);
      const stillToWait = ABSENT_AFTER - record.quietFor;
      if (judgement.status === 'not-applied' && stillToWait > 0) {
        await clock.sleep(Math.min(stillToWait, 2 * SECOND), signal);
      } else if (judgement.status === 'undecided' || judgement.status === 'unreadable') {
        return { status: 'undecided', why: whyUndecided(judgement) };
      } else if (await recordJudgement(session, ledger, record, judgement)) {
        return { status: 'settled', findings: judgement.status === 'applied' ? judgement : {} };
      }
    }
    record = await operationById(ledger, record.id);
  }
  return { status: 'settled', findings: {} };
}

/** Settles someone else's record from what Google shows. False if it changed meanwhile. */
export function recordJudgement(
  session: Session,
  ledger: Ledger,
  record: OperationRecord,
  judgement: Judgement,
): Promise<boolean> {
  const settlement: Settlement = {
    status: 'failed',
    settledBy: 'read',
    at: session.now(),
    error: problem('unreachable', 'No reply was recorded, and Google shows no trace of the write.'),
    resolvedBy: session.operator,
  };
  if (judgement.status === 'applied') {
    const { alongside } = judgement;
    Object.assign(settlement, { status: 'done', error: null });
    if (alongside) settlement.alongside = (db) => alongside(db, ledger.scope);
  } else if (judgement.status === 'contradicted') {
    Object.assign(settlement, { status: 'refused', error: judgement.problem });
  }
  return settleClaim(ledger, record.id, settlement, record);
}
