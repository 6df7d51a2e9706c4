import { Adb, chooseDevice } from '../../../device/adb/adb.js';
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

export const BUYING_OPTIONS = {
  realPlay: {
    help: 'let the phone buy from the real Google Play, even though --api-url points somewhere else',
  },
} as const satisfies OptionSpecs;

/** A phone, real or simulated, and the app to act as on it. */
export interface FoundDevice extends CompanionSettings {
  openCompanion: () => Promise<Companion>;
}

export async function isSimulated(context: Context): Promise<boolean> {
  return (await context.settings()).target.kind === 'sandbox';
}

/** The app to act as. Call it first, so that the sandbox's banner says what is true of the phone. */
export async function appOnDevice(context: Context): Promise<string> {
  context.output.usesRealPhone = !(await isSimulated(context));
  return packageFor(await context.session());
}

/** A phone knows nothing of --api-url. Returns whether it will buy where playbill cannot see. */
export async function agreeToRealPlay(
  context: Context,
  { realPlay }: OptionValues<typeof BUYING_OPTIONS>,
): Promise<boolean> {
  const { target } = await context.settings();
  if (target.kind === 'sandbox' && realPlay) {
    throw badInput('--sandbox and --real-play contradict each other.', 'Leave out one of them.');
  }
  if (target.kind !== 'url') return false;
  if (realPlay || context.flags.dryRun) return true;
  throw new PlaybillError(
    'refused',
    `playbill is pointed at ${target.url}, but the phone would buy from the real Google Play.`,
    {
      details: ['A stand-in cannot check such a purchase, or take it back.'],
      hint: 'To rehearse on a simulated phone, use --sandbox in place of --api-url or PLAYBILL_API_URL. To buy on this phone all the same, add --real-play (--yes is not enough).',
    },
  );
}

/** For the commands that install or remove something. */
export async function refuseSimulated(context: Context): Promise<void> {
  if (!(await isSimulated(context))) return;
  throw badInput(
    'The simulated phone has its companion built in, so there is nothing to install or remove.',
    'Leave out --sandbox to use a real phone.',
  );
}

/** The chosen real phone, ready for commands. */
export async function findPhone(
  context: Context,
  options: DeviceOptions,
): Promise<CompanionSettings<Phone>> {
  const { host, clock } = context;
  const packageName = await appOnDevice(context);
  const { timeoutMs } = await context.settings();
  const adb = Adb.locate(host, timeoutMs);
  const { serial } = chooseDevice(await adb.devices(host.signal), serialOf(context, options));
  const { signal } = host;
  return { phone: new Phone(adb, serial, signal), packageName, timeoutMs, clock, signal };
}

export async function findDevice(context: Context, options: DeviceOptions): Promise<FoundDevice> {
  if (await isSimulated(context)) {
    const packageName = await appOnDevice(context);
    const { simulateDevice } = await import('./simulation.js');
    return simulateDevice(context, packageName, options.serial);
  }
  const settings = await findPhone(context, options);
  const { AdbCompanion } = await import('../../../device/companion/adb-companion.js');
  return { ...settings, openCompanion: () => AdbCompanion.open(settings) };
}

/** Starts the installed companion, which stops when the command ends. */
export async function startCompanion(context: Context, options: DeviceOptions): Promise<Companion> {
  const { phone, packageName, openCompanion } = await findDevice(context, options);
  if (phone instanceof Phone) await requireCompanion(phone, packageName);
  const companion = await openCompanion();
  context.onClose(() => companion.close());
  return companion;
}

async function requireCompanion(phone: Phone, packageName: string): Promise<void> {
  const { kind } = await findInstalled(phone, packageName);
  if (kind === 'companion') return;
  const instead = kind === 'app' ? `: your own ${packageName} is` : '';
  throw new PlaybillError(
    'not-found',
    `The companion is not installed on ${phone.serial}${instead}.`,
    {
      hint: 'Install it: playbill device install',
    },
  );
}
