import type { Ledger } from '../ledger/ledger.js';
import type { Settlement } from '../ledger/tables/claims.js';
import { EXIT, EXIT_BY_ERROR_CODE, interrupted, problemOf } from '../support/errors.js';
import { SECOND } from '../support/time/time.js';
import { Claim, newId } from './claim.js';
import type { Consent } from './consent.js';
import { isColleagues } from './doubt.js';
import { whyUndecided } from './judge.js';
import { prepareWrite, type Pending, type Prepared } from './prepare.js';
import { waysToSettle } from './resend.js';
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
    if (claim) return sendAndRecord(session, ledger, claim, pending, result);
    stale = true;
  }
}

function sameTerms(approved: Plan, fresh: Plan): boolean {
  return approved.summary === fresh.summary && approved.orderId === fresh.orderId;
}

function claimTurn(
  session: Session,
  ledger: Ledger,
  { write, origin, located, plan, turn, resends }: Pending,
  consent: Consent,
): Promise<Claim | null> {
  if (resends) {
    const resend = { turn, batchId: origin.batchId, request: plan.request };
    return Claim.retake(ledger, session.clock, consent, resends, resend);
  }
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
    test: plan.test ?? false,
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
  pending: Pending,
  planned: WriteResult,
): Promise<WriteResult> {
  const { plan } = pending;
  session.writesInFlight.add(claim.record.id);
  try {
    const sent = await sendAndSettle(session, claim, plan);
    const result = resultOf(sent, { ...planned, operationId: claim.record.id }, plan, claim);
    const warnings = await record(session, ledger, claim, sent, result);
    if (!warnings) return await afterTakeover(session, pending, result);
    const recorded = withFindings(result, { warnings });
    return 'readBack' in sent && sent.readBack
      ? await readBack(session, claim, recorded)
      : recorded;
  } finally {
    claim.release();
    session.writesInFlight.delete(claim.record.id);
  }
}

/** Another process dealt with the write while this one stood still, so the ledger has the say. */
async function afterTakeover(
  session: Session,
  pending: Pending,
  own: WriteResult,
): Promise<WriteResult> {
  const { result } = await prepareWrite(session, pending.write, pending.origin, pending);
  if (result.outcome === 'already-done') return result;
  const why = 'This process stood still, and another has taken the action over.';
  return unknownResult(own, own.operationId ?? '', why);
}

function resultOf(
  sent: SendResult,
  planned: WriteResult,
  plan: Plan,
  { resends }: Claim,
): WriteResult {
  switch (sent.outcome) {
    case 'not-applied':
      return failedResult(planned, sent.problem);
    case 'unknown': {
      const { code, status, reason, googleMessage, hint } = sent.problem;
      const refused = resends && sent.turnedAway && EXIT_BY_ERROR_CODE[code] === EXIT.refused;
      const advice = refused
        ? `Run the same command again later. ${waysToSettle(resends)}`
        : sent.turnedAway && `${hint ?? ''} Then run the same command again.`.trim();
      const result = unknownResult(planned, planned.operationId ?? '', sent.why, advice);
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

/**
 * Returns warnings, because a ledger that fails now cannot change what happened at Google. `null`
 * if the claim was lost.
 */
async function record(
  session: Session,
  ledger: Ledger,
  claim: Claim,
  sent: SendResult,
  { outcome, error }: WriteResult,
): Promise<string[] | null> {
  const { resends } = claim;
  const alongside = 'findings' in sent ? sent.findings.alongside : undefined;
  try {
    const held = await claim.settle({
      // A resend that finds the work done has found its own first try.
      status: resends && outcome === 'already-done' ? 'done' : (outcome as Settlement['status']),
      settledBy: 'by' in sent ? sent.by : outcome === 'unknown' ? null : 'reply',
      at: session.now(),
      error,
      ...(resends && {
        resolvedBy: session.operator,
        resolution: 'sent again',
        unreported: isColleagues(session, resends),
      }),
      // A try that was turned away cannot arrive late, so the wait does not start anew.
      ...(resends && 'turnedAway' in sent && { lastSentAt: resends.touchedAt }),
      alongside: alongside && ((db) => alongside(db, ledger.scope)),
    });
    return held ? [] : null;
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
