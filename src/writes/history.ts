import type { Ledger } from '../ledger/ledger.js';
import { isDismissed, unsettledOnToken } from '../ledger/tables/attention.js';
import { isOpen, tookEffect, type OperationRecord } from '../ledger/tables/operation-record.js';
import { turnsOn } from '../ledger/tables/operations.js';
import { agedBySandbox, isInDoubt } from './doubt.js';
import type { Findings, Judgement } from './judgement.js';
import { examineRecord } from './open-record.js';
import type { Session } from './session.js';
import type { LocatedWrite, WriteOptions } from './types.js';

/** An earlier write that another look at Google did not settle. */
export interface Doubt {
  record: OperationRecord;
  judgement: Judgement;
}

/** What the ledger says before a write is planned. */
export type History =
  | { turns: OperationRecord[]; doubts: Doubt[] }
  /** Another process is sending this record. */
  | { busy: OperationRecord }
  /** An earlier run, a colleague or another row has just made the same write. */
  | { done: OperationRecord; findings: Findings };

/**
 * Reads a lock's turns, and judges every write to the purchase that is in doubt. `sinceTurn` is
 * the first turn that was not yet settled when this command began.
 */
export async function readHistory(
  session: Session,
  ledger: Ledger,
  located: LocatedWrite,
  { dryRun, batchId, sinceTurn }: WriteOptions & { sinceTurn: number | undefined },
): Promise<History> {
  if (!dryRun) await judgeOtherLocks(session, ledger, located);
  const isSame = ({ intent }: OperationRecord) => intent === located.intent;
  const doubts: Doubt[] = [];
  const seen = new Set<string>();
  let turns = await turnsOn(ledger, located.packageName, located.lock);
  const firstNew = sinceTurn ?? nextTurn(turns);
  for (;;) {
    // Newest first, because how a later write ended decides whether an earlier one can be judged.
    const next = turns.findLast((record) => !seen.has(record.id) && isInDoubt(record, turns));
    if (!next) break;
    seen.add(next.id);
    const options = { rerun: isSame(next), dryRun };
    const { record, judgement } = await examineRecord(session, ledger, next, options);
    if (isSame(record) && tookEffect(record)) {
      return { done: record, findings: judgement?.status === 'applied' ? judgement : {} };
    }
    if (!judgement && isOpen(record)) return { busy: record };
    turns = dryRun
      ? turns.map((turn) => (turn.id === record.id ? record : turn))
      : await turnsOn(ledger, located.packageName, located.lock);
    const current = turns.find(({ id }) => id === record.id) ?? record;
    if (current.tries !== record.tries || current.status !== record.status) seen.delete(record.id);
    if (current.status !== record.status && isSame(current) && tookEffect(current))
      return { done: current, findings: {} };
    if (!judgement || !seen.has(record.id) || !isInDoubt(current, turns)) continue;
    if (isOpen(current) || !(await isDismissed(ledger, current.id)))
      doubts.push({ record: agedBySandbox(session, current), judgement });
  }
  const done = turns.findLast(
    (record) =>
      isSame(record) &&
      tookEffect(record) &&
      (record.turn >= firstNew || (record.batchId !== null && record.batchId === batchId)),
  );
  if (done) return { done, findings: {} };
  // A turn that was claimed meanwhile is examined after older ones.
  doubts.sort((one, other) => one.record.turn - other.record.turn);
  return { turns: turns.map((record) => agedBySandbox(session, record)), doubts };
}

export function nextTurn(turns: readonly OperationRecord[]): number {
  return (turns.at(-1)?.turn ?? 0) + 1;
}

/** The write that is about to go may erase the evidence, as a revoke does for a defer. */
async function judgeOtherLocks(session: Session, ledger: Ledger, { token, lock }: LocatedWrite) {
  for (const record of token ? await unsettledOnToken(ledger, token) : []) {
    if (record.lock !== lock) await examineRecord(session, ledger, record, { patient: false });
  }
}
