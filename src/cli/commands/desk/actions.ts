import { parseExtensionBy } from '../../../billing/purchase/deferral.js';
import type { Guards } from '../../../writes/guards.js';
import { nextSteps, type NextStep } from '../../../billing/purchase/next-steps.js';
import type { FoundPurchase } from '../../../operations/purchases/inspect.js';
import { validatorFor, type Choice, type Prompter } from '../../core/prompter.js';

/** What the desk offers for a purchase: only what can be done with it as it stands. */
export function actionsFor(found: FoundPurchase, guards: Guards, now: Date): Choice<NextStep>[] {
  const { order, namedOrder, token } = found;
  const history: NextStep = {
    command: 'inspect',
    args: [order?.orderId ?? token, '--history'],
    purpose: 'See every charge, refund and change',
  };
  return [...nextSteps(found, order, now, namedOrder), history]
    .filter(({ command }) => !guards.readOnly || command === 'inspect')
    .map((step) => ({ label: `${step.purpose} (${step.command})`, value: step }));
}

/** Asks what the action still needs, and gives its whole command line. */
export async function commandFor(
  { command, args }: NextStep,
  found: FoundPurchase,
  guards: Guards,
  prompter: Prompter,
): Promise<string[]> {
  if (command === 'inspect') return [command, ...args];
  const [ref = '', ...usual] = args;
  const options = (await askForOptions(command, found, prompter)) ?? usual;
  const reason = await prompter.ask(
    guards.requireReason ? 'Reason, for the ledger:' : 'Reason, for the ledger (optional):',
    {
      check: (text) => (guards.requireReason && !text.trim() ? 'This profile requires one.' : null),
    },
  );
  return [command, ref, ...options, ...(reason.trim() ? ['--reason', reason.trim()] : [])];
}

async function askForOptions(
  command: NextStep['command'],
  { kind }: FoundPurchase,
  prompter: Prompter,
): Promise<string[] | null> {
  if (command === 'defer') {
    const check = validatorFor(parseExtensionBy);
    const length = await prompter.ask('How long, such as 7d, 2w or 1mo?', { initial: '7d', check });
    return ['--by', length.trim()];
  }
  if (command !== 'revoke' || kind !== 'subscription') return null;
  return prompter.choose('What should be refunded?', [
    { label: 'The whole latest charge', value: ['--refund', 'full'] },
    { label: 'The unused time', value: ['--refund', 'prorated'] },
  ]);
}
