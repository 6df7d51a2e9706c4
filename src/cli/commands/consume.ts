import consume from '../../actions/consume.js';
import { defineCommand } from '../core/command.js';
import { WRITE_REF_OPTIONS, runPurchaseWrites } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';

export default defineCommand({
  description:
    'Marks a one-time product as used up, so that it can be bought again. This acknowledges it too. Deliver it first.',
  arguments: REF_ARGUMENT,
  options: WRITE_REF_OPTIONS,
  effect: 'changes-google',
  undo: 'None. The app no longer sees a consumed product as owned.',
  examples: [['playbill --sandbox consume coins', 'Rehearse on a seeded purchase']],
  run: (context, args, options) =>
    runPurchaseWrites(context, { args, options }, { write: consume.write }),
});
