import { EXTERNAL_PROGRAMS } from '../../../sandbox/index.js';
import { defineCommand } from '../../core/command.js';
import { printToken, withSandbox } from './shared.js';

export default defineCommand({
  description:
    'Makes an external transaction token, like one that a phone would give to your app. The sandbox accepts any text as a token. But if a report uses a token from this command, the sandbox also checks the rules of its programme.',
  options: {
    program: {
      value: 'NAME',
      choices: EXTERNAL_PROGRAMS,
      help: 'the programme (default: user-choice)',
    },
    tester: { help: "make it a licence tester's token, so that the transaction is a test" },
  },
  effect: 'reads',
  examples: [
    [
      'playbill sandbox external-token --program external-offer',
      'The value for external report --token',
    ],
  ],
  async run(context, _, options) {
    const token = await withSandbox(context, (sandbox) => sandbox.externalToken(options));
    return printToken(context, token);
  },
});
