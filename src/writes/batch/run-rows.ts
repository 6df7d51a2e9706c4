import { setMaxListeners } from 'node:events';
import { BULK_RUN } from '../../play/http/retry.js';
import { interrupted, problem, type Problem } from '../../support/errors.js';
import type { Session } from '../session.js';
import type { CheckedRows, Entry, Task } from './check.js';
import { ConcurrencyLimit } from './concurrency.js';
import type { TaskResult } from './outage.js';
import { OUTAGE, OutageWatch } from './outage.js';
import { RowOrder } from './row-order.js';

/** A result with its place in the input. */
export type Placed<Result> = Result & {
  /** Where the row starts in the file. Null for an argument. */
  line: number | null;
  /** The later lines that name the same thing. */
  repeatedOn: number[];
};

interface RowWork<T extends Task, Result extends TaskResult> {
  /** The most rows under way at once. */
  concurrency: number;
  run(session: Session, task: T, index: number): Promise<Result>;
  /** The result of a bad row, which has no task, or of one that was not tried. */
  notRun(row: T | string, error: Problem): Result | Promise<Result>;
  /** Called when a row ends, which may be long before its result comes out. */
  onProgress?(): void;
}

/** Works through checked rows and yields their results in the order of the input. */
export class RowRun<T extends Task, Result extends TaskResult> {
  /** Why the run ended early. It stays `null` if no row was left to stop. */
  stoppedBy: Problem | null = null;
  private cause: Problem | null = null;
  /** The error of each row that was not tried because of that. */
  private untried: Problem | null = null;
  private readonly session: Session;
  private readonly stopping = new AbortController();
  private readonly limit: ConcurrencyLimit;
  private readonly order: RowOrder<Placed<Result>>;
  private readonly outage = new OutageWatch();
  /** The rows that the run stopped short of, first by number and then by their results. */
  private readonly skipped: Uint8Array;
  private readonly skippedResults = new WeakSet<TaskResult>();

  constructor(
    private readonly outer: Session,
    private readonly rows: CheckedRows<T>,
    private readonly work: RowWork<T, Result>,
  ) {
    const { signal } = this.stopping;
    setMaxListeners(0, signal);
    this.session = { ...outer, signal, play: outer.play.with({ signal, retryBudget: BULK_RUN }) };
    this.skipped = new Uint8Array(rows.size);
    this.limit = new ConcurrencyLimit(work.concurrency);
    // Twice as many, as some only wait for another row.
    this.order = new RowOrder(rows.size, 2 * work.concurrency, (index) => this.attempt(index));
  }

  async *results(): AsyncGenerator<Placed<Result>> {
    const interrupt = () => this.stop(interrupted().problem);
    if (this.outer.signal.aborted) interrupt();
    this.outer.signal.addEventListener('abort', interrupt);
    try {
      let index = 0;
      for await (const result of this.order.results()) {
        if (this.skipped[index++]) this.skippedResults.add(result);
        yield result;
      }
    } finally {
      // Whatever ends the run, nothing more is started, and what was sent is still recorded.
      this.stopping.abort();
      await this.order.close();
      this.outer.signal.removeEventListener('abort', interrupt);
    }
  }

  /** For when another process works on the same rows: the two then stop competing for each. */
  moveElsewhere(): void {
    this.order.moveElsewhere();
  }

  /** False for the result of a row that the run stopped short of. */
  wasTried(result: Placed<Result>): boolean {
    return !this.skippedResults.has(result);
  }

  private async attempt(index: number): Promise<Placed<Result>> {
    let blocker: number | undefined;
    for (const other of this.rows.waitsFor(index)) {
      if (!(await this.order.succeeds(other))) blocker ??= other;
    }
    await this.limit.enter();
    try {
      const entry = this.rows.entry(index);
      const { line, repeatedOn } = entry;
      return { line, ...(await this.decide(entry, index, blocker)), repeatedOn };
    } catch (error) {
      this.stopping.abort();
      throw error;
    } finally {
      this.limit.leave();
      this.work.onProgress?.();
    }
  }

  private async decide(entry: Entry<T>, index: number, blocker?: number): Promise<Result> {
    const { work } = this;
    if (!('task' in entry)) return work.notRun(entry.target, entry.error);
    if (this.stopping.signal.aborted) return this.skip(entry.task, index);
    if (blocker !== undefined) {
      const message = `Held back: it must follow line ${this.rows.entry(blocker).line ?? '?'}, which did not go through.`;
      const hint = 'Fix that row, then run the same command again.';
      return work.notRun(entry.task, problem('refused', message, { hint }));
    }
    const result = await work.run(this.session, entry.task, index);
    if (result.error?.code === 'interrupted') return this.skip(entry.task, index);
    this.watch(result);
    return result;
  }

  private skip(task: T, index: number): Result | Promise<Result> {
    this.skipped[index] = 1;
    this.stoppedBy = this.cause;
    return this.work.notRun(task, this.untried ?? interrupted().problem);
  }

  private watch(result: Result): void {
    const { error } = result;
    this.outage.add(result);
    // A quota that a row has waited minutes for is the day's, and will not come back soon.
    if (error && (error.systemic || error.code === 'quota')) this.stop(error);
    else if (this.outage.isDown) this.stop(OUTAGE);
  }

  private stop(cause: Problem): void {
    this.cause ??= cause;
    this.untried ??= problem(cause.code, `Not tried: the run stopped early. ${cause.message}`, {
      hint: 'Run the same command again to go on.',
      systemic: true,
    });
    this.stopping.abort();
  }
}
