import { defineCommand } from '../../core/command.js';
import { printValue, withSandbox } from './shared.js';

export default defineCommand({
  description:
    "Prints the public key that checks the sandbox's receipts, as Play Console would show it.",
  effect: 'reads',
  examples: [['playbill sandbox license-key', 'The value for verify --license-key']],
  async run(context) {
    return printValue(
      context,
      'licenseKey',
      await withSandbox(context, (sandbox) => sandbox.licenseKey()),
    );
  },
});
