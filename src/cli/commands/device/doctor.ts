import { examine, type Check } from '../../../device/doctor.js';
import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../command.js';
import { lines } from '../../output/style.js';
import type { View } from '../../output/view.js';
import { DEVICE_OPTIONS, serialOf } from './connect.js';

const COLOURS = { ok: 'green', warning: 'yellow', failed: 'red', skipped: 'dim' } as const;

const view: View<Check> = {
  csv: ['name', 'status', 'message', 'hint'],
  describe: ({ name, status, message, hint }, style) =>
    style.paragraph(
      lines(message, hint),
      style.color[COLOURS[status]](status.padEnd(9)) + name.padEnd(12),
    ),
};

export default defineCommand({
  description:
    'Checks adb, authorisation, the API level, the Play Store, the lock screen and what holds your package name. It changes nothing.',
  options: DEVICE_OPTIONS,
  examples: [['playbill device doctor -p com.example.app', 'Is this phone ready for a test run?']],
  async run(context, _, options) {
    const { host, output } = context;
    const { packageName, timeoutMs } = await context.settings();
    const serial = serialOf(context, options);
    const sink = await output.open(view);
    let failed = false;
    for await (const check of examine({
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
