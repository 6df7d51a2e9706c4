import { badInput, PlaybillError } from '../../support/errors.js';
import { guardWriting } from '../../writes/guards.js';
import type { Command } from './command.js';
import type { Context } from './context.js';

/** Throws unless the command may do what it has declared. See `Effect`. */
export async function enforceEffect(context: Context, { hasDryRun }: Command): Promise<void> {
  const { effect, flags } = context;
  // A write needs an approver, which only such a command gets, and which applies the guards.
  if (effect === 'reads' || effect === 'changes-google') return;
  if (flags.dryRun) {
    if (hasDryRun) return;
    throw badInput('This command has no dry run, so nothing was changed.', 'Leave out --dry-run.');
  }
  if (effect !== 'records') return;
  const { guards } = await context.settings();
  const forbidden = guardWriting({ ...guards, requireReason: false }, null);
  if (forbidden) throw PlaybillError.from(forbidden);
}
