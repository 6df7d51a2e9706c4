import { requireOk } from '../../../device/companion/failures.js';
import { markOf } from '../../../device/device.js';
import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { DEVICE_OPTIONS, startCompanion } from './connect.js';
import { ownedView, viewFor } from './view.js';

export default defineCommand({
  description:
    "Lists what the device's account owns in your app, as the app would see it. The list includes pending purchases and suspended subscriptions. It does not include consumed or expired purchases.",
  options: DEVICE_OPTIONS,
  effect: 'reads',
  examples: [['playbill device purchases', 'What would the app restore?']],
  async run(context, _, options) {
    const companion = await startCompanion(context, options);
    const { purchases, includesSuspended } = requireOk(await companion.ask('purchases'));
    if (!includesSuspended) {
      context.output.warn('This Play Store is too old to list paused and unpaid subscriptions.');
    }
    const { phone } = companion.settings;
    const rows = purchases.map((purchase) => ({ ...purchase, ...markOf(phone) }));
    await context.output.print(viewFor(phone, ownedView), rows);
    return EXIT.ok;
  },
});
