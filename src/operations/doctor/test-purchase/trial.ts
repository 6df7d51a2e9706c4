import { findPurchase, locate, readOrder } from '../../../actions/purchase/lookup.js';
import { productNames, type Purchase } from '../../../billing/purchase/purchase.js';
import { makeRef, type Ref } from '../../../intake/ref.js';
import { surprisesInOrder, surprisesInPurchase } from '../../../play/api/surprises.js';
import { PlayClient, type Connection } from '../../../play/http/client.js';
import { PlaybillError, problem, problemOf, type Problem } from '../../../support/errors.js';
import { formatSpan, MINUTE, SECOND } from '../../../support/time/time.js';
import { listOf } from '../../../support/words.js';
import type { WriteDriver } from '../../../writes/batch/driver.js';
import type { Session } from '../../../writes/session.js';
import type { WriteResult } from '../../../writes/types.js';
import { failed, passed, skipped, warned, type Check } from '../check.js';
import { STEPS, type Snapshot, type Step } from './steps.js';

const LONGEST_WAIT = 2 * MINUTE;
const LONGEST_PAUSE = 5 * SECOND;
const PERMISSION = '"Manage orders and subscriptions"';
const REPORT_IT =
  "Please report it, with the file that --out saves. Check this action's results in Play Console.";

/** Throws unless Google says that a licence tester made the purchase. */
export async function findTestPurchase(session: Session, ref: Ref): Promise<Purchase> {
  const purchase = await findPurchase(session, await locate(session, ref));
  if (purchase.test) return purchase;
  throw new PlaybillError(
    'refused',
    `Google does not mark ${productNames(purchase)} as a licence tester's purchase, so nothing was sent.`,
    { hint: 'Add an account under Play Console > Settings > Licence testing, and buy with it.' },
  );
}

/** Uses a tester's purchase up, and compares what Google does with what playbill assumes. */
export class PurchaseTrial {
  /** The steps whose write Google accepted. */
  readonly accepted: string[] = [];
  /** Every id that was seen, for keeping them out of a saved report. */
  readonly identifiers = new Set<string>();
  private readonly surprises = new Set<string>();
  private readonly session: Session;
  private readonly ref: Ref;
  /** When Google last answered a write. */
  private answeredAt = 0;
  private denial: Problem | null = null;

  constructor(
    session: Session,
    private readonly driver: WriteDriver,
    private readonly purchase: Purchase,
  ) {
    const { connection, signal } = session.play;
    const observe: Connection['observe'] = (request, result, milliseconds) => {
      connection.observe(request, result, milliseconds);
      if (request.effect === 'write') this.answeredAt = session.clock.now();
    };
    this.session = { ...session, play: new PlayClient({ ...connection, observe }, { signal }) };
    const { packageName, token, kind } = purchase;
    this.ref = makeRef({ packageName, token, kindHint: kind });
    this.notePurchase(purchase);
  }

  async *checks(onStep: (step: Step) => void): AsyncGenerator<Check> {
    let stoppedBy: Check | null = null;
    for (const step of STEPS[this.purchase.kind]) {
      if (stoppedBy) {
        const ended = stoppedBy.error?.code === 'interrupted' ? 'was interrupted' : 'failed';
        yield* skipped([step.name], `It was not tried, because ${stoppedBy.check} ${ended}.`);
        continue;
      }
      onStep(step);
      const check = await this.run(step).catch((error: unknown) =>
        failed(step.name, problemOf(error)),
      );
      // After a mere departure, the later steps still have something to tell.
      if (check.error && !['check-failed', 'rejected'].includes(check.error.code))
        stoppedBy = check;
      yield check;
    }
    yield this.permissionCheck(stoppedBy);
    yield this.surprisesCheck();
  }

  private async run(step: Step): Promise<Check> {
    const before = await this.look();
    const obstacle = step.obstacle?.(before.purchase, this.session.now());
    if (obstacle) return skip(step, obstacle);
    const result = await this.driver.send(step.write(this.ref), this.session);
    if (result.outcome !== 'done') return this.checkOfUndone(step, result);
    this.accepted.push(step.name);

    const { after, isShown, elapsed } = await this.watch(step, before);
    const assumptions = step.assumptions(before, after);
    if (assumptions.length === 0) {
      return passed(
        step.name,
        'Google accepted it, and serves no charged order that could show it.',
      );
    }
    const unmet = assumptions.flatMap(([statement, holds]) => (holds ? [] : statement));
    const timing = isShown ? { shownAfterMs: Math.round(elapsed) } : {};
    const shown = `A read showed it within ${formatDelay(elapsed)}`;
    if (unmet.length === 0) {
      const assumed = listOf(assumptions.map(([statement]) => statement));
      return { ...passed(step.name, `${shown}. As assumed, ${assumed}.`), ...timing };
    }
    if (ranOutMeanwhile(step, before, after, this.session.now())) {
      return skip(
        step,
        "Google accepted it, but the tester's short period ended before a read showed the result.",
      );
    }
    const lead = isShown ? `${shown}, but` : `Google accepted it, but after ${formatSpan(elapsed)}`;
    const message = `${lead} it was not true that ${listOf(unmet, 'or that')}. ${describeChange(before, after)}`;
    return {
      ...failed(step.name, problem('check-failed', message, { hint: REPORT_IT })),
      ...timing,
    };
  }

