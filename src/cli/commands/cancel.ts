import cancel from '../../actions/cancel.js';
import { defineCommand } from '../core/command.js';
import { WRITE_REF_OPTIONS, runPurchaseWrites } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';

export default defineCommand({
  description:
    'Stops a subscription from renewing. The customer keeps access until it expires, and gets no refund.',
  arguments: REF_ARGUMENT,
  options: {
    final: { help: 'do not let the customer restore it, and stop instalments too' },
    ...WRITE_REF_OPTIONS,
  },
  effect: 'changes-google',
  undo: 'Not possible for you. The customer can restore the subscription in the Play Store, unless you use --final.',
  examples: [
    ['playbill cancel $TOKEN --reason "asked by e-mail"', 'Cancel for the customer'],
    ['playbill cancel $TOKEN --final --dry-run', 'See what a final cancel would do'],
  ],
  run: (context, args, options) =>
    runPurchaseWrites(
      context,
      { args, options },
      { write: (ref) => cancel.write({ ref, final: options.final }) },
    ),
});
