import acknowledge, { afterAcknowledging } from '../../actions/acknowledge.js';
import { findKnown, recordObservation, mergeObservation } from '../../actions/purchase/tracking.js';
import { assess } from '../../billing/purchase/access.js';
import type { Check, CheckName, Expectations } from '../../billing/purchase/checks.js';
import { allPassed, checkPurchase } from '../../billing/purchase/checks.js';
import type { KnownPurchase, Observation } from '../../billing/purchase/known-purchase.js';
import { unknownPurchase } from '../../billing/purchase/known-purchase.js';
import { isConsumed, type Purchase } from '../../billing/purchase/purchase.js';
import { makeRef, targetOf, type Ref } from '../../intake/ref.js';
import {
  asUnknownOutcome,
  PlaybillError,
  problem,
  problemOf,
  type Problem,
} from '../../support/errors.js';
import { listOf, quoted } from '../../support/words.js';
import type { WriteDriver } from '../../writes/batch/driver.js';
import { packageFor, type Session } from '../../writes/session.js';
import type { Write, WriteResult } from '../../writes/types.js';
import { judgePurchase, type Verdict } from './evidence.js';
import { deniesPurchase, PurchaseReader } from './reader.js';

export interface VerifyOptions extends Expectations {
  signature: ((token: string) => Check) | null;
  integrity: ((packageName: string) => Promise<Check>) | null;
  /** Acknowledges the purchase once every check has passed. */
  acknowledge: WriteDriver | null;
  dryRun: boolean;
  /** The user whose binding may be moved to the claimant. */
  takeFrom: string | null;
}

/**
 * The answer of verify.
 * @schema verification
 */
export interface Verification {
  /** As it was named. */
  target: string;
  /** `null` when Google or the ledger could not be asked, which is never a no. */
  verified: boolean | null;
  /** The checks that did not hold. */
  failed: CheckName[];
  checks: Check[];
  packageName: string | null;
  token: string | null;
  /** The latest paid order. */
  orderId: string | null;
  /** Whether it gives access, as inspect says, whatever the other checks say. */
  entitled: boolean | null;
  /** Whether this very call bound the token to its user. */
  claimed: boolean;
  purchase: Purchase | null;
  /** The write that --acknowledge made. */
  acknowledgement: WriteResult | null;
  warnings: string[];
  /** check-failed for a no. With verified true, why the acknowledgement failed. */
  error: Problem | null;
}

export async function verify(
  session: Session,
  ref: Ref,
  checksAsked: VerifyOptions,
  reader = new PurchaseReader(),
): Promise<Verification> {
  let result: Verification = {
    target: targetOf(ref),
    verified: null,
    failed: [],
    checks: [],
    packageName: ref.packageName,
    token: ref.token,
    orderId: ref.orderId,
    entitled: null,
    claimed: false,
    purchase: null,
    acknowledgement: null,
    warnings: ref.warnings,
    error: null,
  };
  try {
    // A receipt for another app is a usage error, whatever its token.
    packageFor(session, ref.packageName);
    const { packageName, token, order, observation, error } = await reader.read(session, ref);
    result = { ...result, packageName, token };
    if (error) {
      if (!deniesPurchase(ref, error)) return { ...result, error };
      const checks: Check[] = [{ name: 'access', passed: false, detail: error.message }];
      return withOverallResult({ ...result, entitled: false, checks }, error);
    }
    const replacedBy = reader.replacementOf(observation.purchase.token);
    const verdict = await judgePurchase(session, observation.purchase, { order, replacedBy });
    const { purchase, evidence } = verdict;
    result = { ...result, purchase, orderId: purchase.orderId, entitled: purchase.entitled };
    const decision = await decide(session, observation, verdict, checksAsked);
    // A new purchase can be served before its order is, and `decide` warns of the ledger itself.
    const gaps = verdict.gaps.filter(
      (gap) => gap.source === 'order' && gap.problem.code !== 'not-found',
    );
    const warnings = [...result.warnings, ...gaps.map((gap) => gap.warning), ...decision.warnings];
    result = withOverallResult({ ...result, ...decision, warnings });
    if (result.verified && checksAsked.acknowledge && purchase.needsAcknowledgement) {
      const done = await acknowledgeNow(session, purchase, checksAsked.acknowledge);
      result = { ...result, ...done, purchase: assess(done.purchase, session.now(), evidence) };
    }
    return { ...result, warnings: [...warnings, ...warningsFor(result, checksAsked)] };
  } catch (error) {
    return { ...result, error: problemOf(error) };
  }
}

