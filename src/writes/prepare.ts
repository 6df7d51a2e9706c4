import type { Ledger } from '../ledger/ledger.js';
import type { OperationRecord } from '../ledger/tables/operation-record.js';
import { isOpen } from '../ledger/tables/operation-record.js';
import { turnsOn } from '../ledger/tables/operations.js';
import { EXIT, EXIT_BY_ERROR_CODE, problem, problemOf } from '../support/errors.js';
import type { Approver } from './consent.js';
import { isMasked, keyOfWrite, mayNotShowYet, spenderOfKey } from './doubt.js';
import { nextTurn, readHistory, type Doubt } from './history.js';
import { whyUndecided } from './judge.js';
import type { Findings } from './judgement.js';
import {
  blockedBy,
  isSameRequest,
  nextStep,
  notShownYet,
  planOfResend,
  waysToSettle,
} from './resend.js';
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
  /** The earlier try whose request this sends again, under the same record. */
  resends: OperationRecord | null;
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
    const planning = {
      session,
      write,
      located,
      options,
      base,
      sinceTurn: earlier?.resends?.turn ?? earlier?.turn,
    };
    const planned = await planAfterHistory(ledger, planning);
    if ('outcome' in planned) return finished(planned);
    const { plan, turns, resends = null } = planned;
    if ('alreadyDone' in plan) return finished(alreadyDoneResult(base, plan));
    const result = plannedResult(base, plan);
    const tooMuch = write.givesMoneyBack ? approver.objectionToRefund(plan.amount) : null;
    if (tooMuch) return finished(failedResult(result, tooMuch));
    const turn = nextTurn(turns);
    const plannedAt = session.clock.now();
    return { result, pending: { write, origin, located, plan, turn, resends, plannedAt } };
  } catch (error) {
    return finished(failedResult(base, problemOf(error)));
  }
}

interface PlanningContext {
  session: Session;
  write: Write;
  located: LocatedWrite;
  options: WriteOptions;
  base: WriteResult;
  /** The first turn that was not yet settled when this command began. */
  sinceTurn: number | undefined;
}

interface Planned {
  plan: Plan | AlreadyDone;
  turns: OperationRecord[];
  resends?: OperationRecord;
}

/** The ledger is read before Google, so that no write can slip in unseen between the two. */
async function planAfterHistory(
  ledger: Ledger | null,
  planning: PlanningContext,
): Promise<Planned | WriteResult> {
  const { session, located, options, base, sinceTurn } = planning;
  if (!ledger) return planAfterDoubts(planning, [], []);
  const history = await readHistory(session, ledger, located, { ...options, sinceTurn });
  if ('busy' in history) return inProgress(base, history.busy);
  if ('done' in history) return doneBefore(base, history.done, history.findings);
  try {
    return await planAfterDoubts(planning, history.turns, history.doubts);
  } catch (error) {
    // A refusal may only mean that a colleague's write landed half-way through the planning.
    if (EXIT_BY_ERROR_CODE[problemOf(error).code] !== EXIT.refused) throw error;
    const turn = nextTurn(history.turns);
    if (nextTurn(await turnsOn(ledger, located.packageName, located.lock)) <= turn) throw error;
    return planAfterHistory(ledger, { ...planning, sinceTurn: sinceTurn ?? turn });
  }
}

/** Finishes this command's own earlier try if it has one, and otherwise plans from Google. */
async function planAfterDoubts(
  planning: PlanningContext,
  turns: OperationRecord[],
  doubts: Doubt[],
): Promise<Planned | WriteResult> {
  const { write, located, options, base } = planning;
  const { action } = write;
  const planAnew = () => located.plan(turns, options);
  const resend = (record: OperationRecord, fresh: Plan | null): Planned => ({
    plan: planOfResend(action, record, fresh),
    turns,
    resends: record,
  });
  const own = doubts.findLast(({ record }) => record.intent === located.intent);
  const step = own && nextStep(action, own, turns);
  if (own && step === 'wait') return stillUnknown(base, own);
  // A write that is safe to repeat may overtake another action, but not its own opposite.
  const blocker = doubts.find(
    ({ record }) =>
      record.intent !== located.intent &&
      (action.key !== 'idempotent' || record.action === action.name) &&
      (isOpen(record) || (mayNotShowYet(record) && !isMasked(record, turns))),
  );
  if (own && step === 'resend') {
    if (blocker && !isOpen(own.record)) throw blockedBy(blocker.record);
    const fresh = await planAnew().catch(unlessInterrupted);
    return resend(own.record, fresh && !('alreadyDone' in fresh) ? fresh : null);
  }

  // It may have undone what a plan would find done, as a withdrawal does to an offer.
  if (blocker?.record.action === action.name && !write.givesMoneyBack)
    throw blockedBy(blocker.record);
  const plan = await planAnew();
  if ('alreadyDone' in plan) return { plan, turns };
  if (blocker) {
    // A token and an order id are two ways to ask for one refund.
    const isSameRefund = isSameRequest(plan.request, blocker.record.request);
    if (!isSameRefund || nextStep(action, blocker, turns) !== 'resend')
      throw blockedBy(blocker.record);
    return resend(blocker.record, plan);
  }
  if (
    own &&
    step === 'plan-same-key' &&
    keyOfWrite(action, plan) !== keyOfWrite(action, own.record)
  )
    return stillUnknown(base, own);
  // A key that has been used shows that the plan rests on a read that lags.
  const spender = spenderOfKey(action, plan, turns);
  if (spender && mayNotShowYet(spender)) throw notShownYet(spender);
  return { plan, turns };
}

function unlessInterrupted(error: unknown): null {
  if (problemOf(error).code === 'interrupted') throw error;
  return null;
}

function stillUnknown(base: WriteResult, { record, judgement }: Doubt): WriteResult {
  const hint = judgement.status === 'unreadable' ? undefined : waysToSettle(record);
  return unknownResult(base, record.id, whyUndecided(judgement), hint);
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
