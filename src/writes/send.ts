import type { Evidence } from '../ledger/tables/operation-record.js';
import type { Attempt } from '../play/http/client.js';
import { problemOf, type Problem } from '../support/errors.js';
import type { Claim } from './claim.js';
import { judge, whyUndecided } from './judge.js';
import type { Findings, Judgement } from './judgement.js';
import type { Session } from './session.js';
import type { Plan } from './types.js';

export type SendResult =
  | { outcome: 'done' | 'already-done'; by: Evidence; findings: Findings; readBack: boolean }
  | { outcome: 'not-applied'; problem: Problem; contradicted?: true }
  /** With `turnedAway`, only an earlier try can have taken effect. */
  | { outcome: 'unknown'; why: string; problem: Problem; turnedAway?: true };

/** Pauses before each look at Google, whose reads can lag behind its writes. */
const AFTER_LOST_REPLY = [0, 500, 1000, 2000];
const AFTER_CONFLICT = [500, 1000];
const AFTER_REJECTION = [0];
const SENDS_AFTER_CONFLICT = 3;

/** Sends a claimed write and finds out what came of it. */
export async function sendAndSettle(
  session: Session,
  claim: Claim,
  plan: Plan,
): Promise<SendResult> {
  const sent = await sendAndWatch(session, claim, plan);
  if (!claim.resends || sent.outcome !== 'not-applied' || sent.contradicted) return sent;
  const { problem } = sent;
  const why = `A second try did not go through, which proves nothing about the first. ${problem.message}`;
  return { outcome: 'unknown', why, problem, turnedAway: true };
}

async function sendAndWatch(session: Session, claim: Claim, plan: Plan): Promise<SendResult> {
  for (let sends = 1; ; sends++) {
    let attempt: Attempt;
    try {
      attempt = await claim.send(session.play);
    } catch (error) {
      return { outcome: 'not-applied', problem: problemOf(error) };
    }
    if (attempt.ok) {
      const findings = plan.accepted?.(attempt.body) ?? {};
      return { outcome: 'done', by: 'reply', findings, readBack: !('sufficient' in findings) };
    }

    const { problem, doubtful } = attempt;
    const pauses = doubtful ? AFTER_LOST_REPLY : pausesAfterRefusal(problem);
    if (!pauses) return { outcome: 'not-applied', problem };
    const judgement = await watchFor(session, claim, pauses);
    if (judgement.status === 'applied') {
      const outcome = doubtful ? 'done' : 'already-done';
      return { outcome, by: 'read', findings: judgement, readBack: false };
    }
    if (judgement.status === 'contradicted') {
      return { outcome: 'not-applied', problem: judgement.problem, contradicted: true };
    }
    const earlier = !doubtful && judgement.status === 'not-applied' && plan.duplicate?.(problem);
    if (earlier)
      return { outcome: 'already-done', by: 'reply', findings: earlier, readBack: false };
    if (doubtful || judgement.status === 'unreadable' || saysItExists(problem, plan)) {
      return { outcome: 'unknown', problem, why: `${problem.message} ${whyUndecided(judgement)}` };
    }
    const stillNeeded = problem.code === 'conflict' && judgement.status === 'not-applied';
    if (!stillNeeded || !plan.repeatAfterConflict || sends === SENDS_AFTER_CONFLICT) {
      return { outcome: 'not-applied', problem };
    }
  }
}

/**
 * Whether a 409 says that the write's own id is taken. That stays true even if a lagging read does
 * not show it.
 */
function saysItExists({ code, reason }: Problem, { request }: Plan): boolean {
  const collided = /^(concurrentUpdate|aborted)$/i.test(reason ?? '');
  return code === 'conflict' && !collided && request.bucket === 'external-writes';
}

/** A 400 or a 409 may mean "already done". Other refusals leave nothing to look for. */
function pausesAfterRefusal({ code }: Problem): number[] | null {
  if (code === 'conflict') return AFTER_CONFLICT;
  return code === 'rejected' ? AFTER_REJECTION : null;
}

/** Looks until Google shows the write. Ctrl-C does not stop this: the outcome matters more. */
export async function watchFor(
  session: Session,
  claim: Claim,
  pauses: number[],
): Promise<Judgement> {
  const uninterruptible = { ...session, play: session.play.with({ signal: undefined }) };
  let judgement: Judgement = { status: 'not-applied' };
  for (const pause of pauses) {
    if (pause > 0) await session.clock.sleep(pause);
    judgement = await judge(uninterruptible, claim.record);
    if (judgement.status !== 'not-applied') break;
  }
  return judgement;
}
