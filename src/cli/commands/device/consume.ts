import { defineCommand } from '../../core/command.js';
import { DEVICE_OPTIONS } from './connect.js';
import { finishOnDevice } from './finishing.js';
import { PURCHASE_HELP } from './owned-purchase.js';

export default defineCommand({
  description:
    'Consumes a one-time purchase through BillingClient, as your app would, so that it can be bought again.',
  arguments: { '<purchase...>': PURCHASE_HELP },
  options: DEVICE_OPTIONS,
  effect: 'changes-google',
  undo: 'Not possible. The account no longer owns the product.',
  examples: [['playbill device consume coins_100', 'Clear an ITEM_ALREADY_OWNED']],
  run: (context, args, options) => finishOnDevice(context, 'consume', args, options),
});
