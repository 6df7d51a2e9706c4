import { SECOND } from '../support/time/time.js';
import type { Settlement } from '../ledger/tables/claims.js';
import type { Ledger } from '../ledger/ledger.js';
import { interrupted, problemOf } from '../support/errors.js';
import type { Session } from './session.js';
import { Claim, newId } from './claim.js';
import { whyUndecided } from './judge.js';
import { prepareWrite, type Pending, type Prepared } from './prepare.js';
import { changedSincePreview, failedResult, unknownResult, withFindings } from './results.js';
import { sendAndSettle, watchFor, type Ending } from './send.js';
import type { Plan, Write, WriteOptions, WriteResult } from './types.js';

/** A plan older than this, such as one that waited at a prompt, is checked against a new one. */
const PLAN_LIFETIME = 10 * SECOND;
const READ_BACK_PAUSES = [0, 500];

/** Both halves of a write, for a caller that has its confirmation already. */
export async function runWrite(
  session: Session,
  write: Write,
  options: WriteOptions,
): Promise<WriteResult> {
  return commitWrite(session, await prepareWrite(session, write, options), options);
}

/** The second half of a write: claim it in the ledger, send it once, and record what happened. */
export async function commitWrite(
  session: Session,
  confirmed: Prepared,
  options: WriteOptions,
): Promise<WriteResult> {
  let { result, pending } = confirmed;
  if (!pending || options.dryRun) return result;
  const approved = pending.plan;
  let stale = session.clock.now() - pending.plannedAt > PLAN_LIFETIME;
  for (;;) {
    if (stale) {
      ({ result, pending } = await prepareWrite(session, pending.write, options, pending));
      if (!pending) return result;
      if (!sameTerms(approved, pending.plan)) return changedSincePreview(result);
    }
    let ledger: Ledger;
    let claim: Claim | null;
    try {
      if (session.signal.aborted) throw interrupted();
      ledger = await session.ledger();
      claim = await claimTurn(session, ledger, pending, options);
    } catch (error) {
      return failedResult(result, problemOf(error));
    }
    if (claim) return carryOut(session, ledger, claim, pending.plan, result);
    stale = true;
  }
}

function sameTerms(approved: Plan, fresh: Plan): boolean {
  return approved.summary === fresh.summary && approved.orderId === fresh.orderId;
}

function claimTurn(
  session: Session,
  ledger: Ledger,
  { write, located, plan, turn }: Pending,
  { reason, batchId }: WriteOptions,
): Promise<Claim | null> {
  const { packageName, lock, intent, token } = located;
  const { orderId, summary, amount, before, expected } = plan;
  const { method, path, body } = plan.request;
  return Claim.take(ledger, session.clock, {
    id: newId('op', session.clock.now()),
    action: write.action,
    target: write.target,
    ...{ packageName, lock, turn, intent, token, orderId, summary, amount, before, expected },
    request: { method, path, body },
    operator: session.operator,
    reason,
    batchId,
    createdAt: session.now(),
  });
}

async function carryOut(
  session: Session,
  ledger: Ledger,
  claim: Claim,
  plan: Plan,
  planned: WriteResult,
): Promise<WriteResult> {
  session.writesInFlight.add(claim.record.id);
  try {
    const ending = await sendAndSettle(session, claim, plan);
    const result = resultOf(ending, { ...planned, operationId: claim.record.id }, plan);
    const warnings = await record(session, ledger, claim, ending, result);
    const recorded = withFindings(result, { warnings });
    return 'readBack' in ending && ending.readBack
      ? await readBack(session, claim, recorded)
      : recorded;
  } finally {
    claim.release();
    session.writesInFlight.delete(claim.record.id);
  }
}

function resultOf(ending: Ending, sent: WriteResult, plan: Plan): WriteResult {
  switch (ending.outcome) {
    case 'not-applied':
      return failedResult(sent, ending.problem);
    case 'unknown': {
      const result = unknownResult(sent, sent.operationId ?? '', ending.why);
      const { status, reason, googleMessage } = ending.problem;
      return {
        ...result,
        error: result.error && { ...result.error, status, reason, googleMessage },
      };
    }
    default: {
      // The plan's warnings are about a write of this run.
      const warnings = ending.outcome === 'done' ? sent.warnings : [];
      const result = { ...sent, outcome: ending.outcome, summary: plan.doneSummary, warnings };
      return withFindings(result, ending.findings);
    }
  }
}

/** Returns warnings: a ledger that fails now cannot change what happened at Google. */
async function record(
  session: Session,
  ledger: Ledger,
  claim: Claim,
  ending: Ending,
  { outcome, error }: WriteResult,
): Promise<string[]> {
  const alongside = 'findings' in ending ? ending.findings.alongside : undefined;
  try {
    await claim.settle({
      status: outcome as Settlement['status'],
      settledBy: 'by' in ending ? ending.by : outcome === 'unknown' ? null : 'reply',
      at: session.now(),
      error,
      alongside: alongside && ((db) => alongside(db, ledger.scope)),
    });
    return [];
  } catch (failure) {
    const { message } = problemOf(failure);
    return [`The outcome is not in the ledger yet. ${message} Later, run: playbill ledger resolve`];
  }
}

async function readBack(session: Session, claim: Claim, done: WriteResult): Promise<WriteResult> {
  const reading = await watchFor(session, claim, READ_BACK_PAUSES);
  if (reading.status === 'applied') return withFindings(done, reading);
  const why = reading.status === 'contradicted' ? reading.problem.message : whyUndecided(reading);
  return withFindings(done, { warnings: [`Google accepted it, but that is unconfirmed. ${why}`] });
}
