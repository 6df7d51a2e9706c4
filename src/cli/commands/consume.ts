import consume from '../../actions/consume.js';
import { defineCommand } from '../core/command.js';
import { WRITE_REF_OPTIONS, runPurchaseWrites } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';

export default defineCommand({
  description:
    'Marks a one-time product as used up, so that the customer can buy it again. This also acknowledges it. Deliver the product before you consume it.',
  arguments: REF_ARGUMENT,
  options: WRITE_REF_OPTIONS,
  effect: 'changes-google',
  undo: 'Not possible. The app no longer sees a consumed product as owned.',
  examples: [['playbill --sandbox consume coins', 'Practise on a purchase in the sandbox']],
  run: (context, args, options) =>
    runPurchaseWrites(context, { args, options }, { write: consume.write }),
});
