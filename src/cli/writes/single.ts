import { throwIfNotSetUp } from '../../support/errors.js';
import { writeOne } from '../../writes/single.js';
import type { Write, WriteResult } from '../../writes/types.js';
import type { Context } from '../core/context.js';
import { printable } from '../output/printable.js';
import { printResults } from '../output/results.js';
import type { View } from '../output/view.js';
import { approverOf } from './approver.js';
import { describePlan, describeWrite, writeView } from './view.js';

/**
 * Previews one write, asks, carries it out and prints the result. Returns the exit code.
 * `explain` may add to the result before it is printed.
 */
export async function runSingleWrite(
  context: Context,
  write: Write,
  explain = (result: WriteResult) => result,
): Promise<number> {
  const { output } = context;
  const session = await context.session();
  let onScreen: string[] = [];
  const result = await writeOne(session, write, await approverOf(context), (planned) => {
    output.show(planned, (plan, style) => `${describePlan(plan, style)}\n`);
    if (output.style.isTerminal && output.noteStyle.isTerminal) onScreen = planned.warnings;
  });
  throwIfNotSetUp(result.error);
  return printResults(context, viewWithout(onScreen), [explain(result)]);
}

/** Leaves these warnings out of the text, but not out of JSON or CSV. */
function viewWithout(shown: string[]): View<WriteResult> {
  const isNew = (warning: string) => !shown.map(printable).includes(warning);
  return {
    ...writeView,
    describe: (result, style) =>
      describeWrite({ ...result, warnings: result.warnings.filter(isNew) }, style),
  };
}
