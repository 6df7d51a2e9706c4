import { defineCommand } from '../../core/command.js';
import { DEVICE_OPTIONS } from './connect.js';
import { finishOnDevice } from './finishing.js';
import { PURCHASE_HELP } from './owned-purchase.js';

export default defineCommand({
  description:
    "Acknowledges a purchase through BillingClient, as your app would. To acknowledge it through Google's server API instead, use playbill acknowledge.",
  arguments: { '<purchase...>': PURCHASE_HELP },
  options: DEVICE_OPTIONS,
  effect: 'changes-google',
  undo: 'Not possible, but you can still refund the purchase.',
  examples: [['playbill device acknowledge premium', 'Keep the test subscription you just bought']],
  run: (context, args, options) => finishOnDevice(context, 'acknowledge', args, options),
});
