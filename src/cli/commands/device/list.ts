import { Adb, fixFor } from '../../../device/adb/adb.js';
import type { ListedDevice } from '../../../device/adb/output.js';
import type { FromDevice } from '../../../device/device.js';
import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import type { View } from '../../output/view.js';
import { findDevice, isSimulated } from './connect.js';
import { viewFor } from './view.js';

/**
 * A device that adb can see.
 * @schema device
 */
interface DeviceRow extends ListedDevice, FromDevice {
  ready: boolean;
  /** What to do if it is not ready. */
  hint: string | null;
}

const view: View<DeviceRow> = {
  csv: ['serial', 'state', 'ready', 'model', 'hint'],
  empty:
    'No device is connected. Plug in a phone with USB debugging on, or add --sandbox for a simulated one.',
  columns: [
    { heading: 'Serial', cell: ({ serial }) => serial },
    {
      heading: 'State',
      cell: ({ ready, state }, { color }) => (ready ? color.green('ready') : color.red(state)),
    },
    { heading: 'Model', cell: ({ model }) => model ?? '', wraps: true },
    { heading: 'To do', cell: ({ hint }) => hint ?? '', wraps: true },
  ],
};

export default defineCommand({
  description:
    'Lists the phones and emulators that adb can see, and says what each one needs before you can use it.',
  effect: 'reads',
  examples: [['playbill device list', 'Find the serial to give to --serial']],
  async run(context) {
    const { host, output } = context;
    if (await isSimulated(context)) {
      const { phone } = await findDevice(context, { serial: undefined });
      const row = { serial: phone.serial, state: 'device', model: 'Simulated phone', ready: true };
      await output.print(viewFor(phone, view), [{ ...row, hint: null, simulated: true }]);
      return EXIT.ok;
    }
    const adb = Adb.locate(host, (await context.settings()).timeoutMs);
    const devices = (await adb.devices(host.signal)).map((device) => {
      const hint = fixFor(device.state);
      return { ...device, ready: hint === null, hint };
    });
    await output.print(view, devices);
    return EXIT.ok;
  },
});
