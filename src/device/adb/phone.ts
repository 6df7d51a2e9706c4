import { randomUUID } from 'node:crypto';
import { MINUTE } from '../../support/time/time.js';
import { PlaybillError } from '../../support/errors.js';
import { shellWord } from '../../support/words.js';
import type { Device } from '../device.js';
import type { Point } from '../sheet/screen.js';
import type { ProgramResult, RunOptions } from '../programs.js';
import { deviceError, type Adb } from './adb.js';
import {
  complaintsIn,
  parseAwake,
  parseLocked,
  parsePackageFailure,
  printedBy,
  saysDisconnected,
} from './output.js';
import { ALLOW_INPUT } from './xiaomi.js';

const PNG_SIGNATURE = Buffer.from('\x89PNG', 'latin1');
const LOG_FILTER = ['playbill:V', 'BillingClient:I', 'AndroidRuntime:E', '*:S'];
const LOG_LINES = 500;
const SWIPE_MS = 600;

/** Android forbids adb to touch the screen, so the touch certainly had no effect. */
export class InputRefused extends PlaybillError {}

/** Why Android would not install or remove an app. */
export interface PackageRefusal {
  reason: string;
  details: string[];
}

/** One connected device. */
export class Phone implements Device {
  readonly simulated = false;

  constructor(
    private readonly adb: Adb,
    readonly serial: string,
    private readonly signal?: AbortSignal,
  ) {}

  get uninterruptible(): Phone {
    return new Phone(this.adb, this.serial);
  }

  /** Runs commands one after another, and returns all they print. Old Android has no exit codes. */
  async shell(...commands: (readonly string[])[]): Promise<string> {
    return (await this.run(['shell', commands.map(commandLine).join('; ')])).text;
  }

  /** Runs a command for as long as it lasts, or until `stop` aborts. */
  hold(command: readonly string[], stop: AbortSignal): Promise<ProgramResult> {
    const args = ['-s', this.serial, 'shell', commandLine(command)];
    return this.adb.run(args, { timeoutMs: undefined, signal: stop });
  }

  /** Android's reason for refusing, or `null` once the APK is installed. */
  async install(apk: string): Promise<PackageRefusal | null> {
    const timeoutMs = Math.max(this.adb.timeoutMs, 5 * MINUTE);
    return refusalIn(await this.run(['install', '-r', apk], { timeoutMs }));
  }

  async uninstall(packageName: string): Promise<PackageRefusal | null> {
    return refusalIn(await this.run(['uninstall', packageName]));
  }

  /** Opens a loopback port that leads to an abstract socket on the phone. */
  async forward(socketName: string): Promise<number> {
    const { text } = await this.run(['forward', 'tcp:0', `localabstract:${socketName}`]);
    const port = /^\d{1,5}$/m.exec(text)?.[0];
    if (port) return Number(port);
    throw deviceError('adb could not forward a port.', 'Update the platform tools.', [text]);
  }

  async removeForward(port: number): Promise<void> {
    await this.run(['forward', '--remove', `tcp:${port}`]);
  }

  dumpScreen(): Promise<string> {
    // A new name each time, so that a dump that fails can never pass off an earlier screen as this.
    const file = `/data/local/tmp/playbill-${randomUUID()}.xml`;
    return this.shell(['uiautomator', 'dump', file], ['cat', file], ['rm', '-f', file]);
  }

  tap({ x, y }: Point): Promise<void> {
    return this.input('tap', x, y);
  }

  swipe(from: Point, to: Point): Promise<void> {
    return this.input('swipe', from.x, from.y, to.x, to.y, SWIPE_MS);
  }

  pressBack(): Promise<void> {
    return this.input('keyevent', 'KEYCODE_BACK');
  }

  /** Presses a key that does nothing, to learn whether Android lets adb press any. */
  tryInput(): Promise<void> {
    return this.input('keyevent', 'KEYCODE_UNKNOWN');
  }

  async requireUsable(manual: boolean): Promise<void> {
    await this.input('keyevent', 'KEYCODE_WAKEUP').catch((error: unknown) => {
      if (!(manual && error instanceof InputRefused)) throw error;
    });
    if (!(await this.screenState()).locked) return;
    throw deviceError(
      `${this.serial} is locked.`,
      'Unlock it. "Stay awake" in the developer options keeps it so.',
    );
  }

  /** Whose screen is showing. Android 6 may not tell, and then it is taken to be the owner's. */
  async currentUser(): Promise<string> {
    return /^\d{1,9}$/m.exec(await this.shell(['am', 'get-current-user']))?.[0] ?? '0';
  }

  /** Either is `null` when this Android version words it in some new way. */
  async screenState(): Promise<{
    awake: boolean | null;
    locked: boolean | null;
    complaints: string;
  }> {
    const text = await this.shell(['dumpsys', 'power'], ['dumpsys', 'window']);
    return { awake: parseAwake(text), locked: parseLocked(text), complaints: complaintsIn(text) };
  }

  async screenshot(): Promise<Buffer | null> {
    const { stdout } = await this.run(['exec-out', 'screencap', '-p']);
    return stdout.subarray(0, 4).equals(PNG_SIGNATURE) ? stdout : null;
  }

  /** What the companion, the billing library and crashes last logged. */
  async log(): Promise<string> {
    const text = await this.shell(['logcat', '-d', '-v', 'time', ...LOG_FILTER]);
    return text.split('\n').slice(-LOG_LINES).join('\n');
  }

  async isConnected(): Promise<boolean> {
    return (await this.adb.run(['-s', this.serial, 'get-state'])).text === 'device';
  }

  disconnected(printed: string): PlaybillError {
    return deviceError(
      `${this.serial} was disconnected.`,
      'Check the cable, then try again.',
      printedBy('adb', printed),
    );
  }

  /** `input` prints nothing when it works, apart from a linker's warnings on some phones. */
  private async input(...words: (string | number)[]): Promise<void> {
    const text = await this.shell(['input', ...words.map(String)]);
    const details = printedBy('Android', text);
    if (/SecurityException|INJECT_EVENTS/.test(text)) {
      throw new InputRefused('unreachable', `${this.serial} does not let adb touch its screen.`, {
        hint: `${ALLOW_INPUT} With --manual, you tap instead.`,
        details,
        systemic: true,
      });
    }
    if (!/Exception|^Error|^Killed|not found/m.test(text)) return;
    throw deviceError(
      `A touch on ${this.serial} failed.`,
      'With --manual, you tap instead.',
      details,
    );
  }

  private async run(args: readonly string[], options: RunOptions = {}): Promise<ProgramResult> {
    const ran = await this.adb.run(['-s', this.serial, ...args], {
      signal: this.signal,
      ...options,
    });
    if (ran.exitCode !== 0 && saysDisconnected(ran.text)) throw this.disconnected(ran.text);
    return ran;
  }
}

function refusalIn({ text }: ProgramResult): PackageRefusal | null {
  const reason = parsePackageFailure(text);
  return reason === null ? null : { reason, details: printedBy('adb', text) };
}

/** adb joins its arguments with spaces and hands them to the phone's shell as they are. */
function commandLine(words: readonly string[]): string {
  return words.map(shellWord).join(' ');
}
