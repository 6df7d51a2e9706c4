import { Adb, chooseDevice, deviceError } from '../../../device/adb/adb.js';
import { Phone } from '../../../device/adb/phone.js';
import { findInstalled } from '../../../device/app/installed.js';
import type { Companion, CompanionSettings } from '../../../device/companion/companion.js';
import { packageFor } from '../../../writes/session.js';
import { badInput, PlaybillError } from '../../../support/errors.js';
import type { OptionSpecs, OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';

export const DEVICE_OPTIONS = {
  serial: {
    short: 's',
    value: 'SERIAL',
    help: 'which device (default: ANDROID_SERIAL, or the only one)',
  },
} as const satisfies OptionSpecs;

export type DeviceOptions = OptionValues<typeof DEVICE_OPTIONS>;

export function serialOf({ host }: Context, { serial }: DeviceOptions): string | undefined {
  return serial || host.env.ANDROID_SERIAL || undefined;
}

/** The app to act as. A phone talks to the real Play, which `--sandbox` promises not to touch. */
export async function realPackage(context: Context): Promise<string> {
  if ((await context.settings()).target.kind === 'sandbox') {
    throw badInput(
      'The sandbox cannot stand in for a phone: a phone always talks to the real Google Play.',
      'Leave out --sandbox. With --dry-run, device smoke checks scenarios without a phone.',
    );
  }
  return packageFor(await context.session());
}

/** The chosen device, ready for commands, and the app to act as on it. */
export async function findDevice(
  context: Context,
  options: DeviceOptions,
): Promise<CompanionSettings> {
  const { host, clock } = context;
  const packageName = await realPackage(context);
  const { timeoutMs } = await context.settings();
  const adb = Adb.locate(host, timeoutMs);
  const { serial } = chooseDevice(await adb.devices(host.signal), serialOf(context, options));
  return {
    phone: new Phone(adb, serial, host.signal),
    packageName,
    timeoutMs,
    clock,
    signal: host.signal,
  };
}

/** Starts the installed companion, which stops when the command ends. */
export async function startCompanion(context: Context, options: DeviceOptions): Promise<Companion> {
  const device = await findDevice(context, options);
  const { phone, packageName } = device;
  const { kind } = await findInstalled(phone, packageName);
  if (kind !== 'companion') {
    const instead = kind === 'app' ? `: your own ${packageName} is` : '';
    throw new PlaybillError(
      'not-found',
      `The companion is not installed on ${phone.serial}${instead}.`,
      {
        hint: 'Install it: playbill device install',
      },
    );
  }
  const { Companion } = await import('../../../device/companion/companion.js');
  const companion = await Companion.open(device);
  context.onClose(() => companion.close());
  return companion;
}

/** Play shows its windows only on a screen that is on and unlocked. */
export async function requireUnlocked(phone: Phone): Promise<void> {
  await phone.wake();
  if (!(await phone.screenState()).locked) return;
  throw deviceError(
    `${phone.serial} is locked.`,
    'Unlock it. "Stay awake" in the developer options keeps it so.',
  );
}
