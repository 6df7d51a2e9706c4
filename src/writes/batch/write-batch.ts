import { guardBulkRun } from '../guards.js';
import { Totals } from '../../billing/money/money.js';
import {
  tookEffect,
  type ActionName,
  type OperationRecord,
} from '../../ledger/tables/operation-record.js';
import { NumberList, TextNumbering } from '../../support/compact.js';
import { problem, type Problem } from '../../support/errors.js';
import { count } from '../../support/words.js';
import type { Session } from '../session.js';
import { commitWrite } from '../commit.js';
import { prepareWrite, type Prepared } from '../prepare.js';
import {
  alreadyDoneResult,
  blankResult,
  changedSincePreview,
  failedResult,
  plannedResult,
} from '../results.js';
import type { LocatedWrite, Plan, Write, WriteOptions, WriteResult } from '../types.js';
import type { CheckedRows, Item } from './check.js';
import { RowRun } from './run-rows.js';
import { Shelf } from './shelf.js';

export interface WriteItem extends Item {
  write: Write;
  /**
   * The plan as far as the row itself tells it. A preview shows this when the write cannot be
   * planned yet, because what it waits for has not been sent: a refund of a payment in the file.
   */
  forecast?(): Plan;
}

interface WriteBatchOptions extends WriteOptions {
  /** What a bad row's result calls its action. */
  action: ActionName;
  concurrency: number;
}

/** How often a row goes back to waiting for another process, which takes about 8 s each time. */
const WAITS_FOR_OTHERS = 20;
const [NOT_PLANNED, FORECAST] = [0, 1];

/** The writes of one bulk run. Planning first is optional; it then bounds what may be sent. */
export class WriteBatch {
  private readonly startedAt: number;
  private planned = false;
  private plannedRows = 0;
  private readonly terms = new TextNumbering();
  /** By row: what the preview said, as `NOT_PLANNED`, `FORECAST` or the result of `termsOf`. */
  private readonly previewed = new NumberList();
  /** The rows for which the planning pass found nothing to send. */
  private readonly settled = new Shelf<WriteResult>();
  private readonly requests = new TextNumbering();
  private readonly refunds = new Totals();
  private refundsOfUnknownAmount = 0;

  constructor(
    private readonly session: Session,
    private readonly rows: CheckedRows<WriteItem>,
    private readonly options: WriteBatchOptions,
  ) {
    this.startedAt = session.clock.now();
  }

  /** Reads and plans every row, and sends nothing. */
  plan(onProgress?: () => void): RowRun<WriteItem, WriteResult> {
    this.planned = true;
    return this.pass(onProgress, async (session, item, index) => {
      const result = await this.planRow(session, item, index);
      if (result.outcome !== 'planned' && !this.options.dryRun) this.settled.put(index, result);
      return result;
    });
  }

  /** After planning: what the profile has against the run as a whole. */
  objection(): Problem | null {
    const { guards } = this.session;
    if (this.refundsOfUnknownAmount > 0 && guards.maxBulkRefund.length > 0) {
      const message = `The amount is unknown for ${count(this.refundsOfUnknownAmount, 'refund')}, and the profile has a ceiling for one run.`;
      return problem('refused', message, { hint: 'Ask someone whose profile allows it.' });
    }
    return guardBulkRun(guards, this.plannedRows, this.refunds.list());
  }

  send(onProgress?: () => void): RowRun<WriteItem, WriteResult> {
    const run = this.pass(onProgress, async (session, item, index) => {
      const meetOther = () => run.moveElsewhere();
      return this.settled.get(index) ?? this.sendRow(session, item, index, meetOther);
    });
    return run;
  }

  close(): void {
    this.settled.close();
  }

