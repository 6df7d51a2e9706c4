import { parseExtensionBy } from '../../../billing/purchase/deferral.js';
import type { Guards } from '../../../writes/guards.js';
import { nextSteps, type NextStep } from '../../../billing/purchase/next-steps.js';
import type { FoundPurchase } from '../../../operations/purchases/inspect.js';
import { validatorFor, type Choice, type Prompter } from '../../core/prompter.js';
import { wholeNumber } from '../../input/option-values.js';
import { askForAnswer } from './chargebacks.js';

export interface Step {
  command: string;
  args: string[];
}

/** What the desk offers for a purchase: only what would work on it as it stands. */
export function actionsFor(found: FoundPurchase, guards: Guards, now: Date): Choice<NextStep>[] {
  return nextSteps(found, now)
    .filter(({ command }) => !guards.readOnly || command === 'inspect')
    .map((step) => ({ label: `${step.purpose} (${step.command})`, value: step }));
}

/** Asks what the action still needs, and gives its whole command line. */
export async function commandFor(
  { command, args }: Step,
  found: FoundPurchase,
  guards: Guards,
  prompter: Prompter,
): Promise<string[]> {
  const line = await completed({ command, args }, found, prompter);
  return [...line, ...(await askForReason(guards, prompter))];
}

export async function askForReason(guards: Guards, prompter: Prompter): Promise<string[]> {
  const reason = await prompter.ask(
    guards.requireReason ? 'Reason, for the ledger:' : 'Reason, for the ledger (optional):',
    {
      check: (text) =>
        guards.requireReason && !text.trim() ? 'This profile requires a reason.' : null,
    },
  );
  return reason.trim() ? ['--reason', reason.trim()] : [];
}

async function completed(
  { command, args }: Step,
  { kind, order }: FoundPurchase,
  prompter: Prompter,
): Promise<string[]> {
  const [ref = ''] = args;
  if (command === 'defer') {
    const check = validatorFor(parseExtensionBy);
    const length = await prompter.ask('How much free time, such as 7d, 2w or 1mo?', {
      initial: '7d',
      check,
    });
    return [command, ref, '--by', length.trim()];
  }
  const asSuggested = [command, ...args];
  if (command === 'orders') return [...asSuggested, ...(await askForAnswer(prompter))];
  if (command !== 'refund' || kind !== 'subscription' || ref !== order?.orderId) return asSuggested;
  const others: Choice<string[] | 'several'>[] = [];
  if (args.includes('--revoke')) {
    others.push({ label: 'The unused time', value: ['revoke', ref, '--refund', 'prorated'] });
  }
  if (order.renewal > 0) others.push({ label: 'Several of the latest charges', value: 'several' });
  if (others.length === 0) return asSuggested;
  const whole = { label: 'The whole latest charge', value: asSuggested };
  const choice = await prompter.choose('What should be refunded?', [whole, ...others]);
  if (choice !== 'several') return choice;
  const most = order.renewal + 1;
  const check = validatorFor((text) => wholeNumber('The number', text.trim(), 1, most));
  const howMany = await prompter.ask(`How many of the latest charges, up to ${most}?`, {
    initial: '2',
    check,
  });
  return [...asSuggested, '--last', howMany.trim()];
}
