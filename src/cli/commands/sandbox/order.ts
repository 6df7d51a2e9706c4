import { PlaybillError } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { printValue, PURCHASE_ARGUMENT, withSandbox } from './shared.js';

export default defineCommand({
  description:
    "Prints the id of a purchase's latest paid order and nothing else, for use in a shell.",
  arguments: PURCHASE_ARGUMENT,
  effect: 'reads',
  examples: [['playbill sandbox order renewed', 'The order of a third renewal']],
  async run(context, [ref = '']) {
    const { name, orderId } = await withSandbox(context, (sandbox) => sandbox.purchase(ref));
    if (orderId) return printValue(context, 'orderId', orderId);
    throw new PlaybillError('not-found', `${name} has no paid order.`, {
      hint: `Use its token instead: playbill sandbox token ${name}`,
    });
  },
});
