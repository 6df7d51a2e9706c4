import { ExitTally, problemOf, throwIfNotSetUp, type Problem } from '../../support/errors.js';
import type { CheckedRows, Task } from '../../writes/batch/check.js';
import type { TaskResult } from '../../writes/batch/outage.js';
import type { Placed, RowRun } from '../../writes/batch/run-rows.js';
import type { ActionTotal } from '../../writes/batch/tally.js';
import type { Context } from '../core/context.js';
import type { BulkInput } from '../input/bulk-input.js';
import { OutFile } from './out-file.js';
import type { Progress } from './progress.js';
import type { View } from './view.js';

const FILE_COLUMNS = ['line', 'repeatedOn', 'error.googleMessage'];

/** They follow the error, so that a column added at the end of a view moves none of them. */
function withFileColumns(csv: readonly string[]): string[] {
  const at = csv.indexOf('error.message') + 1 || csv.length;
  return csv.toSpliced(at, 0, ...FILE_COLUMNS);
}

/**
 * What a run over several rows adds to --json output.
 * @schema bulk-output
 */
interface BulkJson {
  results: Placed<{
    /** defer only: the expiry that it gave, or in a dry run would give. Null if it gave none. */
    newExpiry?: Date | null;
    /** In the file behind --out only: the row's other columns. */
    input?: Record<string, string>;
  }>[];
  summary: {
    /** Distinct rows, bad ones included. */
    rows: number;
    /** Rows that repeat an earlier one. */
    repeated: number;
    /** Rows for other apps, about no order, or dropped by a filter. */
    leftOut: number;
    /** Bad rows, skipped with --skip-invalid. */
    invalid: number;
    /** Rows that a stopped run never came to. */
    notTried: number;
    /** Why the run ended early. */
    stoppedBy: Problem | null;
    /** Look-ups only. */
    succeeded?: number;
    /** Look-ups only. */
    failed?: number;
    /** Writes only: shared by this run's ledger records. Null in a dry run. */
    batchId?: string | null;
    /** Writes only: the rows that were tried, by outcome. */
    outcomes?: Record<string, number>;
    /** Writes only: what was done, or in a dry run planned, with a sum for each currency. */
    totals?: ActionTotal[];
    /** reconcile only: the rows, by finding. */
    findings?: Record<string, number>;
    /** refund --last only: what to know about the choice of orders. */
    warnings?: string[];
  };
}

/** Fields to work out for each result. In CSV they follow the usual columns. */
export type MoreColumns<Result> = Record<string, (result: Result) => unknown>;

interface Pass<T extends Task, Result extends TaskResult> {
  rows: CheckedRows<T>;
  run: RowRun<T, Result>;
  progress: Progress;
  /** Sees every result. Returning false leaves it out of all output. */
  accept(result: Placed<Result>): boolean;
  /** In the table format, print only the rows that went wrong. */
  problemsOnly: boolean;
  /** A row to print all the same. */
  isNotable?: ((result: Result) => boolean) | undefined;
  summary(): Omit<BulkJson['summary'], 'stoppedBy'>;
}

/** Where the results of a bulk run go: standard output, and the file behind `--out`. */
export class BulkOutput<Result extends TaskResult> {
  private constructor(
    private readonly context: Context,
    private readonly view: View<Placed<Result>>,
    private readonly out: OutFile<Placed<Result>> | null,
    private readonly moreColumns: MoreColumns<Result>,
  ) {}

  /** Fails now, before anything is sent, if the results could not be kept. */
  static async open<T extends Task, Result extends TaskResult>(
    context: Context,
    { file, options, source }: BulkInput<T>,
    rowView: View<Placed<Result>>,
    moreColumns: MoreColumns<Result> = {},
  ): Promise<BulkOutput<Result>> {
    const csv = [
      ...(file === null ? rowView.csv : withFileColumns(rowView.csv)),
      ...Object.keys(moreColumns),
    ];
    const view = { ...rowView, csv };
    const { out } = options;
    return new BulkOutput(
      context,
      view,
      out === undefined
        ? null
        : await OutFile.open(context, out, file, view, source.otherColumns?.names),
      moreColumns,
    );
  }

  /** Streams the results, and returns the exit code. */
  async write<T extends Task>(pass: Pass<T, Result>): Promise<number> {
    const { output, host } = this.context;
    const { run, progress } = pass;
    const tally = new ExitTally();
    const sink = await output.open(this.view);
    const onInterrupt = () => {
      progress.clear();
      output.note('Stopping once the requests in flight have settled. Ctrl-C again quits now.');
    };
    let { out } = this;
    // Money is moving, so a full disk must not end the run with the code for "nothing was sent".
    const keep = (save: (file: OutFile<Placed<Result>>) => void) => {
      try {
        if (out) save(out);
      } catch (error) {
        progress.clear();
        output.warn(
          `${problemOf(error).message} The run continues, and the ledger records every change.`,
        );
        tally.add(problemOf(error));
        out = null;
      }
    };
    let index = -1;
    host.signal.addEventListener('abort', onInterrupt);
    try {
      for await (const result of run.results()) {
        if (++index === 0) throwIfNotSetUp(result.error);
        tally.add(result.error);
        if (!pass.accept(result)) continue;
        const whole = this.withMoreColumns(result);
        keep((file) => file.add(whole, pass.rows.otherCells(index)));
        const isQuiet = pass.problemsOnly && result.error === null && !pass.isNotable?.(result);
        const isNews = run.wasTried(result) && !isQuiet;
        if (output.format === 'table' && !isNews) continue;
        if (host.stdout.isTTY) progress.clear();
        await sink.add(whole);
      }
    } finally {
      host.signal.removeEventListener('abort', onInterrupt);
      progress.stop();
    }
    const extra = { summary: { ...pass.summary(), stoppedBy: run.stoppedBy } };
    sink.close(extra);
    keep((file) => file.end(extra));
    if (out) output.note(`Each row's outcome is in ${out.name}.`);
    return tally.exitCode;
  }

  private withMoreColumns(result: Placed<Result>): Placed<Result> {
    const more = Object.entries(this.moreColumns).map(([name, of]) => [name, of(result)] as const);
    return more.length > 0 ? { ...result, ...Object.fromEntries(more) } : result;
  }
}
