import type { Check as SetUpCheck } from '../operations/doctor/check.js';
import type { Clock } from '../support/clock.js';
import { SECOND } from '../support/time/time.js';
import { problem, problemOf } from '../support/errors.js';
import { Adb, chooseDevice } from './adb/adb.js';
import { complaintsIn, parsePackage, parseProperties, printedBy } from './adb/output.js';
import { Phone } from './adb/phone.js';
import { ALLOW_WINDOWS, isXiaomi } from './adb/xiaomi.js';
import { describeToolchain, findToolchain } from './app/toolchain.js';
import { AdbCompanion } from './companion/adb-companion.js';
import { describeVersion, findInstalled } from './app/installed.js';
import type { FromDevice } from './device.js';
import type { Computer } from './programs.js';

const OLDEST_API_LEVEL = 23;
const WINDOW_TIMEOUT_MS = 10 * SECOND;
const PLAY_STORE = 'com.android.vending';

/**
 * One check of a device. It has the shape of a check of `playbill doctor`.
 * @schema device-check
 */
export type Check = Omit<SetUpCheck, 'check'> &
  FromDevice & {
    /** adb, device, android, play-store, screen, app, input, window or toolchain. */
    check: string;
  };
type CheckResult = [status: Check['status'], message: string, fix?: string | null];

export interface DoctorContext {
  computer: Computer;
  serial: string | undefined;
  packageName: string | null;
  timeoutMs: number;
  clock: Clock;
  signal: AbortSignal;
}

const PHONE_CHECKS: Record<string, (phone: Phone, context: DoctorContext) => Promise<CheckResult>> =
  {
    android: checkAndroid,
    'play-store': checkPlayStore,
    screen: checkScreen,
    app: checkApp,
    input: checkInput,
    window: checkWindow,
  };

/** Looks at everything a test run needs. It installs, removes and buys nothing. */
export async function* diagnoseDevice(context: DoctorContext): AsyncGenerator<Check> {
  const { computer, serial, timeoutMs, signal } = context;
  let adb: Adb | undefined;
  let phone: Phone | undefined;
  yield await check('adb', async () => {
    const found = Adb.locate(computer, timeoutMs);
    const { text, exitCode } = await found.run(['version'], { signal });
    if (exitCode !== 0) return ['failed', `${found.path} does not run.`, text];
    adb = found;
    return ['ok', `${found.path}, version ${/^Version (\S+)/m.exec(text)?.[1] ?? 'unknown'}`];
  });
  yield await check('device', async () => {
    if (!adb) return ['skipped', 'Needs adb.'];
    const device = chooseDevice(await adb.devices(signal), serial);
    phone = new Phone(adb, device.serial, signal);
    return ['ok', `${device.model ?? 'A device'} (${device.serial}) is connected and authorised`];
  });
  for (const [name, look] of Object.entries(PHONE_CHECKS)) {
    yield await check(name, async () =>
      phone ? look(phone, context) : ['skipped', 'Needs a device.'],
    );
  }
  yield await check('toolchain', () => checkToolchain(context));
}

async function check(name: string, look: () => Promise<CheckResult>): Promise<Check> {
  const [status, message, fix = null] = await look().catch((error: unknown): CheckResult => {
    const found = problemOf(error);
    if (found.code === 'interrupted') throw error;
    return ['failed', [found.message, ...found.details].join(' '), found.hint];
  });
  const error = status === 'failed' ? problem('check-failed', message, { hint: fix }) : null;
  return { check: name, status, message, fix, error };
}

async function checkAndroid(phone: Phone): Promise<CheckResult> {
  const printed = await phone.shell(['getprop']);
  const properties = parseProperties(printed);
  if (properties.size === 0) return unanswered('its version', printed);
  const level = Number(properties.get('ro.build.version.sdk') || NaN);
  if (Number.isNaN(level)) return ['warning', 'The device does not tell its API level.'];
  const version = `Android ${properties.get('ro.build.version.release') ?? '?'}, API level ${level}`;
  if (level >= OLDEST_API_LEVEL) return ['ok', version];
  return [
    'failed',
    version,
    `The Play Billing Library needs API level ${OLDEST_API_LEVEL} or later.`,
  ];
}

