import type { Ledger } from '../ledger/ledger.js';
import type { OperationRecord } from '../ledger/tables/operation-record.js';
import { isOpen, tookEffect, unconfirmedTry } from '../ledger/tables/operation-record.js';
import { turnsOn } from '../ledger/tables/operations.js';
import { EXIT, EXIT_BY_ERROR_CODE, problem, problemOf, type Problem } from '../support/errors.js';
import type { Approver } from './consent.js';
import { judge } from './judge.js';
import type { Findings } from './judgement.js';
import { recordJudgement, settleOpenRecord } from './open-record.js';
import {
  alreadyDoneResult,
  blankResult,
  failedResult,
  plannedResult,
  unknownResult,
  withFindings,
} from './results.js';
import type { Session } from './session.js';
import type { AlreadyDone, LocatedWrite, Plan, Write, WriteOptions, WriteResult } from './types.js';

/** Who asks for a write, and in which bulk run if any. */
export interface WriteOrigin {
  approver: Approver;
  batchId: string | null;
}

/** A write that is ready to be confirmed. */
export interface Pending {
  write: Write;
  origin: WriteOrigin;
  located: LocatedWrite;
  plan: Plan;
  /** The turn to claim. It is taken if anyone has written on this lock since the plan was made. */
  turn: number;
  plannedAt: number;
}

/** `pending` is there exactly when the outcome is `planned`. */
export interface Prepared {
  result: WriteResult;
  pending: Pending | null;
}

/**
 * The first half of a write: settle what an earlier run left open, read, and plan.
 * Sends no write and, for a dry run, changes nothing in the ledger either.
 */
export async function prepareWrite(
  session: Session,
  write: Write,
  origin: WriteOrigin,
  earlier?: Pending,
): Promise<Prepared> {
  const { approver, batchId } = origin;
  const options = { dryRun: approver.dryRun, batchId };
  let base = blankResult(write);
  const finished = (result: WriteResult) => ({ result, pending: null });
  try {
    const forbidden = approver.objection();
    if (forbidden) return finished(failedResult(base, forbidden));
    const located = earlier?.located ?? (await write.locate(session));
    base = { ...base, packageName: located.packageName, token: located.token };

    const ledger = await (options.dryRun ? session.existingLedger() : session.ledger());
    const planning = { session, located, options, base, sinceTurn: earlier?.turn };
    const planned = await planAfterHistory(ledger, planning);
    if ('outcome' in planned) return finished(planned);
    const { plan, history } = planned;
    if ('alreadyDone' in plan) return finished(alreadyDoneResult(base, plan));
    const result = plannedResult(base, plan);
    const tooMuch = write.givesMoneyBack ? approver.objectionToRefund(plan.amount) : null;
    if (tooMuch) return finished(failedResult(result, tooMuch));
    const last = history.at(-1);
    if (last && isOpen(last)) {
      const warning = `An earlier write (${last.id}) is still open. A real run settles it first.`;
      result.warnings = [...result.warnings, warning];
    }
    const turn = (last?.turn ?? 0) + 1;
    const plannedAt = session.clock.now();
    return { result, pending: { write, origin, located, plan, turn, plannedAt } };
  } catch (error) {
    return finished(failedResult(base, problemOf(error)));
  }
}

interface PlanningContext {
  session: Session;
  located: LocatedWrite;
  options: WriteOptions;
  base: WriteResult;
  /** The first turn that was not yet settled when this command began. */
  sinceTurn: number | undefined;
}

/** The ledger is read before Google, so that no write can slip in unseen between the two. */
async function planAfterHistory(
  ledger: Ledger | null,
  planning: PlanningContext,
): Promise<{ plan: Plan | AlreadyDone; history: OperationRecord[] } | WriteResult> {
  const { located, options } = planning;
  const history = ledger ? await settledHistory(ledger, planning) : [];
  if (!Array.isArray(history)) return history;
  try {
    return { plan: await located.plan(history, options), history };
  } catch (error) {
    // A refusal may only mean that a colleague's write landed half-way through the planning.
    const refused = EXIT_BY_ERROR_CODE[problemOf(error).code] === EXIT.refused;
    const turns = refused && ledger ? await turnsOn(ledger, located.packageName, located.lock) : [];
    if (turns.length <= history.length) throw error;
    return planAfterHistory(ledger, {
      ...planning,
      sinceTurn: planning.sinceTurn ?? history.length + 1,
    });
  }
}

/** The lock's history with nothing left open, or the result if that history decides the matter. */
async function settledHistory(
  ledger: Ledger,
  planning: PlanningContext,
): Promise<OperationRecord[] | WriteResult> {
  const { session, located, options, base } = planning;
  const read = () => turnsOn(ledger, located.packageName, located.lock);
  const isSame = (record: OperationRecord) => record.intent === located.intent;
  let history = await read();
  const sinceTurn = planning.sinceTurn ?? history.find(isOpen)?.turn ?? history.length + 1;

  let findings: Findings = {};
  for (let open = history.find(isOpen); open && !options.dryRun; open = history.find(isOpen)) {
    const outcome = await settleOpenRecord(session, ledger, open);
    if (outcome.status === 'busy') return inProgress(base, open);
    if (outcome.status === 'undecided') {
      return isSame(open) ? unknownResult(base, open.id, outcome.why) : blockedBy(base, open);
    }
    if (isSame(open)) findings = outcome.findings;
    history = await read();
  }

  // Send nothing if an earlier run, a colleague or another row has just made the same write.
  const sameWrite = history.findLast(
    (record) =>
      isSame(record) &&
      tookEffect(record) &&
      (record.turn >= sinceTurn || (record.batchId !== null && record.batchId === options.batchId)),
  );
  if (sameWrite) return doneBefore(base, sameWrite, findings);

  // A write that was only presumed lost gets one more look before anything is sent again.
  const presumed = unconfirmedTry(history, located.intent);
  const judgement = presumed && (await judge(session, presumed));
  if (judgement?.status === 'unreadable' && isOutage(judgement.problem)) {
    return failedResult(base, judgement.problem);
  }
  if (!presumed || judgement?.status !== 'applied') return history;
  if (!options.dryRun) await recordJudgement(session, ledger, presumed, judgement);
  return doneBefore(base, presumed, judgement);
}

function isOutage({ code }: Problem): boolean {
  return code === 'unreachable' || code === 'quota';
}

function doneBefore(base: WriteResult, record: OperationRecord, findings: Findings): WriteResult {
  const result = alreadyDoneResult(base, { alreadyDone: `${record.summary}.`, record });
  return withFindings(result, { details: findings.details, warnings: findings.warnings });
}

function inProgress(base: WriteResult, { id, operator, summary }: OperationRecord): WriteResult {
  const error = problem('in-progress', `${operator} is sending this right now: ${summary}.`, {
    hint: `Nothing was sent from here. See how it ends with: playbill ledger show ${id}`,
  });
  return failedResult({ ...base, operationId: id }, error);
}

function blockedBy(base: WriteResult, { id, summary }: OperationRecord): WriteResult {
  const error = problem('in-progress', `An earlier write has an unknown outcome: ${summary}.`, {
    hint: `Nothing was sent. Settle that one first: playbill ledger resolve ${id}`,
  });
  return failedResult(base, error);
}
