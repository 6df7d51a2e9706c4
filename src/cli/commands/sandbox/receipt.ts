import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import type { View } from '../../output/view.js';
import { PURCHASE_ARGUMENT, withSandbox } from './shared.js';

/**
 * A receipt as an app gets it.
 * @schema sandbox-receipt
 */
interface SandboxReceipt {
  /** The exact text that was signed. */
  originalJson: string;
  /** SHA1withRSA, in base64. */
  signature: string;
}

const view: View<SandboxReceipt> = {
  csv: ['originalJson', 'signature'],
  describe: (receipt) => JSON.stringify(receipt),
};

export default defineCommand({
  description:
    'Prints a purchase as the app on the phone gets it: its JSON, and a signature that `sandbox license-key` checks.',
  arguments: PURCHASE_ARGUMENT,
  effect: 'reads',
  examples: [['playbill sandbox receipt coins', 'What an app would send to its backend']],
  async run(context, [ref = '']) {
    const receipt = await withSandbox(context, (sandbox) => sandbox.receipt(ref));
    await context.output.print(view, [receipt]);
    return EXIT.ok;
  },
});
