import acknowledge from '../../actions/acknowledge.js';
import { defineCommand } from '../core/command.js';
import { WRITE_REF_OPTIONS, runPurchaseWrites } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';

export default defineCommand({
  description:
    'Tells Google that a subscription or product was delivered. Google refunds any purchase that is not acknowledged within three days.',
  arguments: REF_ARGUMENT,
  options: WRITE_REF_OPTIONS,
  effect: 'changes-google',
  undo: 'Not possible, but you can still refund the purchase.',
  examples: [
    ['playbill acknowledge $TOKEN', 'Preview, confirm and acknowledge'],
    ['playbill ack $ORDER --yes --reason "ticket 4821"', 'From a script'],
  ],
  run: (context, args, options) =>
    runPurchaseWrites(context, { args, options }, { write: acknowledge.write }),
});
