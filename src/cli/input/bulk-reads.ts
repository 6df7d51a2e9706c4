import type { IdKind } from '../../intake/ref-table.js';
import { makeRef, type Ref } from '../../intake/ref.js';
import { KindMemory } from '../../operations/purchases/kind-memory.js';
import { PlayClient } from '../../play/http/client.js';
import { TextNumbering } from '../../support/compact.js';
import { PlaybillError, type Problem } from '../../support/errors.js';
import { count } from '../../support/words.js';
import type { CheckedRows } from '../../writes/batch/check.js';
import { concurrencyFor } from '../../writes/batch/concurrency.js';
import type { TaskResult } from '../../writes/batch/outage.js';
import { RowRun } from '../../writes/batch/run-rows.js';
import type { Session } from '../../writes/session.js';
import type { Context } from '../core/context.js';
import { BulkOutput } from '../output/bulk-output.js';
import { Progress } from '../output/progress.js';
import type { View } from '../output/view.js';
import { checkInput, countsOf, type BulkInput } from './bulk-input.js';
import type { ReadCommand } from './purchase-commands.js';
import type { RefTask } from './ref-input.js';

export interface BulkReadCommand<Result> extends ReadCommand<Result> {
  /** The column to go by in a file that has both. Default: the token. */
  prefer?: IdKind;
  /** For a command that reads many rows with one request. It takes the place of `read`. */
  readTogether?(rows: CheckedRows<RefTask>): RowReader<Result>;
}

type RowReader<Result> = (session: Session, ref: Ref, index: number) => Promise<Result>;

/** Looks up every row's purchase, and prints the results in order. Returns the exit code. */
export function runBulkReads<Result extends TaskResult>(
  context: Context,
  input: BulkInput<RefTask>,
  command: BulkReadCommand<Result>,
): Promise<number> {
  return runLookUps<RefTask, Result>(context, input, {
    view: command.view,
    identity: (result) => command.identity?.(result),
    async start(rows) {
      await command.beforeBulkRun?.(refsIn(rows), rows.size);
      const together = command.readTogether?.(rows);
      return (session, { ref }, index) =>
        together ? together(session, ref, index) : command.read(session, ref);
    },
    async notRead(row, error) {
      const ref = typeof row === 'string' ? makeRef({ token: row }) : row.ref;
      return { ...(await command.read(failingWith(error, await context.session()), ref)), error };
    },
  });
}

interface LookUps<T extends RefTask, Result> {
  view: View<Result>;
  /** In the table format, print only the rows that went wrong. `--out` implies it. */
  problemsOnly?: boolean;
  isNotable?: (result: Result) => boolean;
  /** Results with the same identity are printed once. */
  identity?(result: Result): string | undefined;
  /** Runs once the rows are checked, and gives what reads each of them. */
  start(
    rows: CheckedRows<T>,
    session: Session,
  ): Promise<(session: Session, task: T, index: number) => Promise<Result>>;
  /** The result of a bad row, which is only its text, or of one that was not tried. */
  notRead(row: T | string, error: Problem): Result | Promise<Result>;
  see?(result: Result): void;
  /** Joins the JSON summary, as it stands at the end. */
  summary?: object;
}

/** The same, for rows that hold more than a purchase. */
export async function runLookUps<T extends RefTask, Result extends TaskResult>(
  context: Context,
  input: BulkInput<T>,
  lookUps: LookUps<T, Result>,
): Promise<number> {
  const bulkOutput = await BulkOutput.open<T, Result>(context, input, lookUps.view);
  const rows = await checkInput(context, input);
  const session = await context.session();
  const kinds = new KindMemory();
  const read = await lookUps.start(rows, kinds.watching(session));
  const progress = new Progress(context, 'Reading', rows.size);
  const run = new RowRun<T, Result>(session, rows, {
    concurrency: concurrencyFor(session, 'subscriptions'),
    onProgress: progress.tick,
    run: (rowSession, task, index) =>
      read(kinds.watching(rowSession), { ...task, ref: kinds.hinted(task.ref) }, index),
    notRun: (row, error) => lookUps.notRead(row, error),
  });

  const seen = new TextNumbering();
  const counts = { succeeded: 0, failed: 0, notTried: 0 };
  const exitCode = await bulkOutput.write({
    rows,
    run,
    progress,
    problemsOnly: lookUps.problemsOnly === true || input.options.out !== undefined,
    isNotable: lookUps.isNotable,
    accept(result) {
      const wasTried = run.wasTried(result);
      const isAnswer = wasTried && result.error?.code !== 'bad-input';
      const identity = isAnswer ? lookUps.identity?.(result) : undefined;
      if (identity !== undefined && !seen.add(identity)) return false;
      counts[!wasTried ? 'notTried' : result.error ? 'failed' : 'succeeded']++;
      lookUps.see?.(result);
      return true;
    },
    summary: () => ({ ...countsOf(rows), ...counts, ...lookUps.summary }),
  });
  if (run.stoppedBy) {
    const message = `${run.stoppedBy.message} Not looked up: ${count(counts.notTried, 'row')}.`;
    const stop = { ...run.stoppedBy, message };
    context.output.show(stop, (cause, style) => `\n${style.problem(cause, 'Stopped early: ')}`);
  }
  return exitCode;
}

export function* refsIn<T extends RefTask>(rows: CheckedRows<T>): Generator<Ref> {
  for (let index = 0; index < rows.size; index++) {
    const entry = rows.entry(index);
    if ('task' in entry) yield entry.task.ref;
  }
}

/** Each command has its own shape for a failed look-up. With this session it builds one, and sends nothing. */
function failingWith(error: Problem, session: Session): Session {
  const credentials = {
    authorize: () => Promise.reject(PlaybillError.from({ ...error, systemic: false })),
    forget: () => false,
  };
  return { ...session, play: new PlayClient({ ...session.play.connection, credentials }) };
}
