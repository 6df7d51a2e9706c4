import { parsePastMoment } from '../../../support/time/moment.js';
import type { Context } from '../../core/context.js';
import { validatorFor, type Choice, type Prompter } from '../../core/prompter.js';
import { askForReason } from './actions.js';
import { askForAnswer } from './chargebacks.js';

/** What the desk offers that concerns no one purchase. Gives a command line, or `null` to go back. */
export async function chooseLedgerCommand(
  context: Context,
  prompter: Prompter,
): Promise<string[] | null> {
  const { guards } = await context.settings();
  async function selection() {
    const check = validatorFor((text) => parsePastMoment(text.trim(), context.now()));
    const since = await prompter.ask(
      'Since when? For example 7d (the last 7 days) or 2026-01-01:',
      {
        initial: '7d',
        check,
      },
    );
    const reason = (
      await prompter.ask('Only those whose reason contains this text (optional):')
    ).trim();
    return ['--since', since.trim(), ...(reason ? ['--reason', reason] : [])];
  }
  const standing = ['orders', 'standing-answer'];
  const reason = () => askForReason(guards, prompter);
  type Entry = Choice<() => string[] | null | Promise<string[]>>;
  const changes: Entry[] = [
    {
      label: 'Set the standing answer',
      value: async () => [...standing, ...(await askForAnswer(prompter)), ...(await reason())],
    },
    {
      label: 'Turn the standing answer off',
      value: async () => [...standing, '--off', ...(await reason())],
    },
  ];
  const entries: Entry[] = [
    {
      label: 'Add up what was given back',
      value: async () => ['ledger', 'summary', ...(await selection())],
    },
    { label: 'List what was done', value: async () => ['ledger', 'list', ...(await selection())] },
    { label: 'List the chargebacks', value: () => ['orders', 'chargebacks'] },
    { label: 'Show the standing answer to chargebacks', value: () => standing },
    ...(guards.readOnly ? [] : changes),
    { label: 'Back', value: () => null },
  ];
  return (await prompter.choose('What do you need from the ledger?', entries))();
}
