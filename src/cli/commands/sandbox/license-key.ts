import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import type { View } from '../../output/view.js';
import { valueView, withSandbox } from './shared.js';

/**
 * The sandbox's licence key.
 * @schema sandbox-license-key
 */
interface LicenseKey {
  /** An RSA public key, X.509 DER in base64. */
  licenseKey: string;
}

const view: View<LicenseKey> = valueView('licenseKey');

export default defineCommand({
  description:
    "Prints the public key that checks the sandbox's receipts, as Play Console would show it.",
  effect: 'reads',
  examples: [['playbill sandbox license-key', 'The value for verify --license-key']],
  async run(context) {
    const licenseKey = await withSandbox(context, (sandbox) => sandbox.licenseKey());
    await context.output.print(view, [{ licenseKey }]);
    return EXIT.ok;
  },
});
