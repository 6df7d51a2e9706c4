import { PlaybillError } from '../../support/errors.js';
import { WriteDriver } from '../../writes/batch/driver.js';
import { WriteTally } from '../../writes/batch/tally.js';
import type { WriteTask } from '../../writes/batch/write-batch.js';
import type { ActionDeclaration, WriteResult } from '../../writes/types.js';
import type { Context } from '../core/context.js';
import { checkInput, countsOf, nameOf, type BulkInput } from '../input/bulk-input.js';
import { BulkOutput, type MoreColumns } from '../output/bulk-output.js';
import { Progress } from '../output/progress.js';
import { checkedApprover } from './approver.js';
import { bulkRowsView, describeBulkEnd, planOf } from './bulk-view.js';
import { ListContents, previewOf } from './list.js';

/** Up to this many rows, a terminal lists them all and not only those that went wrong. */
const LISTED_IN_FULL = 50;

interface BulkWording {
  /** What follows "from" in the preview. Default: the file's name. */
  source?: string | null;
  /** About the list as a whole. */
  warnings?: string[];
  columns?: MoreColumns<WriteResult>;
}

/**
 * A whole bulk run: check every row, preview, ask once, send, and report. Returns the exit code.
 * `action` is what the results of bad rows say.
 */
export async function runBulkWrites(
  context: Context,
  action: ActionDeclaration,
  input: BulkInput<WriteTask>,
  { source = input.file === null ? null : nameOf(input.file), warnings, columns }: BulkWording = {},
): Promise<number> {
  const { flags, output, host } = context;
  const approver = await checkedApprover(context);
  const bulkOutput = await BulkOutput.open<WriteTask, WriteResult>(
    context,
    input,
    bulkRowsView,
    columns,
  );
  for (const warning of warnings ?? []) output.warn(warning);
  const contents = new ListContents(source);
  const rows = await checkInput(context, input, ({ write }) => contents.add(write));
  const approved = await new WriteDriver(await context.session(), approver).approve(
    { rows, action, givesMoneyBack: contents.givesMoneyBack },
    previewOf(context, contents, rows.size),
  );
  context.onClose(() => approved.close());

  const tally = new WriteTally();
  const progress = new Progress(context, flags.dryRun ? 'Planning' : 'Sending', rows.size);
  const run = approved.start(progress.tick);
  const isLong = rows.size > LISTED_IN_FULL;
  const problemsOnly = isLong && (host.stdout.isTTY === true || input.options.out !== undefined);
  const startedAt = context.clock.now();
  const exitCode = await bulkOutput.write({
    rows,
    run,
    progress,
    problemsOnly,
    accept(result) {
      tally.add(result, run.wasTried(result));
      return true;
    },
    summary: () => ({
      ...countsOf(rows),
      batchId: approved.batchId,
      outcomes: tally.outcomes,
      notTried: tally.untried,
      totals: tally.totals(),
      ...(warnings && { warnings }),
    }),
  });
  if (rows.size === 0) return exitCode;
  const ending = {
    ...planOf(tally, contents),
    stoppedBy: run.stoppedBy,
    milliseconds: context.clock.now() - startedAt,
    dryRun: flags.dryRun,
    rowsWereListed: output.format === 'table' && !problemsOnly,
  };
  output.show(ending, describeBulkEnd);
  const objection = approved.objection();
  if (objection) throw PlaybillError.from(objection);
  return exitCode;
}
