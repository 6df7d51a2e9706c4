import { setMaxListeners } from 'node:events';
import { asUnknownOutcome } from '../../support/errors.js';
import { Context } from './context.js';
import { enforceEffect } from './effect.js';
import { reportFailure } from './failure.js';
import type { GlobalFlags } from './global-options.js';
import type { Host } from './host.js';
import type { Invocation } from './program.js';

export async function execute(host: Host, invocation: Invocation): Promise<number> {
  const { command, args, options, flags } = invocation;
  const effect =
    typeof command.effect === 'string' ? command.effect : command.effect.of(options, args);
  // Every request under way listens for Ctrl-C, and Node would warn the user of more than ten.
  setMaxListeners(0, host.signal);
  const context = new Context(host, flags, effect, options);
  try {
    if (flags.sandbox) context.output.markAsSandbox();
    await enforceEffect(context, command);
    if (flags.dryRun) context.output.mark.dryRun = true;
    return await command.run(context, args, options);
  } catch (error) {
    const cause = effect === 'records' ? asUnknownOutcome(error) : error;
    return reportFailure(context.output, cause, flags.verbose);
  } finally {
    await context.close();
  }
}

/** `playbill` alone on a terminal. */
export async function executeDesk(host: Host, flags: GlobalFlags): Promise<number> {
  const { default: command } = await import('../commands/desk/index.js');
  return execute(host, { command, args: [], options: {}, flags });
}