  private checkOfUndone(step: Step, { summary, error }: WriteResult): Check {
    if (!error) return skip(step, 'There was nothing to send: it is done already, or not needed.');
    // Held back by playbill or the profile: Google was not put to the test.
    if (error.code === 'refused') return skip(step, summary);
    // The usual hints doubt the token, which a read has just used.
    if (error.code === 'rejected') return failed(step.name, { ...error, hint: REPORT_IT });
    if (error.code === 'permission') this.denial = error;
    return failed(step.name, error);
  }

  /** Reads until the write shows, or until it is too late to be put down to lag. */
  private async watch(step: Step, before: Snapshot) {
    const { clock, signal } = this.session;
    for (let pause = 250; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
      const after = await this.look();
      const elapsed = clock.now() - this.answeredAt;
      const isShown = step.isShown(before, after);
      if (isShown || elapsed >= LONGEST_WAIT) return { after, isShown, elapsed };
      await clock.sleep(pause, signal);
    }
  }

  private async look(): Promise<Snapshot> {
    const { packageName, token, kind } = this.purchase;
    const purchase = await findPurchase(this.session, { packageName, token, kindHint: kind });
    this.notePurchase(purchase);
    const order = purchase.orderId
      ? await readOrder(this.session, packageName, purchase.orderId).catch(nullIfMissing)
      : null;
    for (const surprise of order ? surprisesInOrder(order.raw) : []) this.surprises.add(surprise);
    if (purchase.orderId && !order) this.surprises.add('order: Google does not serve it');
    return { purchase, order };
  }

  private notePurchase(purchase: Purchase): void {
    const { packageName, token, orderId, linkedToken, account, previous } = purchase;
    const ids = [packageName, token, orderId, linkedToken, ...Object.values({ ...account })];
    for (const id of [...ids, ...Object.values({ ...previous })]) if (id) this.identifiers.add(id);
    for (const surprise of surprisesInPurchase(purchase)) this.surprises.add(surprise);
  }

  private permissionCheck(stoppedBy: Check | null): Check {
    if (this.denial) {
      const message = `Google denied a change, although reading works. ${PERMISSION} is missing, or not in effect yet.`;
      const hint = `Grant it under Play Console > Users and permissions. A new grant can take a day or two.`;
      return failed('manage-orders', { ...this.denial, message, hint });
    }
    // It is not known that finishing a purchase needs this permission, so that proves nothing.
    const proof = this.accepted.filter((name) => name !== 'acknowledge' && name !== 'consume');
    if (proof.length > 0) {
      return passed('manage-orders', `${PERMISSION} is granted: Google accepted ${listOf(proof)}.`);
    }
    const fix = stoppedBy
      ? `See ${stoppedBy.check} above.`
      : 'Make a new test purchase, and run this again at once.';
    return warned('manage-orders', `No change that needs ${PERMISSION} went through.`, fix);
  }

  private surprisesCheck(): Check {
    if (this.surprises.size === 0) {
      return passed('replies', "playbill knows every field and value in Google's replies.");
    }
    const message = `playbill does not know: ${[...this.surprises].join(', ')}.`;
    return warned(
      'replies',
      message,
      'Upgrade playbill, or report it with the file that --out saves.',
    );
  }
}

function skip({ name }: Step, reason: string): Check {
  return { ...passed(name, reason), status: 'skipped' };
}

function nullIfMissing(error: unknown): null {
  if (problemOf(error).code !== 'not-found') throw error;
  return null;
}

/** A renewal or an expiry in between explains a difference as well as Google's handling does. */
function ranOutMeanwhile(step: Step, before: Snapshot, after: Snapshot, now: Date): boolean {
  const { expiresAt, orderId, state } = before.purchase;
  const movedOn = after.purchase.orderId !== orderId || after.purchase.state !== state;
  return step.name !== 'revoke' && expiresAt !== null && expiresAt <= now && movedOn;
}

function describeChange(before: Snapshot, { purchase, order }: Snapshot): string {
  const from = before.purchase.expiresAt;
  const to = purchase.expiresAt;
  const moved = from && to ? Math.round((to.getTime() - from.getTime()) / SECOND) : null;
  const facts = [
    `the state ${purchase.state}`,
    moved !== null && `an expiry moved by ${moved} s`,
    purchase.cancellation && `a cancellation by the ${purchase.cancellation.by}`,
    order && `an order that is ${order.state}`,
  ];
  return `Google shows ${listOf(facts.filter((fact) => typeof fact === 'string'))}.`;
}

function formatDelay(milliseconds: number): string {
  const rounded = Math.ceil(milliseconds);
  return rounded < 10 * SECOND ? `${rounded} ms` : `${Math.ceil(rounded / SECOND)} s`;
}