async function decide(
  session: Session,
  observation: Observation,
  { purchase, evidence }: Verdict,
  checksAsked: VerifyOptions,
): Promise<Pick<Verification, 'checks' | 'claimed' | 'warnings'>> {
  const { dryRun } = checksAsked;
  const { packageName, token } = purchase;
  const warnings = new Set<string>();
  const withGoogle = (known: KnownPurchase | null) =>
    mergeObservation(session, observation)(known ?? unknownPurchase(packageName, token));
  // If the ledger is down, Google's answer is enough, unless a claim has to be recorded.
  const withoutLedger = (error: unknown) => {
    const { code, message } = problemOf(error);
    if (code !== 'unreachable' || checksAsked.user !== null) throw asUnknownOutcome(error);
    warnings.add(`${message} This answer rests on Google alone, and was not recorded.`);
    return null;
  };

  const further = checksAsked.signature ? [checksAsked.signature(token)] : [];
  const checksOn = (known: KnownPurchase) => [
    ...checkPurchase(
      purchase,
      {
        ...withoutReleasedUser(known, checksAsked),
        replacedBy: evidence.replacedBy ?? known.replacedBy,
      },
      checksAsked,
    ),
    ...further,
  ];
  if (checksAsked.integrity) {
    // An integrity token can be decoded only once, so decode it only if all other checks pass.
    const soFar = checksOn(withGoogle(await findKnown(session, token).catch(withoutLedger)));
    further.push(allPassed(soFar) ? await checksAsked.integrity(packageName) : NOT_DECODED);
  }

  const changed = await recordObservation(session, observation, dryRun, (known) =>
    withVerdict(known, checksOn(known), checksAsked, observation.at),
  ).catch(withoutLedger);
  const claimed = changed !== null && changed.before.user !== changed.after.user;
  const bound = `It ${dryRun ? 'would now belong' : 'now belongs'} to ${quoted(checksAsked.user ?? '')}.`;
  const checks = checksOn(changed?.after ?? withGoogle(null)).map((check) =>
    claimed && check.name === 'claim' ? { ...check, detail: bound } : check,
  );
  return { checks, claimed: claimed && !dryRun, warnings: [...warnings] };
}

const NOT_DECODED: Check = {
  name: 'integrity',
  passed: null,
  detail: 'Not decoded, as another check did not pass.',
};

function withoutReleasedUser(known: KnownPurchase, { takeFrom }: VerifyOptions): KnownPurchase {
  return known.user === takeFrom ? { ...known, user: null, boundAt: null } : known;
}

/** A token is bound only when every check passes, so that a failed claim cannot take it. */
function withVerdict(
  known: KnownPurchase,
  checks: Check[],
  { user }: VerifyOptions,
  now: Date,
): KnownPurchase {
  if (allPassed(checks)) {
    const binding = user !== null && known.user !== user && { user, boundAt: now };
    return { ...known, verdict: 'passed', ...binding };
  }
  // A failed claim or lapsed access does not make the purchase itself suspect.
  const doubted = checks.some(
    ({ name, passed }) => passed === false && name !== 'access' && name !== 'claim',
  );
  return doubted && known.verdict === null ? { ...known, verdict: 'failed' } : known;
}

function withOverallResult(result: Verification, cause?: Problem): Verification {
  const { checks } = result;
  if (allPassed(checks)) return { ...result, verified: true };
  const failures = checks.filter(({ passed }) => passed === false);
  if (failures.length === 0) {
    const hint = 'Check the purchase in Play Console, or upgrade playbill.';
    return { ...result, error: problem('unreachable', checks[0]?.detail ?? '', { hint }) };
  }
  const failed = [...new Set(failures.map(({ name }) => name))];
  const why = failures.map(({ detail }) => detail).join(' ');
  const message = `The ${listOf(failed)} check${failed.length > 1 ? 's' : ''} failed. ${why}`;
  return { ...result, verified: false, failed, error: problem('check-failed', message, cause) };
}

function warningsFor({ verified, purchase }: Verification, { user }: VerifyOptions): string[] {
  if (!verified || !purchase) return [];
  const replayable = purchase.kind === 'product' && isConsumed(purchase) && user === null;
  const replay = 'It is consumed, so it may have been delivered already. consume-track can tell.';
  return [...purchase.warnings, ...(replayable ? [replay] : [])];
}

async function acknowledgeNow(session: Session, purchase: Purchase, driver: WriteDriver) {
  const { packageName, token, kind } = purchase;
  const ref = makeRef({ packageName, token, kindHint: kind });
  const acknowledgement = await driver.send(acknowledge.write(ref), session);
  const after = afterAcknowledging(purchase, acknowledgement, session.now());
  return { acknowledgement, purchase: after, error: acknowledgement.error };
}

/** The write that verifying a REF would lead to, for holding a whole file to the ceilings. */
export function expectedAcknowledgement(ref: Ref, checksAsked: VerifyOptions): Write {
  const write = acknowledge.write(ref);
  // An integrity token can be decoded only once, so that check is taken to pass.
  const rehearsal = { ...checksAsked, integrity: null, acknowledge: null, dryRun: true };
  return {
    ...write,
    async locate(session) {
      const { error } = await verify(session, ref, rehearsal);
      if (error) throw PlaybillError.from(error);
      return write.locate(session);
    },
  };
}
