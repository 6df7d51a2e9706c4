import type { Ledger } from '../../../ledger/ledger.js';
import { storedReview } from '../../../ledger/tables/reviews.js';
import { isActive, standingAnswers } from '../../../ledger/tables/standing-answers.js';
import { standingReason } from '../../../operations/chargebacks/chargebacks.js';
import { dueChargebacks, standingWrite } from '../../../operations/chargebacks/standing-answer.js';
import { systemClock } from '../../../support/clock.js';
import { messageOf, type Problem } from '../../../support/errors.js';
import { formatRelative, MINUTE, SECOND } from '../../../support/time/time.js';
import { WriteDriver } from '../../../writes/batch/driver.js';
import type { Session } from '../../../writes/session.js';
import type { Context } from '../../core/context.js';
import { approverByOptIn } from '../../writes/approver.js';

const POLL = 5 * SECOND;
const RETRY_AFTER = MINUTE;

/** Sends a team's standing answers from a receiver. The ledger is read anew at each look. */
export class StandingAnswerSender {
  private readonly triedAt = new Map<string, number>();

  constructor(
    private readonly context: Context,
    private readonly session: Session,
    private readonly ledger: Ledger,
    private readonly warn: (text: string) => void,
  ) {}

  /** Tells whoever starts a receiver that it may write, or why it will not. */
  async announce(): Promise<void> {
    for (const standing of await this.active()) {
      const objection = (await approverByOptIn(this.context, standingReason(standing))).objection();
      const what = `the standing answer "${standing.preference}" for ${standing.packageName}`;
      if (objection) this.warn(`${objection.message} It will not send ${what}.`);
      else this.context.output.note(`Chargebacks that nobody answers get ${what}.`);
    }
  }

  async warnIfLate(orderId: string): Promise<void> {
    const review = await storedReview(this.ledger, orderId);
    const now = this.session.now();
    if (!review || review.answerBy > now) return;
    const ended = formatRelative(review.answerBy, now);
    this.warn(
      `The time to answer the chargeback of ${orderId} ended ${ended}, so nothing is sent.`,
    );
  }

  async runUntil(stop: AbortSignal): Promise<void> {
    while (!stop.aborted) {
      const problems = await this.sendDue().catch((error: unknown) => [
        { message: messageOf(error) },
      ]);
      for (const { message } of problems) this.warn(message);
      // Real time, as the worker's polling is: the write itself waits only by the session's clock.
      await systemClock.sleep(POLL, stop).catch(() => undefined);
    }
  }

  /** Returns what kept answers from being sent. */
  async sendDue(): Promise<Problem[]> {
    const { context, session, ledger, triedAt } = this;
    const problems: Problem[] = [];
    for (const [orderId, time] of triedAt) {
      if (session.clock.now() - time >= RETRY_AFTER) triedAt.delete(orderId);
    }
    for (const standing of await this.active()) {
      const approver = await approverByOptIn(context, standingReason(standing));
      if (approver.objection()) continue;
      const driver = new WriteDriver(session, approver);
      for (const chargeback of await dueChargebacks(ledger, standing, session.now())) {
        const { orderId } = chargeback;
        if (session.signal.aborted || triedAt.has(orderId)) continue;
        triedAt.set(orderId, session.clock.now());
        await driver.shareQuota();
        const { outcome, summary, error } = await driver.send(standingWrite(standing, chargeback));
        if (outcome === 'done') context.output.note(`Standing answer: ${summary}`);
        // Another receiver is sending it, and will report how that ends.
        if (!error || error.code === 'in-progress') continue;
        const message = `The standing answer for ${orderId} ${outcome === 'unknown' ? 'got no reply' : 'was not taken'}. ${error.message}`;
        problems.push({
          ...error,
          message,
          hint: 'See where it stands: playbill orders chargebacks',
        });
      }
    }
    return problems;
  }

  private async active() {
    return (await standingAnswers(this.ledger, this.session.packageName)).filter(isActive);
  }
}
