import { diagnoseDevice, type Check } from '../../../device/doctor.js';
import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { checkView } from '../../output/views/set-up.js';
import { DEVICE_OPTIONS, serialOf } from './connect.js';

/** @prints device-check */
export default defineCommand({
  description:
    'Checks adb, authorisation, the API level, the Play Store, the lock screen and what holds your package name. It changes nothing.',
  options: DEVICE_OPTIONS,
  effect: 'reads',
  examples: [['playbill device doctor -p com.example.app', 'Is this phone ready for a test run?']],
  async run(context, _, options) {
    const { host, output } = context;
    const { packageName, timeoutMs } = await context.settings();
    const serial = serialOf(context, options);
    const sink = await output.open<Check>(checkView);
    let failed = false;
    for await (const check of diagnoseDevice({
      computer: host,
      serial,
      packageName,
      timeoutMs,
      signal: host.signal,
    })) {
      failed ||= check.status === 'failed';
      await sink.add(check);
    }
    sink.close();
    return failed ? EXIT.checkFailed : EXIT.ok;
  },
});
