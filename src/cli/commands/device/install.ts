import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { DEVICE_OPTIONS, appOnDevice, findPhone, refuseSimulated } from './connect.js';
import { chooseApk, install, INSTALL_OPTIONS, installationView } from './installation.js';

export default defineCommand({
  description:
    "Installs the companion under your app's package name, building it first if need be. Your own app is never replaced without --replace-app or a yes at the prompt.",
  options: { ...DEVICE_OPTIONS, ...INSTALL_OPTIONS },
  effect: 'changes-device',
  hasDryRun: true,
  undo: 'playbill device uninstall. The data of an app that was replaced cannot be brought back.',
  examples: [
    ['playbill device install -p com.example.app', 'Build it if need be, and install it'],
    [
      'playbill device install --apk companion.apk --replace-app',
      'In CI, on a phone kept for tests',
    ],
  ],
  async run(context, _, options) {
    await refuseSimulated(context);
    const source = await chooseApk(context, await appOnDevice(context), options);
    const device = await findPhone(context, options);
    await context.output.print(installationView, [await install(context, device, source, options)]);
    return EXIT.ok;
  },
});
