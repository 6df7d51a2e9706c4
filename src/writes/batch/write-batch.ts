import { Totals } from '../../billing/money/money.js';
import { tookEffect, type OperationRecord } from '../../ledger/tables/operation-record.js';
import { NumberList, TextNumbering } from '../../support/compact.js';
import { commitWrite } from '../commit.js';
import type { Consent } from '../consent.js';
import type { RunSize } from '../guards.js';
import type { WriteOrigin } from '../prepare.js';
import { prepareWrite, type Prepared } from '../prepare.js';
import {
  alreadyDoneResult,
  blankResult,
  changedSincePreview,
  failedResult,
  plannedResult,
} from '../results.js';
import type { Session } from '../session.js';
import type { ActionDeclaration, LocatedWrite, Plan, Write, WriteResult } from '../types.js';
import type { CheckedRows, Task } from './check.js';
import { concurrencyFor } from './concurrency.js';
import { ResultSpool } from './result-spool.js';
import { RowRun } from './run-rows.js';

export interface WriteTask extends Task {
  write: Write;
  /**
   * The plan as far as the row itself tells it. A preview shows this when the write cannot be
   * planned yet, because what it waits for has not been sent: a refund of a payment in the file.
   */
  forecast?(): Promise<Plan>;
}

/** How often a row goes back to waiting for another process, which takes about 8 s each time. */
const WAITS_FOR_OTHERS = 20;
const NOT_PLANNED = 0;
const FORECAST = 1;

/** The writes of one bulk run. Planning first is optional; it then bounds what may be sent. */
export class WriteBatch {
  private readonly startedAt: number;
  private planned = false;
  private readonly uses = new Map<string, number>();
  private readonly terms = new TextNumbering();
  /** By row: what the preview said, as `NOT_PLANNED`, `FORECAST` or the result of `termsOf`. */
  private readonly previewed = new NumberList();
  /** The rows for which the planning pass found nothing to send. */
  private readonly settled = new ResultSpool<WriteResult>();
  private readonly requests = new TextNumbering();
  private readonly refunds = new Totals();
  private refundsOfUnknownAmount = 0;

  constructor(
    private readonly session: Session,
    private readonly rows: CheckedRows<WriteTask>,
    private readonly action: ActionDeclaration,
    private readonly origin: WriteOrigin,
  ) {
    this.startedAt = session.clock.now();
  }

  /** Reads and plans every row, and sends nothing. */
  plan(onProgress?: () => void): RowRun<WriteTask, WriteResult> {
    this.planned = true;
    return this.pass(onProgress, async (session, task, index) => {
      const result = await this.planRow(session, task, index);
      if (result.outcome !== 'planned' && !this.origin.approver.dryRun)
        this.settled.put(index, result);
      return result;
    });
  }

  /** What the planning pass came to. */
  size(): RunSize {
    const { uses, refundsOfUnknownAmount } = this;
    return { uses, refunds: this.refunds.list(), refundsOfUnknownAmount };
  }

  /** Without consent it only gives what planning found, which is then that nothing is left to send. */
  send(consent: Consent | null, onProgress?: () => void): RowRun<WriteTask, WriteResult> {
    const run = this.pass(onProgress, async (session, { write }, index) => {
      const settled = this.settled.get(index);
      if (settled) return settled;
      if (!consent) throw new Error('A planned row has no consent');
      return this.sendRow(session, { write, index, consent }, () => run.moveElsewhere());
    });
    return run;
  }

  close(): void {
    this.settled.close();
  }

  private pass(
    onProgress: (() => void) | undefined,
    run: (session: Session, task: WriteTask, index: number) => Promise<WriteResult>,
  ): RowRun<WriteTask, WriteResult> {
    const { action } = this;
    return new RowRun(this.session, this.rows, {
      concurrency: concurrencyFor(this.session, action.bucket),
      onProgress,
      run,
      notRun: (row, error) =>
        failedResult(
          blankResult(typeof row === 'string' ? { action, target: row } : row.write),
          error,
        ),
    });
  }

