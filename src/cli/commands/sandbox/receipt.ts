import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { PURCHASE_ARGUMENT, withSandbox } from './shared.js';

export default defineCommand({
  description:
    'Prints a purchase as the app on the phone gets it: its JSON, and a signature that `sandbox license-key` checks.',
  arguments: PURCHASE_ARGUMENT,
  effect: 'reads',
  examples: [['playbill sandbox receipt coins', 'What an app would send to its backend']],
  async run(context, [ref = '']) {
    const receipt = await withSandbox(context, (sandbox) => sandbox.receipt(ref));
    const view = {
      csv: ['originalJson', 'signature'],
      describe: (safe: object) => JSON.stringify(safe),
    };
    await context.output.print(view, [receipt]);
    return EXIT.ok;
  },
});
