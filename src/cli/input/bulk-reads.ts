import type { IdKind } from '../../intake/ref-table.js';
import { makeRef, type Ref } from '../../intake/ref.js';
import type { CheckedRows } from '../../writes/batch/check.js';
import { concurrencyFor } from '../../writes/batch/gate.js';
import { KindMemory } from '../../operations/purchases/kind-memory.js';
import { RowRun, type Outcome } from '../../writes/batch/run-rows.js';
import type { Session } from '../../writes/session.js';
import { PlayClient } from '../../play/http/client.js';
import { QUOTAS } from '../../play/http/throttle.js';
import { TextNumbering } from '../../support/compact.js';
import { PlaybillError, type Problem } from '../../support/errors.js';
import { count } from '../../support/words.js';
import type { Context } from '../core/context.js';
import type { ReadCommand } from './purchase-commands.js';
import { checkInput, countsOf, type BulkInput } from './bulk-input.js';
import { Progress } from '../output/progress.js';
import type { RefItem } from './ref-input.js';
import { Report } from '../output/bulk-output.js';

export interface BulkReadCommand<Result> extends ReadCommand<Result> {
  /** The column to go by in a file that has both. Default: the token. */
  prefer?: IdKind;
  /** For a command that reads many rows with one request. It takes the place of `read`. */
  readTogether?(rows: CheckedRows<RefItem>): RowReader<Result>;
}

type RowReader<Result> = (session: Session, ref: Ref, index: number) => Promise<Result>;

/** Looks up every row, and prints the results in order. Returns the exit code. */
export async function runBulkReads<Result extends Outcome>(
  context: Context,
  input: BulkInput<RefItem>,
  command: BulkReadCommand<Result>,
): Promise<number> {
  const report = await Report.open<RefItem, Result>(context, input, command.view);
  const rows = await checkInput(context, input);
  const session = await context.session();
  const { ratePerMinute } = await context.settings();
  const kinds = new KindMemory();
  const read: RowReader<Result> =
    command.readTogether?.(rows) ?? ((rowSession, ref) => command.read(rowSession, ref));
  const progress = new Progress(context, 'Reading', rows.size);
  const run = new RowRun<RefItem, Result>(session, rows, {
    concurrency: concurrencyFor(ratePerMinute ?? QUOTAS.subscriptions),
    onProgress: progress.tick,
    run: (rowSession, { ref }, index) => read(kinds.watching(rowSession), kinds.hinted(ref), index),
    async notRun(row, error) {
      const ref = typeof row === 'string' ? makeRef({ token: row }) : row.ref;
      return { ...(await command.read(failingWith(error, session), ref)), error };
    },
  });

  const seen = new TextNumbering();
  const counts = { succeeded: 0, failed: 0, notTried: 0 };
  const exitCode = await report.write({
    ...{ run, progress, problemsOnly: input.options.out !== undefined },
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

/** Each command has its own shape for a failed look-up. This session draws it, with no request. */
function failingWith(error: Problem, session: Session): Session {
  const credentials = {
    authorize: () => Promise.reject(PlaybillError.from({ ...error, systemic: false })),
    forget: () => false,
  };
  return { ...session, play: new PlayClient({ ...session.play.connection, credentials }) };
}
