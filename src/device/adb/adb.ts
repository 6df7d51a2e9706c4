import { join } from 'node:path';
import { badInput, PlaybillError } from '../../support/errors.js';
import { listOf, quoted } from '../../support/words.js';
import { findProgram, namedSdk, runProgram, searchPath, usualSdk } from '../programs.js';
import type { Computer, ProgramResult, RunOptions } from '../programs.js';
import { parseDevices, printedBy, type ListedDevice } from './output.js';

export function deviceError(message: string, hint: string, details?: string[]): PlaybillError {
  return new PlaybillError('unreachable', message, { hint, details, systemic: true });
}

/** The adb program. */
export class Adb {
  private constructor(
    private readonly computer: Computer,
    readonly path: string,
    readonly timeoutMs: number,
  ) {}

  /** The SDK's own adb comes first: two versions of adb keep restarting each other's server. */
  static locate(computer: Computer, timeoutMs: number): Adb {
    const sdk = namedSdk(computer);
    const path = findProgram(computer, 'adb', [
      sdk && join(sdk, 'platform-tools'),
      ...searchPath(computer),
      join(usualSdk(computer), 'platform-tools'),
    ]);
    if (path) return new Adb(computer, path, timeoutMs);
    throw deviceError(
      sdk ? `adb is neither in ${join(sdk, 'platform-tools')} nor on PATH.` : 'adb was not found.',
      "Install Android's platform tools, then put them on PATH or set ANDROID_HOME.",
    );
  }

  async run(args: readonly string[], options: RunOptions = {}): Promise<ProgramResult> {
    const ran = await runProgram(this.computer, this.path, args, {
      timeoutMs: this.timeoutMs,
      ...options,
    });
    if (!ran.timedOut) return ran;
    throw deviceError(
      'adb did not answer in time.',
      'Reconnect the phone, or run adb kill-server. --timeout allows it longer.',
      printedBy('adb', ran.text),
    );
  }

  async devices(signal: AbortSignal): Promise<ListedDevice[]> {
    const { exitCode, text } = await this.run(['devices', '-l'], { signal });
    if (exitCode === 0) return parseDevices(text);
    const said = printedBy('adb', text);
    throw deviceError('adb could not list devices.', 'Run adb kill-server and try again.', said);
  }
}

/** The device to use: the one named, or the only one there is. It must be ready. */
export function chooseDevice(devices: ListedDevice[], serial: string | undefined): ListedDevice {
  const serials = listOf(devices.map((device) => device.serial));
  const [device, ...others] = serial ? devices.filter((each) => each.serial === serial) : devices;
  if (!device) {
    const missing = serial
      ? `No device ${quoted(serial)} is connected.`
      : 'No device is connected.';
    const plugIn =
      'Plug in a phone with USB debugging on, or start an emulator with Google Play. To rehearse on a simulated phone, add --sandbox.';
    throw deviceError(missing, devices.length > 0 ? `Name one that is: ${serials}.` : plugIn);
  }
  // Even when only one of them is ready: the one that is not may be the one that was meant.
  if (others.length > 0) {
    throw badInput(
      `Several devices are connected: ${serials}.`,
      'Choose one with --serial or ANDROID_SERIAL.',
    );
  }
  const fix = fixFor(device.state);
  if (fix) throw deviceError(`${device.serial} is not ready: adb says ${device.state}.`, fix);
  return device;
}

/** What to do about a device in this state, or `null` if it is ready. */
export function fixFor(state: string): string | null {
  switch (state) {
    case 'device':
      return null;
    case 'unauthorized':
    case 'authorizing':
      return 'Unlock the phone and accept "Allow USB debugging?".';
    case 'offline':
    case 'connecting':
      return 'Reconnect the cable, or run adb reconnect offline.';
    case 'no permissions':
      return 'Add a udev rule for the phone, and yourself to the plugdev group.';
    default:
      return 'Start Android on it.';
  }
}
