import { guardWriting } from '../../writes/guards.js';
import { commitWrite } from '../../writes/commit.js';
import { prepareWrite } from '../../writes/prepare.js';
import { failedResult } from '../../writes/results.js';
import type { Write, WriteOptions, WriteResult } from '../../writes/types.js';
import {
  badInput,
  ExitTally,
  PlaybillError,
  problem,
  throwIfNotSetUp,
} from '../../support/errors.js';
import type { Context } from '../core/context.js';
import { describePlan, writeView } from './view.js';

const LONGEST_REASON = 1000;

export const DECLINED = problem('declined', 'You answered no. Nothing was sent.');

/** Previews one write, asks, carries it out and prints the result. Returns the exit code. */
export async function runSingleWrite(context: Context, write: Write): Promise<number> {
  const result = await confirmAndWrite(context, write);
  await context.output.print(writeView, [result]);
  const tally = new ExitTally();
  tally.add(result.error);
  return tally.exitCode;
}

/** The same without printing the result. */
export async function confirmAndWrite(context: Context, write: Write): Promise<WriteResult> {
  const session = await context.session();
  const options = writeOptions(context);
  const prepared = await prepareWrite(session, write, options);
  throwIfNotSetUp(prepared.result.error);
  if (!prepared.pending || options.dryRun) return prepared.result;
  context.output.show(prepared.result, (plan, style) => `${describePlan(plan, style)}\n`);
  if (!(await confirmed(context, 'Go ahead?'))) return failedResult(prepared.result, DECLINED);
  return commitWrite(session, prepared, options);
}

export function writeOptions(context: Context, batchId: string | null = null): WriteOptions {
  return { dryRun: context.flags.dryRun, reason: reasonGiven(context), batchId };
}

export function reasonGiven({ flags }: Context): string | null {
  const reason = flags.reason?.trim() || null;
  if (reason && reason.length > LONGEST_REASON) {
    throw badInput(
      `The reason is longer than ${LONGEST_REASON} characters.`,
      'Cite a ticket instead.',
    );
  }
  return reason;
}

/** Throws if the profile forbids writing, before anything is read or asked. */
export async function checkMayWrite(context: Context): Promise<void> {
  const forbidden = guardWriting((await context.settings()).guards, reasonGiven(context));
  if (forbidden && !context.flags.dryRun) throw PlaybillError.from(forbidden);
}

/** True for `--yes` or a yes at the prompt. With neither a terminal nor `--yes`, it throws. */
export async function confirmed(context: Context, question: string): Promise<boolean> {
  if (context.flags.yes) return true;
  if (context.prompter) return context.prompter.confirm(question);
  throw new PlaybillError(
    'confirmation-required',
    'There is no terminal to confirm on, so nothing was sent.',
    {
      hint: 'Add --yes to go ahead, or --dry-run to see only the plan.',
    },
  );
}
