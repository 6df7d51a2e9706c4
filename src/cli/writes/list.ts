import type { ActionName } from '../../ledger/tables/operation-record.js';
import { collect } from '../../support/concurrency.js';
import { CheckedRows } from '../../writes/batch/check.js';
import type { ApprovedList, ListPreview } from '../../writes/batch/driver.js';
import { WriteDriver } from '../../writes/batch/driver.js';
import type { Placed } from '../../writes/batch/run-rows.js';
import type { WriteTask } from '../../writes/batch/write-batch.js';
import type { ActionWords, Write, WriteResult } from '../../writes/types.js';
import type { Context } from '../core/context.js';
import { Progress } from '../output/progress.js';
import { checkedApprover } from './approver.js';
import { describeBulkPlan, planOf } from './bulk-view.js';

/** What the rows of a list are, as far as its preview and its ceilings need to know. */
export class ListContents {
  givesMoneyBack = false;
  private readonly words = new Map<ActionName, ActionWords>();

  /** `source` follows "from": a file's name, or "the sweep". */
  constructor(readonly source: string | null) {}

  readonly wordsOf = (action: ActionName): ActionWords => {
    const words = this.words.get(action);
    if (!words) throw new Error(`No row is a ${action}`);
    return words;
  };

  add({ action, givesMoneyBack }: Write): void {
    this.words.set(action.name, action.words);
    this.givesMoneyBack ||= givesMoneyBack;
  }
}

/** Refuses at once, so that a cron line without --yes fails on its first run, not on a busy one. */
export async function driverForFixes(context: Context): Promise<WriteDriver> {
  const approver = await checkedApprover(context);
  approver.requireSomeoneToAsk();
  return new WriteDriver(await context.session(), approver);
}

export function previewOf(context: Context, contents: ListContents, rowCount: number): ListPreview {
  return {
    startPlanning: () => new Progress(context, 'Planning', rowCount),
    show: (tally) =>
      context.output.show(
        planOf(tally, contents),
        (plan, style) => `${describeBulkPlan(plan, style)}\n`,
      ),
  };
}

interface ListWording {
  source: string;
  question?: ListPreview['question'];
}

/** Has writes that a command found by itself approved as one run. `null` if there are none. */
export async function approveWrites(
  context: Context,
  driver: WriteDriver,
  writes: readonly Write[],
  { source, question }: ListWording,
): Promise<ApprovedList | null> {
  const [first] = writes;
  if (!first) return null;
  const contents = new ListContents(source);
  const read = (index: number) => ({
    line: null,
    tasks: writes.slice(index, index + 1).map((write): WriteTask => ({ key: `${index}`, write })),
  });
  const rows = await CheckedRows.of({ size: writes.length, read }, context.host.signal, (task) =>
    contents.add(task.write),
  );
  const approved = await driver.approve(
    { rows, action: first.action, givesMoneyBack: contents.givesMoneyBack },
    { ...previewOf(context, contents, rows.size), ...(question && { question }) },
  );
  context.onClose(() => approved.close());
  return approved;
}

/** Previews such writes, asks once and sends them. The results are in the order of the writes. */
export async function sendWrites(
  context: Context,
  driver: WriteDriver,
  writes: readonly Write[],
  wording: ListWording,
): Promise<WriteResult[]> {
  const approved = await approveWrites(context, driver, writes, wording);
  if (!approved) return [];
  const progress = new Progress(
    context,
    context.flags.dryRun ? 'Planning' : 'Sending',
    writes.length,
  );
  const run = approved.start(progress.tick);
  const results = await collect(run.results()).finally(() => progress.stop());
  if (run.stoppedBy) {
    context.output.show(run.stoppedBy, (cause, style) => style.problem(cause, 'Stopped early: '));
  }
  const objection = approved.objection();
  if (objection) context.output.warn(`A real run would be refused. ${objection.message}`);
  return results.map(withoutPlace);
}

/** These writes come from no file, so they have no line. */
function withoutPlace(placed: Placed<WriteResult>): WriteResult {
  const result: Partial<typeof placed> & WriteResult = { ...placed };
  delete result.line;
  delete result.repeatedOn;
  return result;
}
