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

/** Looks up every row, and prints the results in order. Returns the exit code. */
export async function runBulkReads<Result extends TaskResult>(
  context: Context,
  input: BulkInput<RefTask>,
  command: BulkReadCommand<Result>,
): Promise<number> {
  const bulkOutput = await BulkOutput.open<RefTask, Result>(context, input, command.view);
  const rows = await checkInput(context, input);
  const session = await context.session();
  await command.beforeBulkRun?.(refsIn(rows), rows.size);
  const kinds = new KindMemory();
  const read: RowReader<Result> =
    command.readTogether?.(rows) ?? ((rowSession, ref) => command.read(rowSession, ref));
  const progress = new Progress(context, 'Reading', rows.size);
  const run = new RowRun<RefTask, Result>(session, rows, {
    concurrency: concurrencyFor(session, 'subscriptions'),
    onProgress: progress.tick,
    run: (rowSession, { ref }, index) => read(kinds.watching(rowSession), kinds.hinted(ref), index),
    async notRun(row, error) {
      const ref = typeof row === 'string' ? makeRef({ token: row }) : row.ref;
      return { ...(await command.read(failingWith(error, session), ref)), error };
    },
  });

  const seen = new TextNumbering();
  const counts = { succeeded: 0, failed: 0, notTried: 0 };
  const exitCode = await bulkOutput.write({
    rows,
    run,
    progress,
    problemsOnly: input.options.out !== undefined,
    accept(result) {
      const wasTried = run.wasTried(result);
      const isAnswer = wasTried && result.error?.code !== 'bad-input';
      const identity = isAnswer ? command.identity?.(result) : undefined;
      if (identity !== undefined && !seen.add(identity)) return false;
      counts[!wasTried ? 'notTried' : result.error ? 'failed' : 'succeeded']++;
      return true;
    },
    summary: () => ({ ...countsOf(rows), ...counts }),
  });
  if (run.stoppedBy) {
    const message = `${run.stoppedBy.message} Not looked up: ${count(counts.notTried, 'row')}.`;
    const stop = { ...run.stoppedBy, message };
    context.output.show(stop, (cause, style) => `\n${style.problem(cause, 'Stopped early: ')}`);
  }
  return exitCode;
}

function* refsIn(rows: CheckedRows<RefTask>): Generator<Ref> {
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
