import { hasCompanionToRemove, remove } from '../../../device/app/install.js';
import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { DEVICE_OPTIONS, findPhone, refuseSimulated } from './connect.js';
import { installationView, type Installation } from './installation.js';

export default defineCommand({
  description: 'Removes the companion from the device. It refuses to remove your own app.',
  options: DEVICE_OPTIONS,
  effect: 'changes-device',
  hasDryRun: true,
  undo: 'Run playbill device install.',
  examples: [['playbill device uninstall -p com.example.app', 'Make room for your own app again']],
  async run(context, _, options) {
    await refuseSimulated(context);
    const { phone, packageName } = await findPhone(context, options);
    const { serial } = phone;
    const present = await hasCompanionToRemove(phone, packageName);
    const outcome = !present ? 'already-done' : context.flags.dryRun ? 'planned' : 'done';
    if (outcome === 'done') await remove(phone, packageName);
    const summary = {
      'already-done': `The companion is not installed on ${serial}.`,
      planned: `Dry run: the companion would be removed from ${serial}.`,
      done: `Removed the companion from ${serial}.`,
    }[outcome];
    const before = present ? 'companion' : 'nothing';
    const result: Installation = {
      action: 'uninstall',
      outcome,
      summary,
      serial,
      packageName,
      before,
    };
    await context.output.print(installationView, [result]);
    return EXIT.ok;
  },
});
