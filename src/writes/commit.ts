import type { Ledger } from '../ledger/ledger.js';
import type { Settlement } from '../ledger/tables/claims.js';
import { interrupted, problemOf } from '../support/errors.js';
import { SECOND } from '../support/time/time.js';
import { Claim, newId } from './claim.js';
import type { Consent } from './consent.js';
import { whyUndecided } from './judge.js';
import { prepareWrite, type Pending, type Prepared } from './prepare.js';
import { changedSincePreview, failedResult, unknownResult, withFindings } from './results.js';
import { sendAndSettle, watchFor, type SendResult } from './send.js';
import type { Session } from './session.js';
import type { Plan, WriteResult } from './types.js';

/** A plan older than this, such as one that waited at a prompt, is checked against a new one. */
const PLAN_LIFETIME = 10 * SECOND;
const READ_BACK_PAUSES = [0, 500];

/** The second half of a write: claim it in the ledger, send it once, and record what happened. */
export async function commitWrite(
  session: Session,
  confirmed: Prepared,
  consent: Consent,
): Promise<WriteResult> {
  let { result, pending } = confirmed;
  if (!pending) return result;
  const approved = pending.plan;
  let stale = session.clock.now() - pending.plannedAt > PLAN_LIFETIME;
  for (;;) {
    if (stale) {
      ({ result, pending } = await prepareWrite(session, pending.write, pending.origin, pending));
      if (!pending) return result;
      if (!sameTerms(approved, pending.plan)) return changedSincePreview(result);
    }
    let ledger: Ledger;
    let claim: Claim | null;
    try {
      if (session.signal.aborted) throw interrupted();
      ledger = await session.ledger();
      claim = await claimTurn(session, ledger, pending, consent);
    } catch (error) {
      return failedResult(result, problemOf(error));
    }
    if (claim) return sendAndRecord(session, ledger, claim, pending.plan, result);
    stale = true;
  }
}

function sameTerms(approved: Plan, fresh: Plan): boolean {
  return approved.summary === fresh.summary && approved.orderId === fresh.orderId;
}

function claimTurn(
  session: Session,
  ledger: Ledger,
  { write, origin, located, plan, turn }: Pending,
  consent: Consent,
): Promise<Claim | null> {
  const { packageName, lock, intent, token } = located;
  const { orderId, summary, amount, before, expected } = plan;
  return Claim.take(ledger, session.clock, consent, {
    id: newId('op', session.clock.now()),
    action: write.action.name,
    target: write.target,
    packageName,
    lock,
    turn,
    intent,
    token,
    orderId,
    summary,
    amount,
    before,
    expected,
    request: plan.request,
    operator: session.operator,
    batchId: origin.batchId,
    createdAt: session.now(),
  });
}

async function sendAndRecord(
  session: Session,
  ledger: Ledger,
  claim: Claim,
  plan: Plan,
  planned: WriteResult,
): Promise<WriteResult> {
  session.writesInFlight.add(claim.record.id);
  try {
    const sent = await sendAndSettle(session, claim, plan);
    const result = resultOf(sent, { ...planned, operationId: claim.record.id }, plan);
    const warnings = await record(session, ledger, claim, sent, result);
    const recorded = withFindings(result, { warnings });
    return 'readBack' in sent && sent.readBack
      ? await readBack(session, claim, recorded)
      : recorded;
  } finally {
    claim.release();
    session.writesInFlight.delete(claim.record.id);
  }
}

function resultOf(sent: SendResult, planned: WriteResult, plan: Plan): WriteResult {
  switch (sent.outcome) {
    case 'not-applied':
      return failedResult(planned, sent.problem);
    case 'unknown': {
      const result = unknownResult(planned, planned.operationId ?? '', sent.why);
      const { status, reason, googleMessage } = sent.problem;
      return {
        ...result,
        error: result.error && { ...result.error, status, reason, googleMessage },
      };
    }
    default: {
      // The plan's warnings are about a write of this run.
      const warnings = sent.outcome === 'done' ? planned.warnings : [];
      const result = { ...planned, outcome: sent.outcome, summary: plan.doneSummary, warnings };
      return withFindings(result, sent.findings);
    }
  }
}

/** Returns warnings: a ledger that fails now cannot change what happened at Google. */
async function record(
  session: Session,
  ledger: Ledger,
  claim: Claim,
  sent: SendResult,
  { outcome, error }: WriteResult,
): Promise<string[]> {
  const alongside = 'findings' in sent ? sent.findings.alongside : undefined;
  try {
    await claim.settle({
      status: outcome as Settlement['status'],
      settledBy: 'by' in sent ? sent.by : outcome === 'unknown' ? null : 'reply',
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
  const judgement = await watchFor(session, claim, READ_BACK_PAUSES);
  if (judgement.status === 'applied') return withFindings(done, judgement);
  const why =
    judgement.status === 'contradicted' ? judgement.problem.message : whyUndecided(judgement);
  return withFindings(done, { warnings: [`Google accepted it, but that is unconfirmed. ${why}`] });
}