async function checkPlayStore(phone: Phone): Promise<CheckResult> {
  const printed = await phone.shell(['dumpsys', 'package', PLAY_STORE]);
  const store = parsePackage(printed, PLAY_STORE);
  // Only a list of the phone's apps shows that one is absent. A dump may just have failed.
  if (!store && (await findInstalled(phone, PLAY_STORE)).kind !== 'nothing') {
    return unanswered('which Play Store it has', complaintsIn(printed) || printed);
  }
  // Emulator images with only "Google APIs" carry a version 1.8 stub that cannot bill.
  if (!store || store.versionName?.startsWith('1.')) {
    return [
      'failed',
      'There is no Play Store.',
      'Use a phone, or an emulator image with Google Play.',
    ];
  }
  if (!store.enabled)
    return ['failed', 'The Play Store is disabled.', 'Enable it in Settings, Apps.'];
  return ['ok', `Play Store ${store.versionName ?? 'of unknown version'}`];
}

async function checkScreen(phone: Phone): Promise<CheckResult> {
  const { awake, locked, complaints } = await phone.screenState();
  const hint = 'Unlock it. "Stay awake" in the developer options keeps it so.';
  if (locked) return ['failed', 'The phone is locked.', hint];
  if (awake === false) return ['warning', 'The screen is off. playbill will wake it.', hint];
  if (locked === null) return unanswered('whether it is locked', complaints, hint);
  return ['ok', 'The screen is on and unlocked'];
}

async function checkApp(phone: Phone, { packageName }: DoctorContext): Promise<CheckResult> {
  if (!packageName)
    return ['skipped', 'No app is named.', 'Add --package to see what is installed.'];
  const found = await findInstalled(phone, packageName);
  if (found.kind === 'companion') return ['ok', `The companion is installed as ${packageName}`];
  if (found.kind === 'nothing') {
    return [
      'warning',
      `Nothing is installed as ${packageName}.`,
      'Install the companion: playbill device install',
    ];
  }
  return [
    'warning',
    `Your own ${packageName} is installed (${describeVersion(found)}).`,
    'The companion needs that name. To remove the app and its data: playbill device install --replace-app',
  ];
}

async function checkInput(phone: Phone): Promise<CheckResult> {
  await phone.tryInput();
  return ['ok', 'adb may touch the screen'];
}

/** Starting the companion ends any other run on the phone, so it is tried only where it may fail. */
async function checkWindow(phone: Phone, context: DoctorContext): Promise<CheckResult> {
  const { packageName, clock, signal } = context;
  if (!isXiaomi(parseProperties(await phone.shell(['getprop'])))) {
    return ['skipped', 'Only Xiaomi phones are known to hold back a window.'];
  }
  const installed = packageName && (await findInstalled(phone, packageName)).kind === 'companion';
  if (!installed || (await phone.screenState()).locked) {
    return [
      'warning',
      'This needs the companion installed, and the phone unlocked.',
      ALLOW_WINDOWS,
    ];
  }
  const timeoutMs = Math.min(context.timeoutMs, WINDOW_TIMEOUT_MS);
  const companion = await AdbCompanion.open({ phone, packageName, timeoutMs, clock, signal });
  try {
    await companion.ask('front');
  } catch (error) {
    if (problemOf(error).code !== 'bad-input') throw error;
    return [
      'warning',
      'This companion is too old to be asked.',
      'Renew it: playbill device install',
    ];
  } finally {
    await companion.close();
  }
  return ['ok', 'The companion may open its window'];
}

/** Only a warning, because an APK that was built elsewhere needs none of it. */
async function checkToolchain({ computer, signal }: DoctorContext): Promise<CheckResult> {
  try {
    const tools = await findToolchain(computer, {}, signal);
    return ['ok', `${describeToolchain(tools)}, with the SDK in ${tools.sdk}`];
  } catch (error) {
    const { code, message, details, hint } = problemOf(error);
    if (code === 'interrupted') throw error;
    return ['warning', message, [...details, hint].join('\n')];
  }
}

function unanswered(what: string, printed: string, fix?: string): CheckResult {
  return [
    'warning',
    [`The device does not tell ${what}.`, ...printedBy('Android', printed)].join(' '),
    fix,
  ];
}
