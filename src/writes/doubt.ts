import {
  isOpen,
  isPresumedLost,
  tookEffect,
  type OperationRecord,
} from '../ledger/tables/operation-record.js';
import { between, MINUTE } from '../support/time/time.js';
import type { KeyedWrite } from './judgement.js';
import type { Session } from './session.js';
import type { ActionDeclaration } from './types.js';

/** Google promises no time by which a read shows a write. This is what playbill allows. */
export const LONGEST_LAG = 15 * MINUTE;

type History = readonly OperationRecord[];

/** Whether Google's reads may not show a write yet. It goes by the database's clock. */
export function mayNotShowYet({ quietFor }: OperationRecord): boolean {
  return quietFor < LONGEST_LAG;
}

/** Moving the sandbox's clock on makes a record older too. Google's clock is never moved. */
export function agedBySandbox(session: Session, record: OperationRecord): OperationRecord {
  const now = session.now();
  const movedOn = Math.min(now.getTime() - session.clock.now(), between(record.createdAt, now));
  return movedOn >= LONGEST_LAG && mayNotShowYet(record)
    ? { ...record, quietFor: movedOn }
    : record;
}

export function minutesOfLagLeft({ quietFor }: OperationRecord): number {
  return Math.max(1, Math.ceil((LONGEST_LAG - quietFor) / MINUTE));
}

/** A colleague who was told to run the command again does not see what this process finds. */
export function isColleagues({ operator }: Session, record: OperationRecord): boolean {
  return record.operator !== operator;
}

/** Whether a write may have taken effect, and no later one has done its job. */
export function isInDoubt(record: OperationRecord, history: History): boolean {
  if (isOpen(record)) return true;
  if (!isPresumedLost(record)) return false;
  const doesItsJob = (later: OperationRecord) =>
    record.amount && record.orderId
      ? later.orderId === record.orderId
      : later.intent === record.intent;
  return !laterTurns(record, history).filter(tookEffect).some(doesItsJob);
}

/** Whether what Google shows could be the work of a later write, so that no read can judge it. */
export function isMasked(record: OperationRecord, history: History): boolean {
  return laterTurns(record, history).some(
    (later) => later.orderId === record.orderId && (tookEffect(later) || isOpen(later)),
  );
}

function laterTurns({ turn }: OperationRecord, history: History): OperationRecord[] {
  return history.filter((other) => other.turn > turn);
}

/** `null` for an idempotent write, which needs no key, and for one that was sent without. */
export function keyOfWrite({ key }: ActionDeclaration, write: KeyedWrite): string | null {
  return key === 'idempotent' ? null : key(write);
}

/** The write that took effect with the key of `write`. Google applies only one of the two. */
export function spenderOfKey(
  action: ActionDeclaration,
  write: KeyedWrite,
  history: History,
): OperationRecord | undefined {
  const key = keyOfWrite(action, write);
  if (key === null) return undefined;
  return history.findLast(
    (other) =>
      other.action === action.name && other.status === 'done' && keyOfWrite(action, other) === key,
  );
}
