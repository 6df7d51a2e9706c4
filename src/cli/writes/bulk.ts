import type { ActionName } from '../../ledger/tables/operation-record.js';
import { sharedSchedule } from '../../ledger/tables/shared-schedule.js';
import type { CheckedRows } from '../../writes/batch/check.js';
import { concurrencyFor } from '../../writes/batch/gate.js';
import { WriteTally } from '../../writes/batch/tally.js';
import { WriteBatch, type WriteItem } from '../../writes/batch/write-batch.js';
import type { Session } from '../../writes/session.js';
import { newId } from '../../writes/claim.js';
import type { WriteResult } from '../../writes/types.js';
import { QUOTAS } from '../../play/http/throttle.js';
import { PlaybillError } from '../../support/errors.js';
import { count } from '../../support/words.js';
import { checkMayWrite, confirmed, DECLINED, writeOptions } from './single.js';
import type { Context } from '../core/context.js';
import { bulkRowsView, describeBulkEnd, describeBulkPlan, planOf } from './bulk-view.js';
import { checkInput, countsOf, nameOf, type BulkInput } from '../input/bulk-input.js';
import { Progress } from '../output/progress.js';
import { Report } from '../output/bulk-output.js';

const REFUNDING: ActionName[] = ['refund', 'revoke', 'external-refund'];
/** Up to this many rows, a terminal lists them all and not only those that went wrong. */
const LISTED_IN_FULL = 50;

/**
 * A whole bulk run: check every row, preview, ask once, send, and report. Returns the exit code.
 * `action` is what the results of bad rows say.
 */
export async function runBulkWrites(
  context: Context,
  action: ActionName,
  input: BulkInput<WriteItem>,
): Promise<number> {
  const { flags, output, host } = context;
  await checkMayWrite(context);
  const report = await Report.open<WriteItem, WriteResult>(context, input, bulkRowsView);
  const actions = new Set<ActionName>();
  const rows = await checkInput(context, input, ({ write }) => actions.add(write.action));
  const session = await context.session();
  const { ratePerMinute } = await context.settings();
  const options = writeOptions(context, newId('batch', context.clock.now()));
  const quota = QUOTAS[action.startsWith('external') ? 'external-writes' : 'subscription-updates'];
  const concurrency = concurrencyFor(ratePerMinute ?? quota);
  const batch = new WriteBatch(session, rows, { ...options, action, concurrency });
  context.onClose(() => batch.close());

  const source = nameOf(input.file);
  if (!flags.dryRun) {
    // With nobody to ask, a long preview would only put off the refusal.
    if (!context.prompter && rows.size > LISTED_IN_FULL) await confirmed(context, '');
    const ledger = await session.ledger();
    session.play.connection.throttle.share(sharedSchedule(ledger, () => session.clock.now()));
    if (!flags.yes || mayBreachCeiling(session, rows, actions)) {
      await previewAndAsk(context, batch, rows, source);
    }
  }

  const tally = new WriteTally();
  const progress = new Progress(context, flags.dryRun ? 'Planning' : 'Sending', rows.size);
  const run = flags.dryRun ? batch.plan(progress.tick) : batch.send(progress.tick);
  const isLong = rows.size > LISTED_IN_FULL;
  const problemsOnly = isLong && (host.stdout.isTTY === true || input.options.out !== undefined);
  const startedAt = context.clock.now();
  const exitCode = await report.write({
    ...{ run, progress, problemsOnly },
    accept: (result) => (tally.add(result, run.wasTried(result)), true),
    summary: () => ({
      ...countsOf(rows),
      batchId: flags.dryRun ? null : options.batchId,
      outcomes: tally.outcomes,
      notTried: tally.untried,
      totals: tally.totals(),
    }),
  });
  if (rows.size === 0) return exitCode;
  const ending = {
    ...planOf(tally, source),
    stoppedBy: run.stoppedBy,
    milliseconds: context.clock.now() - startedAt,
    dryRun: flags.dryRun,
    rowsWereListed: output.format === 'table' && !problemsOnly,
    objection: flags.dryRun ? batch.objection() : null,
  };
  output.show(ending, describeBulkEnd);
  if (ending.objection) throw PlaybillError.from(ending.objection);
  return exitCode;
}

function mayBreachCeiling(
  { guards }: Session,
  rows: CheckedRows<WriteItem>,
  actions: Set<ActionName>,
): boolean {
  const refunds = REFUNDING.some((action) => actions.has(action));
  return (
    rows.size > (guards.maxBulkRows ?? Infinity) || (refunds && guards.maxBulkRefund.length > 0)
  );
}

/** Throws unless the run may go ahead. */
async function previewAndAsk(
  context: Context,
  batch: WriteBatch,
  rows: CheckedRows<WriteItem>,
  source: string,
): Promise<void> {
  const tally = new WriteTally();
  const progress = new Progress(context, 'Planning', rows.size);
  const run = batch.plan(progress.tick);
  try {
    for await (const result of run.results()) tally.add(result, run.wasTried(result));
  } finally {
    progress.stop();
  }
  if (run.stoppedBy) {
    const message = `${run.stoppedBy.message} Nothing was sent.`;
    throw PlaybillError.from({ ...run.stoppedBy, message });
  }
  const { planned } = tally.outcomes;
  if (planned === 0) return;
  context.output.show(planOf(tally, source), (plan, style) => `${describeBulkPlan(plan, style)}\n`);
  const objection = batch.objection();
  if (objection) throw PlaybillError.from(objection);
  if (!(await confirmed(context, `Go ahead with ${count(planned, 'write')}?`))) {
    throw PlaybillError.from(DECLINED);
  }
}
