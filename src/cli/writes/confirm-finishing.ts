import { productsOf } from '../../billing/purchase/goods.js';
import { guardBulkRun } from '../../writes/guards.js';
import type { Finish } from '../../operations/purchases/finish.js';
import { newId } from '../../writes/claim.js';
import type { WriteOptions } from '../../writes/types.js';
import { PlaybillError } from '../../support/errors.js';
import { abbreviate, capitalise } from '../../support/words.js';
import { checkMayWrite, confirmed, DECLINED, writeOptions } from './single.js';
import type { Context } from '../core/context.js';

const PREVIEWED = 20;

/** Refuses at once, so that a cron line without --yes fails on its first run, not on a busy one. */
export async function checkMayFinish(context: Context): Promise<void> {
  await checkMayWrite(context);
  if (!context.flags.dryRun && !context.prompter) await confirmed(context, '');
}

/** Previews acknowledgements and consumptions, and asks once for all of them. */
export async function confirmFinishing(
  context: Context,
  finishes: readonly Finish[],
  question: string,
): Promise<WriteOptions> {
  const { output, flags, clock } = context;
  const options = writeOptions(context, newId('batch', clock.now()));
  if (finishes.length === 0 || options.dryRun) return options;
  const tooMany = guardBulkRun((await context.settings()).guards, finishes.length, []);
  if (tooMany) throw PlaybillError.from(tooMany);
  if (flags.yes) return options;
  for (const { action, known } of finishes.slice(0, PREVIEWED)) {
    output.note(
      `${capitalise(action)} ${productsOf(known)}: ${known.orderId ?? abbreviate(known.token)}`,
    );
  }
  if (finishes.length > PREVIEWED) output.note(`… and ${finishes.length - PREVIEWED} more.`);
  output.note('This cannot be undone. Nothing is refunded.');
  if (!(await confirmed(context, question))) throw PlaybillError.from(DECLINED);
  return options;
}
