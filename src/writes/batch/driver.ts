import { sharedSchedule } from '../../ledger/tables/shared-schedule.js';
import { PlaybillError, problem, type Problem } from '../../support/errors.js';
import { SECOND } from '../../support/time/time.js';
import { newId } from '../claim.js';
import { commitWrite } from '../commit.js';
import type { Approver } from '../consent.js';
import { DECLINED } from '../consent.js';
import { describeUses } from '../guards.js';
import { prepareWrite } from '../prepare.js';
import { blankResult, failedResult } from '../results.js';
import type { Session } from '../session.js';
import type { ActionDeclaration, Write, WriteResult } from '../types.js';
import type { CheckedRows } from './check.js';
import { concurrencyFor, ConcurrencyLimit } from './concurrency.js';
import { OUTAGE, OutageWatch } from './outage.js';
import type { RowRun } from './run-rows.js';
import { WriteTally } from './tally.js';
import { WriteBatch, type WriteTask } from './write-batch.js';

/** With nobody to ask, planning more rows than this would only put off the refusal. */
const MOST_PLANNED_UNATTENDED = 50;
/** In an outage, a driver with no list to end tries one write after each such pause. */
const OUTAGE_PAUSE = 15 * SECOND;

/** Writes that are all known before the first is sent. */
export interface WriteList {
  rows: CheckedRows<WriteTask>;
  /** Sets the pace, and is what the result of a bad row calls its action. */
  action: ActionDeclaration;
  /** Whether any row gives money back. */
  givesMoneyBack: boolean;
}

/** How the operator is shown a list before agreeing to it. */
export interface ListPreview {
  startPlanning(): { tick: () => void; stop(): void };
  show(plan: WriteTally): void;
  /** Default: "Go ahead with 6 refunds?". */
  question?: (writeCount: number) => string;
}

export interface ApprovedList {
  /** `null` in a dry run. */
  batchId: string | null;
  /** Sends the rows or, in a dry run, plans them. */
  start(onProgress?: () => void): RowRun<WriteTask, WriteResult>;
  /** After a dry run: why the profile would refuse the real run, if it would. */
  objection(): Problem | null;
  close(): void;
}

/**
 * Runs many writes, whoever asks: a file, a sweep, a listener or a scenario. It shares the quota
 * with all who use the ledger, holds a list to the profile's ceilings, and stops in an outage.
 */
export class WriteDriver {
  private readonly outage = new OutageWatch();
  private readonly limit: ConcurrencyLimit;
  private pausedUntil = 0;

  constructor(
    private readonly session: Session,
    private readonly approver: Approver,
  ) {
    this.limit = new ConcurrencyLimit(concurrencyFor(session, 'subscriptions'));
  }

  /** Throws unless the whole list may go ahead. It plans first if someone has to see the plan. */
  async approve(list: WriteList, preview: ListPreview): Promise<ApprovedList> {
    const { session, approver } = this;
    const batchId = newId('batch', session.clock.now());
    const batch = new WriteBatch(session, list.rows, list.action, { approver, batchId });
    const close = () => batch.close();
    if (approver.dryRun) {
      const objection = () => approver.objectionToRun(batch.size());
      return { batchId: null, start: (tick) => batch.plan(tick), objection, close };
    }
    try {
      if (list.rows.size > MOST_PLANNED_UNATTENDED) approver.requireSomeoneToAsk();
      await this.shareQuota();
      const mustPlan =
        !approver.hasAgreed || approver.mayExceedCeiling(list.rows.size, list.givesMoneyBack);
      const consent = mustPlan
        ? await this.planAndAsk(batch, preview)
        : await approver.standingConsent();
      return { batchId, start: (tick) => batch.send(consent, tick), objection: () => null, close };
    } catch (error) {
      close();
      throw error;
    }
  }

  /** Sends a write as it arises, on standing consent. In an outage it fails at once, unsent. */
  async send(write: Write, session = this.session): Promise<WriteResult> {
    await this.limit.enter();
    try {
      if (!this.mayTry()) return failedResult(blankResult(write), NOT_TRIED);
      const result = await this.sendNow(write, session);
      this.outage.add(result);
      if (this.outage.isDown) this.pausedUntil = session.clock.now() + OUTAGE_PAUSE;
      return result;
    } finally {
      this.limit.leave();
    }
  }

  /** For a caller that will send many writes as they arise. A list does this by itself. */
  async shareQuota(): Promise<void> {
    const { play, clock } = this.session;
    const schedule = sharedSchedule(await this.session.ledger(), () => clock.now());
    play.connection.throttle.share(schedule);
  }

  private mayTry(): boolean {
    if (!this.outage.isDown) return true;
    const now = this.session.clock.now();
    if (now < this.pausedUntil) return false;
    this.pausedUntil = now + OUTAGE_PAUSE;
    return true;
  }

  private async sendNow(write: Write, session: Session): Promise<WriteResult> {
    const { approver } = this;
    const prepared = await prepareWrite(session, write, { approver, batchId: null });
    if (!prepared.pending || approver.dryRun) return prepared.result;
    return commitWrite(session, prepared, await approver.standingConsent());
  }

  /** `null` when there is nothing to send, and so nothing to agree to. */
  private async planAndAsk(batch: WriteBatch, preview: ListPreview) {
    const plan = new WriteTally();
    const progress = preview.startPlanning();
    const run = batch.plan(progress.tick);
    try {
      for await (const result of run.results()) plan.add(result, run.wasTried(result));
    } finally {
      progress.stop();
    }
    if (run.stoppedBy) {
      const message = `${run.stoppedBy.message} Nothing was sent.`;
      throw PlaybillError.from({ ...run.stoppedBy, message });
    }
    if (plan.outcomes.planned === 0) return null;
    preview.show(plan);
    const objection = this.approver.objectionToRun(batch.size());
    if (objection) throw PlaybillError.from(objection);
    const consent = await this.approver.ask(
      preview.question?.(plan.outcomes.planned) ?? `Go ahead with ${describeUses(batch.size())}?`,
    );
    if (!consent) throw PlaybillError.from(DECLINED);
    return consent;
  }
}

const NOT_TRIED = problem(
  OUTAGE.code,
  'This was not sent, because Google is not answering requests for changes.',
  OUTAGE,
);
