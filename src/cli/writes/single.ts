import { throwIfNotSetUp } from '../../support/errors.js';
import { writeOne } from '../../writes/single.js';
import type { Write, WriteResult } from '../../writes/types.js';
import type { Context } from '../core/context.js';
import { printResults } from '../output/results.js';
import { approverOf } from './approver.js';
import { describePlan, writeView } from './view.js';

/** Previews one write, asks, carries it out and prints the result. Returns the exit code. */
export async function runSingleWrite(context: Context, write: Write): Promise<number> {
  return printResults(context, writeView, [await confirmAndWrite(context, write)]);
}

/** The same without printing the result. */
export async function confirmAndWrite(context: Context, write: Write): Promise<WriteResult> {
  const session = await context.session();
  const result = await writeOne(session, write, await approverOf(context), (planned) =>
    context.output.show(planned, (plan, style) => `${describePlan(plan, style)}\n`),
  );
  throwIfNotSetUp(result.error);
  return result;
}