  private pass(
    onProgress: (() => void) | undefined,
    run: (session: Session, item: WriteItem, index: number) => Promise<WriteResult>,
  ): RowRun<WriteItem, WriteResult> {
    const { action, concurrency } = this.options;
    return new RowRun(this.session, this.rows, {
      concurrency,
      onProgress,
      run,
      notRun: (row, error) =>
        failedResult(
          blankResult(typeof row === 'string' ? { action, target: row } : row.write),
          error,
        ),
    });
  }

  private async planRow(session: Session, item: WriteItem, index: number): Promise<WriteResult> {
    if (
      item.forecast &&
      this.rows.waitsFor(index).some((other) => this.previewed.at(other) !== NOT_PLANNED)
    ) {
      const plan = item.forecast();
      this.approve(index, plan, FORECAST);
      const { packageName } = plan.request;
      return plannedResult({ ...blankResult(item.write), packageName }, plan);
    }
    const { result, pending } = await this.prepare(session, item.write);
    if (!pending) return result;
    // A token and an order id, or two orders of one subscription, can lead to the same write.
    if (!this.requests.add(JSON.stringify(result.request))) {
      const { packageName, token, orderId } = result;
      const alreadyDone = 'Another row names the same purchase.';
      const base = { ...blankResult(item.write), packageName, token };
      return alreadyDoneResult(base, { alreadyDone, orderId });
    }

    this.approve(index, pending.plan, this.termsOf(pending.plan));
    return result;
  }

  private termsOf({ summary, orderId }: Plan): number {
    return FORECAST + 1 + this.terms.numberOf(`${orderId ?? ''} ${summary}`);
  }

  private wasPreviewed(index: number, plan: Plan): boolean {
    const previewed = this.previewed.at(index);
    return !this.planned || previewed === FORECAST || previewed === this.termsOf(plan);
  }

  private approve(index: number, { isRefund, amount }: Plan, terms: number): void {
    this.previewed.set(index, terms);
    this.plannedRows++;
    if (isRefund && amount) this.refunds.add(amount);
    else if (isRefund) this.refundsOfUnknownAmount++;
  }

  private async sendRow(
    session: Session,
    item: WriteItem,
    index: number,
    meetOther: () => void,
  ): Promise<WriteResult> {
    for (let waits = 0; ; waits++) {
      const prepared = await this.prepare(session, this.unlessDoneMeanwhile(item.write));
      if (prepared.pending && !this.wasPreviewed(index, prepared.pending.plan)) {
        return changedSincePreview(prepared.result);
      }
      const result = await commitWrite(session, prepared, this.options);
      // It was planned here, but the request went from somewhere else.
      if (prepared.pending && result.outcome === 'already-done' && !result.request) meetOther();
      if (!prepared.pending || !isWithAnother(result) || waits === WAITS_FOR_OTHERS) return result;
    }
  }

  /** A row that another process did during this run costs no request: the quota is shared. */
  private unlessDoneMeanwhile(write: Write): Write {
    const locate = async (session: Session): Promise<LocatedWrite> => {
      const located = await write.locate(session);
      const isTwin = (record: OperationRecord) =>
        record.intent === located.intent &&
        tookEffect(record) &&
        // Its age goes by the database's clock, which machines agree on.
        record.quietFor < session.clock.now() - this.startedAt;
      const plan: LocatedWrite['plan'] = (history, options) => {
        const record = history.findLast(isTwin);
        if (!record) return located.plan(history, options);
        return Promise.resolve({ alreadyDone: `${record.summary}.`, record });
      };
      return { ...located, plan };
    };
    return { ...write, locate };
  }

  /** Plans a write, and bears with other processes that are working through the same file. */
  private async prepare(session: Session, write: Write): Promise<Prepared> {
    for (let waits = 0; ; waits++) {
      const prepared = await prepareWrite(session, write, this.options);
      if (!isWithAnother(prepared.result) || waits === WAITS_FOR_OTHERS) return prepared;
    }
  }
}

function isWithAnother({ error, operationId }: WriteResult): boolean {
  return error?.code === 'in-progress' && operationId !== null;
}
