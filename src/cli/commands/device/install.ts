import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { DEVICE_OPTIONS, appOnDevice, findPhone, refuseSimulated } from './connect.js';
import { chooseApk, install, INSTALL_OPTIONS, installationView } from './installation.js';

export default defineCommand({
  description:
    "Installs the companion under your app's package name, and builds it first if necessary. playbill replaces your own app only if you use --replace-app, or answer yes when it asks.",
  options: { ...DEVICE_OPTIONS, ...INSTALL_OPTIONS },
  effect: 'changes-device',
  hasDryRun: true,
  undo: "Run playbill device uninstall. If the companion replaced your app, you cannot get that app's data back.",
  examples: [
    ['playbill device install -p com.example.app', 'Build it if necessary, and install it'],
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
