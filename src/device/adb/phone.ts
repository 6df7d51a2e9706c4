import { randomUUID } from 'node:crypto';
import { MINUTE } from '../../support/time/time.js';
import type { PlaybillError } from '../../support/errors.js';
import { shellWord } from '../../support/words.js';
import type { ProgramResult, RunOptions } from '../programs.js';
import { deviceError, type Adb } from './adb.js';
import { parseAwake, parseLocked, parsePackageFailure, saysDisconnected } from './output.js';

const PNG_SIGNATURE = Buffer.from('\x89PNG', 'latin1');
const LOG_FILTER = ['playbill:V', 'BillingClient:I', 'AndroidRuntime:E', '*:S'];
const LOG_LINES = 500;

/** One connected device. */
export class Phone {
  constructor(
    private readonly adb: Adb,
    readonly serial: string,
    private readonly signal?: AbortSignal,
  ) {}

  /** The same phone, with commands that Ctrl-C does not stop. */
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
  async install(apk: string): Promise<string | null> {
    const timeoutMs = Math.max(this.adb.timeoutMs, 5 * MINUTE);
    return parsePackageFailure((await this.run(['install', '-r', apk], { timeoutMs })).text);
  }

  async uninstall(packageName: string): Promise<string | null> {
    return parsePackageFailure((await this.run(['uninstall', packageName])).text);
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

  /** The XML of what is on the screen now, or uiautomator's complaint. */
  dumpScreen(): Promise<string> {
    // A new name each time, so that a dump that fails can never pass off an earlier screen as this.
    const file = `/data/local/tmp/playbill-${randomUUID()}.xml`;
    return this.shell(['uiautomator', 'dump', file], ['cat', file], ['rm', '-f', file]);
  }

  async tap({ x, y }: { x: number; y: number }): Promise<void> {
    await this.shell(['input', 'tap', String(x), String(y)]);
  }

  async pressBack(): Promise<void> {
    await this.shell(['input', 'keyevent', 'KEYCODE_BACK']);
  }

  async wake(): Promise<void> {
    await this.shell(['input', 'keyevent', 'KEYCODE_WAKEUP']);
  }

  /** Either is `null` when this Android version words it in some new way. */
  async screenState(): Promise<{ awake: boolean | null; locked: boolean | null }> {
    const text = await this.shell(['dumpsys', 'power'], ['dumpsys', 'window']);
    return { awake: parseAwake(text), locked: parseLocked(text) };
  }

  /** A PNG, or `null` when the window forbids screenshots. */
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

  disconnected(): PlaybillError {
    return deviceError(`${this.serial} was disconnected.`, 'Check the cable, then try again.');
  }

  private async run(args: readonly string[], options: RunOptions = {}): Promise<ProgramResult> {
    const ran = await this.adb.run(['-s', this.serial, ...args], {
      signal: this.signal,
      ...options,
    });
    if (ran.exitCode !== 0 && saysDisconnected(ran.text)) throw this.disconnected();
    return ran;
  }
}

/** adb joins its arguments with spaces and hands them to the phone's shell as they are. */
function commandLine(words: readonly string[]): string {
  return words.map(shellWord).join(' ');
}
