import { defineCommand } from '../../core/command.js';
import { printToken, PURCHASE_ARGUMENT, withSandbox } from './shared.js';

export default defineCommand({
  description: "Prints a purchase's token and nothing else, for use in a shell.",
  arguments: PURCHASE_ARGUMENT,
  effect: 'reads',
  examples: [['playbill sandbox token grace', 'A subscription whose card was declined']],
  async run(context, [ref = '']) {
    const { token } = await withSandbox(context, (sandbox) => sandbox.purchase(ref));
    return printToken(context, token);
  },
});
