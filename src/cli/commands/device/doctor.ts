import { diagnoseDevice, type Check } from '../../../device/doctor.js';
import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { checkView } from '../../output/views/set-up.js';
import { DEVICE_OPTIONS, findDevice, isSimulated, serialOf } from './connect.js';

/** @prints device-check */
export default defineCommand({
  description:
    'Checks that a device is ready. It checks adb, authorisation, the API level, the Play Store and the lock screen. It also checks which app is installed under your package name, whether adb may tap the screen, and the tools that build the companion.\n\nIt installs nothing and buys nothing. On a Xiaomi phone, it starts the companion to check that its window opens.',
  options: DEVICE_OPTIONS,
  effect: 'reads',
  examples: [['playbill device doctor -p com.example.app', 'Is this phone ready for a test run?']],
  async run(context, _, options) {
    const { host, output } = context;
    if (await isSimulated(context)) {
      const device = await findDevice(context, options);
      const message = `The simulated phone is ready to sell ${device.packageName}. To check a real one, leave out --sandbox.`;
      const check = { check: 'device', status: 'ok', message, fix: null, error: null } as const;
      await output.print<Check>(checkView, [{ ...check, simulated: true }]);
      return EXIT.ok;
    }
    const { packageName, timeoutMs } = await context.settings();
    const serial = serialOf(context, options);
    const sink = await output.open<Check>(checkView);
    let failed = false;
    for await (const check of diagnoseDevice({
      computer: host,
      serial,
      packageName,
      timeoutMs,
      clock: context.clock,
      signal: host.signal,
    })) {
      failed ||= check.status === 'failed';
      await sink.add(check);
    }
    sink.close();
    return failed ? EXIT.checkFailed : EXIT.ok;
  },
});
