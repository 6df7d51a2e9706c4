import type { Ledger } from '../ledger/ledger.js';
import { settleClaim, type Settlement } from '../ledger/tables/claims.js';
import { isOpen, type OperationRecord } from '../ledger/tables/operation-record.js';
import { turnsOn } from '../ledger/tables/operations.js';
import { problem } from '../support/errors.js';
import { SECOND } from '../support/time/time.js';
import { agedBySandbox, isColleagues, isInDoubt, isMasked, mayNotShowYet } from './doubt.js';
import { judge } from './judge.js';
import type { Judgement } from './judgement.js';
import type { Session } from './session.js';

/** How often the owner of a claim shows that it is alive. */
export const HEARTBEAT = 2 * SECOND;
/** After this long without a heartbeat, the owner may be dead and Google is worth asking. */
export const SUSPECT_AFTER = 3 * SECOND;
const WAIT_FOR_LIVE_OWNER = 8 * SECOND;

const NO_TRACE = problem(
  'unreachable',
  'No reply was recorded, and Google showed no trace of the change 15 minutes later.',
);
const MASKED: Judgement = {
  status: 'undecided',
  why: 'A later action changed the same thing, so Google cannot show whether this one took effect.',
};

/** A record after another look. Without a `judgement` it needed none, or its owner is at work. */
export interface Examined {
  record: OperationRecord;
  judgement?: Judgement;
}

interface ExamineOptions {
  /** The same command is being run again, so this operator learns the write's outcome. */
  rerun?: boolean;
  /** Waits for an owner who is alive. */
  patient?: boolean;
  /** Waits for nobody and stores nothing. */
  dryRun?: boolean;
}

/** Waits for the owner of a write in doubt if it is alive, and otherwise asks Google. */
export async function examineRecord(
  session: Session,
  ledger: Ledger,
  { id, packageName, lock }: OperationRecord,
  { rerun = false, patient = true, dryRun = false }: ExamineOptions = {},
): Promise<Examined> {
  const { clock, signal } = session;
  const startedAt = clock.now();
  let firstBeat: number | undefined;
  for (let pause = 20; ; pause = Math.min(pause * 2, 500)) {
    const history = await turnsOn(ledger, packageName, lock);
    const record = history.find((turn) => turn.id === id);
    if (!record) throw new Error(`The record ${id} has vanished`);
    if (!isInDoubt(record, history)) return { record };

    // After a clock was set back, only watching tells that a heartbeat has stopped.
    firstBeat ??= record.touchedAt;
    const waited = clock.now() - startedAt;
    const silentFor = Math.max(record.quietFor, record.touchedAt === firstBeat ? waited : 0);
    if (record.status === 'sending' && silentFor < SUSPECT_AFTER && !dryRun) {
      if (!patient || waited > WAIT_FOR_LIVE_OWNER) return { record };
      await clock.sleep(pause, signal);
      continue;
    }

    const masked = !isOpen(record) && isMasked(record, history);
    const judgement = masked ? MASKED : await judge(session, record);
    const outcome = outcomeBy(judgement, agedBySandbox(session, record), ledger);
    if (!outcome) return { record, judgement };
    const settlement = {
      ...outcome,
      settledBy: 'read' as const,
      at: session.now(),
      resolvedBy: session.operator,
      unreported: !rerun || isColleagues(session, record),
      lastSentAt: record.touchedAt,
    };
    if (dryRun || (await settleClaim(ledger, id, settlement, record))) {
      const { status, settledBy, error, unreported } = settlement;
      return { record: { ...record, status, settledBy, error, unreported }, judgement };
    }
  }
}

/** `null` while the record should stay as it is. Absence counts only once the lag has passed. */
function outcomeBy(
  judgement: Judgement,
  record: OperationRecord,
  { scope }: Ledger,
): Pick<Settlement, 'status' | 'error' | 'alongside'> | null {
  if (judgement.status === 'contradicted') return { status: 'refused', error: judgement.problem };
  if (judgement.status === 'applied') {
    const { alongside } = judgement;
    return { status: 'done', error: null, alongside: alongside && ((db) => alongside(db, scope)) };
  }
  const lost = judgement.status === 'not-applied' && isOpen(record) && !mayNotShowYet(record);
  return lost ? { status: 'failed', error: NO_TRACE } : null;
}
