import { EXTERNAL_PROGRAMS } from '../../../sandbox/index.js';
import { defineCommand } from '../../core/command.js';
import { printToken, withSandbox } from './shared.js';

export default defineCommand({
  description:
    "Makes an external transaction token, as a phone would hand it over. The sandbox accepts any text as such a token, but holds a report that has one of these to its programme's rules.",
  options: {
    program: {
      value: 'NAME',
      choices: EXTERNAL_PROGRAMS,
      help: 'the programme (default: user-choice)',
    },
    tester: { help: 'from a licence tester, so that the transaction is a test' },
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
