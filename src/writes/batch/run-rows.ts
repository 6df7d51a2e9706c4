import { setMaxListeners } from 'node:events';
import { BULK_RUN } from '../../play/http/retry.js';
import { interrupted, problem, type Problem } from '../../support/errors.js';
import type { Session } from '../session.js';
import type { CheckedRows, Entry, Item } from './check.js';
import { Gate } from './gate.js';
import { RowOrder } from './row-order.js';

/** So many rows in a row without an answer mean that Google is down, and not just a row. */
const OUTAGE = 6;

export interface Outcome {
  error: Problem | null;
  /** `null` for a write that was not sent. */
  request?: unknown;
}

/** A result with its place in the input. */
export type Placed<Result> = Result & { line: number | null; repeatedOn: number[] };

interface RowWork<I extends Item, Result extends Outcome> {
  /** The most rows under way at once. */
  concurrency: number;
  run(session: Session, item: I, index: number): Promise<Result>;
  /** The result of a bad row, which has no item, or of one that was not tried. */
  notRun(row: I | string, error: Problem): Result | Promise<Result>;
  /** Called when a row ends, which may be long before its result comes out. */
  onProgress?(): void;
}

/** Works through checked rows and yields their results in the order of the input. */
export class RowRun<I extends Item, Result extends Outcome> {
  /** Why the run ended early. It stays `null` if no row was left to stop. */
  stoppedBy: Problem | null = null;
  private cause: Problem | null = null;
  /** The error of each row that was not tried because of that. */
  private untried: Problem | null = null;
  private readonly session: Session;
  private readonly stopping = new AbortController();
  private readonly gate: Gate;
  private readonly order: RowOrder<Placed<Result>>;
  private unanswered = 0;

  constructor(
    private readonly outer: Session,
    private readonly rows: CheckedRows<I>,
    private readonly work: RowWork<I, Result>,
  ) {
    const { signal } = this.stopping;
    setMaxListeners(0, signal);
    this.session = { ...outer, signal, play: outer.play.with({ signal, patience: BULK_RUN }) };
    this.gate = new Gate(work.concurrency);
    // Twice as many, as some only wait for another row.
    this.order = new RowOrder(rows.size, 2 * work.concurrency, (index) => this.attempt(index));
  }

  async *results(): AsyncGenerator<Placed<Result>> {
    const interrupt = () => this.stop(interrupted().problem);
    if (this.outer.signal.aborted) interrupt();
    this.outer.signal.addEventListener('abort', interrupt);
    try {
      yield* this.order.results();
    } finally {
      // Whatever ends the run, nothing more is started, and what was sent is still recorded.
      this.stopping.abort();
      await this.order.close();
      this.outer.signal.removeEventListener('abort', interrupt);
    }
  }

  /** For when another process is at work on the same rows: they get further apart than side by side. */
  moveElsewhere(): void {
    this.order.moveElsewhere();
  }

  /** False for the result of a row that the run stopped short of. */
  wasTried({ error }: Outcome): boolean {
    return !error || error.message !== this.untried?.message;
  }

  private async attempt(index: number): Promise<Placed<Result>> {
    let blocker: number | undefined;
    for (const other of this.rows.waitsFor(index)) {
      if (!(await this.order.succeeds(other))) blocker ??= other;
    }
    await this.gate.enter();
    try {
      const entry = this.rows.entry(index);
      const { line, repeatedOn } = entry;
      return { line, ...(await this.decide(entry, index, blocker)), repeatedOn };
    } catch (error) {
      this.stopping.abort();
      throw error;
    } finally {
      this.gate.leave();
      this.work.onProgress?.();
    }
  }

  private async decide(entry: Entry<I>, index: number, blocker?: number): Promise<Result> {
    const { work } = this;
    if (!('item' in entry)) return work.notRun(entry.target, entry.error);
    if (this.stopping.signal.aborted) return this.skip(entry.item);
    if (blocker !== undefined) {
      const message = `Held back: it must follow line ${this.rows.entry(blocker).line ?? '?'}, which did not go through.`;
      const hint = 'Fix that row, then run the same command again.';
      return work.notRun(entry.item, problem('refused', message, { hint }));
    }
    const result = await work.run(this.session, entry.item, index);
    if (result.error?.code === 'interrupted') return this.skip(entry.item);
    this.watch(result);
    return result;
  }

  private skip(item: I): Result | Promise<Result> {
    this.stoppedBy = this.cause;
    return this.work.notRun(item, this.untried ?? interrupted().problem);
  }

  private watch({ error, request }: Outcome): void {
    // A doubt that an earlier run left behind says nothing about how Google is now.
    if (error?.code === 'unknown-outcome' && request === null) return;
    const noAnswer = error?.code === 'unreachable' || error?.code === 'unknown-outcome';
    this.unanswered = noAnswer ? this.unanswered + 1 : 0;
    // A quota that a row has waited minutes for is the day's, and will not come back soon.
    if (error && (error.systemic || error.code === 'quota')) this.stop(error);
    else if (this.unanswered >= OUTAGE) {
      const message = `Google gave no answer for ${OUTAGE} rows in a row.`;
      const hint = "Check the network and Google's status page.";
      this.stop(problem('unreachable', message, { hint }));
    }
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
