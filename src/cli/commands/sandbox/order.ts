import { EXIT, PlaybillError } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import type { View } from '../../output/view.js';
import { PURCHASE_ARGUMENT, valueView, withSandbox } from './shared.js';

/**
 * An order in the sandbox.
 * @schema sandbox-order
 */
interface SandboxOrder {
  /** The purchase's latest paid order. */
  orderId: string;
}

const view: View<SandboxOrder> = valueView('orderId');

export default defineCommand({
  description:
    "Prints the id of a purchase's latest paid order and nothing else, for use in a shell.",
  arguments: PURCHASE_ARGUMENT,
  effect: 'reads',
  examples: [['playbill sandbox order renewed', 'The order of a third renewal']],
  async run(context, [ref = '']) {
    const { name, orderId } = await withSandbox(context, (sandbox) => sandbox.purchase(ref));
    if (!orderId) {
      throw new PlaybillError('not-found', `${name} has no paid order.`, {
        hint: `Use its token instead: playbill sandbox token ${name}`,
      });
    }
    await context.output.print(view, [{ orderId }]);
    return EXIT.ok;
  },
});