  private async planRow(session: Session, task: WriteTask, index: number): Promise<WriteResult> {
    if (
      task.forecast &&
      this.rows.waitsFor(index).some((other) => this.previewed.at(other) !== NOT_PLANNED)
    ) {
      const plan = await task.forecast();
      this.notePlan(index, task.write, plan, FORECAST);
      const { packageName } = plan.request;
      return plannedResult({ ...blankResult(task.write), packageName }, plan);
    }
    const { result, pending } = await this.prepare(session, task.write);
    if (!pending) return result;
    // A token and an order id, or two orders of one subscription, can lead to the same write.
    if (!this.requests.add(JSON.stringify(result.request))) {
      const { packageName, token, orderId } = result;
      const alreadyDone = 'Another row names the same purchase.';
      const base = { ...blankResult(task.write), packageName, token };
      return alreadyDoneResult(base, { alreadyDone, orderId });
    }

    this.notePlan(index, task.write, pending.plan, this.termsOf(pending.plan));
    return result;
  }

  private termsOf({ summary, orderId }: Plan): number {
    return FORECAST + 1 + this.terms.numberOf(`${orderId ?? ''} ${summary}`);
  }

  private wasPreviewed(index: number, plan: Plan): boolean {
    const previewed = this.previewed.at(index);
    return !this.planned || previewed === FORECAST || previewed === this.termsOf(plan);
  }

  private notePlan(
    index: number,
    { action, givesMoneyBack }: Write,
    { amount }: Plan,
    terms: number,
  ): void {
    this.previewed.set(index, terms);
    const { use } = action.words;
    this.uses.set(use, (this.uses.get(use) ?? 0) + 1);
    if (givesMoneyBack && amount) this.refunds.add(amount);
    else if (givesMoneyBack) this.refundsOfUnknownAmount++;
  }

  private async sendRow(
    session: Session,
    { write, index, consent }: { write: Write; index: number; consent: Consent },
    onMeetingAnother: () => void,
  ): Promise<WriteResult> {
    for (let waits = 0; ; waits++) {
      const prepared = await this.prepare(session, this.unlessDoneMeanwhile(write));
      if (prepared.pending && !this.wasPreviewed(index, prepared.pending.plan)) {
        return changedSincePreview(prepared.result);
      }
      const result = await commitWrite(session, prepared, consent);
      // It was planned here, but the request went from somewhere else.
      if (prepared.pending && result.outcome === 'already-done' && !result.request)
        onMeetingAnother();
      if (!prepared.pending || !isHeldByAnother(result) || waits === WAITS_FOR_OTHERS)
        return result;
    }
  }

  /** A row that another process did during this run costs no request: the quota is shared. */
  private unlessDoneMeanwhile(write: Write): Write {
    const locate = async (session: Session): Promise<LocatedWrite> => {
      const located = await write.locate(session);
      const isSameWrite = (record: OperationRecord) =>
        record.intent === located.intent &&
        tookEffect(record) &&
        // Its age goes by the database's clock, which machines agree on.
        record.quietFor < session.clock.now() - this.startedAt;
      const plan: LocatedWrite['plan'] = (history, options) => {
        const record = history.findLast(isSameWrite);
        if (!record) return located.plan(history, options);
        return Promise.resolve({ alreadyDone: `${record.summary}.`, record });
      };
      return { ...located, plan };
    };
    return { ...write, locate };
  }

  /** Plans a write. If another process is sending it, waits and plans again. */
  private async prepare(session: Session, write: Write): Promise<Prepared> {
    for (let waits = 0; ; waits++) {
      const prepared = await prepareWrite(session, write, this.origin);
      if (!isHeldByAnother(prepared.result) || waits === WAITS_FOR_OTHERS) return prepared;
    }
  }
}

function isHeldByAnother({ error, operationId }: WriteResult): boolean {
  return error?.code === 'in-progress' && operationId !== null;
}
