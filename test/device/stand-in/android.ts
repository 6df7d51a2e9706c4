import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { dump, rowAt } from '../../../src/device/simulated/windows.js';
import { AppProcess } from './app-process.js';
import type { PlayStore } from './play-store.js';
import { compileCompanion, run } from './tools.js';

export const RUNNER = 'dev.playbill.companion.shell.CompanionInstrumentation';
export const SCREENSHOT = Buffer.from('\x89PNG\r\n\x1a\n stand-in', 'latin1');

export const SECURE_FOLDER = `
Exception occurred while executing 'list':
java.lang.SecurityException: Shell does not have permission to access user 150
\tat com.android.server.am.UserController.handleIncomingUser(UserController.java:2672)
`;
const INPUT_REFUSED = `
Exception occurred while executing 'tap':
java.lang.SecurityException: Injecting input events requires the caller (or the source of the instrumentation, if any) to have the INJECT_EVENTS permission.
\tat com.android.server.input.InputManagerService.injectInputEventToTarget(InputManagerService.java:925)
`;

export interface App {
  versionName: string;
  versionCode: number;
  signer: string;
  installer?: string;
  instrumentation?: string;
  disabled?: boolean;
  /** In another user's profile, where `pm list packages` does not look. */
  otherUser?: boolean;
}

/** As much of Android's shell and package manager as playbill uses. Anything else is not found. */
export class Android {
  readonly apps = new Map<string, App>([
    ['android', { versionName: '15', versionCode: 35, signer: 'platform' }],
    ['com.android.vending', { versionName: '48.1.20-31', versionCode: 84812000, signer: 'google' }],
  ]);
  /** Every command run, and the text under every tap. */
  readonly commands: string[][] = [];
  readonly taps: string[] = [];
  readonly log: string[] = [];
  readonly files = new Map<string, string>();
  /** Output to give in place of a program's own. */
  readonly overrides: Record<string, (...args) => string | undefined> = {};
  apiLevel = 35;
  asleep = false;
  manufacturer = 'Google';
  /** Samsung's Secure Folder is a user that adb may not ask about. */
  hasSecureFolder = false;
  /** Xiaomi's Android without "USB debugging (Security settings)". */
  refusesInput = false;
  installFailure: string | undefined;
  app: AppProcess | undefined;

  constructor(readonly store: PlayStore) {}

  open(service: string) {
    const [, kind, options, line] = /^(\w+)([^:]*):([^]*)$/.exec(service) ?? [];
    if (kind === 'localabstract') {
      return this.app?.socket?.name === line ? (stream) => this.bridge(stream) : undefined;
    }
    if (kind !== 'shell' && kind !== 'exec') return undefined;
    return async (stream: Duplex) => {
      for (const words of splitCommands(line)) {
        const output = Buffer.from(await this.execute(words, stream));
        if (output.length === 0) continue;
        if (options.includes('v2')) stream.write(frame(1, output));
        // Android 6 runs every shell command on a terminal.
        else stream.write(kind === 'shell' ? output.toString().replaceAll('\n', '\r\n') : output);
      }
      stream.end(options.includes('v2') ? frame(3, Buffer.of(0)) : undefined);
    };
  }

  private bridge(stream: Duplex) {
    const peer = this.app!.dial();
    stream.pipe(peer).pipe(stream);
    stream.on('close', () => peer.end());
    peer.on('close', () => stream.end());
  }

  private async execute(words: string[], stream: Duplex) {
    this.commands.push(words);
    const [program, ...args] = words;
    const output = this.overrides[program]?.(...args) ?? this.programs[program]?.(args, stream);
    return (await output) ?? `/system/bin/sh: ${program}: inaccessible or not found\n`;
  }

  private readonly programs = {
    getprop: () =>
      `[ro.build.version.release]: [15]\n[ro.build.version.sdk]: [${this.apiLevel}]\n[ro.product.model]: [Stand In]\n[ro.product.manufacturer]: [${this.manufacturer}]\n`,
    cmd: ([, ...args], stream) => this.programs.pm(args, stream),
    pm: ([action, ...args], stream) => {
      if (action === 'install') return this.install(Number(args[args.indexOf('-S') + 1]), stream);
      if (action === 'uninstall') {
        return this.apps.delete(args.at(-1))
          ? 'Success\n'
          : 'Failure [DELETE_FAILED_INTERNAL_ERROR]\n';
      }
      if (args[0] === 'packages' && this.hasSecureFolder && !args.includes('--user'))
        return SECURE_FOLDER;
      const apps = [...this.apps].filter(([, app]) => !app.otherUser);
      if (args[0] === 'packages') return apps.map(([name]) => `package:${name}\n`).join('');
      return apps
        .filter(([name, app]) => name === args[1] && app.instrumentation)
        .map(([name, app]) => `instrumentation:${name}/${app.instrumentation} (target=${name})\n`)
        .join('');
    },
    dumpsys: ([service, name]) => {
      if (service === 'power') return `  mWakefulness=${this.asleep ? 'Asleep' : 'Awake'}\n`;
      if (service === 'window')
        return `    mShowingDream=false mDreamingLockscreen=${this.store.locked}\n`;
      const app = this.apps.get(name);
      if (!app) return `Unable to find package: ${name}\n`;
      return `Packages:\n  Package [${name}] (5d0e1f2):\n    versionCode=${app.versionCode} minSdk=23 targetSdk=35\n    versionName=${app.versionName}\n    installerPackageName=${app.installer ?? null}\n    User 0: ceDataInode=1 installed=${!app.otherUser} enabled=${app.disabled ? 3 : 0}\n`;
    },
    am: (args) => (args[0] === 'get-current-user' ? '0\n' : this.instrument(args)),
    uiautomator: ([, file]) => {
      this.files.set(file, dump(this.store.window, this.app?.screenText ?? ''));
      return `UI hierchary dumped to: ${file}\n`;
    },
    cat: ([file]) => this.files.get(file) ?? `cat: ${file}: No such file or directory\n`,
    rm: ([, file]) => (this.files.delete(file), ''),
    input: ([action, first, second, endX]) => {
      if (this.refusesInput) return INPUT_REFUSED;
      const { window } = this.store;
      if (action === 'tap') {
        const [text, onTap] = rowAt(window, Number(second)) ?? ['(nothing)'];
        this.taps.push(text);
        onTap?.();
      } else if (action === 'swipe') {
        const [text, , onSwipe] = rowAt(window, Number(second)) ?? ['(nothing)'];
        this.taps.push(`swipe ${text}`);
        // The knob starts at the left end, and has to reach the right one.
        if (Number(first) < 140 && Number(endX) > 940) onSwipe?.();
      } else if (first === 'KEYCODE_WAKEUP') this.asleep = false;
      else if (first !== 'KEYCODE_BACK') return '';
      else if (window) window.onBack();
      else this.store.push('back');
      return '';
    },
    screencap: () => SCREENSHOT,
    logcat: () => this.log.join('\n'),
  };

  private async instrument(args: string[]) {
    const [name, runner] = args.at(-1)!.split('/');
    if (this.apps.get(name)?.instrumentation !== runner) {
      return `INSTRUMENTATION_STATUS: Error=Unable to find instrumentation info for: ${name}\nINSTRUMENTATION_STATUS_CODE: -1\n`;
    }
    this.app?.kill();
    const extras = args.flatMap((arg, index) =>
      arg === '-e' ? args.slice(index + 1, index + 3) : [],
    );
    const { classPath } = await compileCompanion();
    this.app = new AppProcess(classPath, [name, runner, ...extras], this.store, this.log);
    return this.app.output;
  }

  /** Reads what the APK really is with aapt2, and applies Android's rules for replacing an app. */
  private async install(size, stream: Duplex) {
    let bytes = Buffer.alloc(0);
    await new Promise((resolve) =>
      stream.on(
        'data',
        (chunk) => (bytes = Buffer.concat([bytes, chunk])).length >= size && resolve(null),
      ),
    );
    const folder = mkdtempSync(join(tmpdir(), 'playbill-install-'));
    writeFileSync(join(folder, 'base.apk'), bytes);
    const { stdout } = await run('aapt2', [
      'dump',
      'xmltree',
      '--file',
      'AndroidManifest.xml',
      join(folder, 'base.apk'),
    ]);
    rmSync(folder, { recursive: true });
    const name = /package="(.*?)"/.exec(stdout)![1];
    const app = {
      versionName: /versionName\S*="(.*?)"/.exec(stdout)![1],
      versionCode: Number(/versionCode\S*=(\w+)/.exec(stdout)![1]),
      instrumentation: /E: instrumentation[^]*?:name\S*="(.*?)"/.exec(stdout)?.[1],
      signer: 'debug',
    };
    const old = this.apps.get(name) ?? app;
    const failure =
      this.installFailure ??
      (old.versionCode > app.versionCode ? 'INSTALL_FAILED_VERSION_DOWNGRADE' : undefined) ??
      (old.signer !== app.signer ? 'INSTALL_FAILED_UPDATE_INCOMPATIBLE' : undefined);
    if (failure) return `Failure [${failure}]\n`;
    this.apps.set(name, app);
    return 'Success\n';
  }
}

function frame(id, data: Buffer) {
  const header = Buffer.of(id, 0, 0, 0, 0);
  header.writeUInt32LE(data.length, 1);
  return Buffer.concat([header, data]);
}

/** Splits a line as `sh` would, for the little of its syntax that playbill and adb use. */
function splitCommands(line: string) {
  const commands: string[][] = [[]];
  for (const [word] of line.matchAll(/;|(?:'[^']*'|\\.|[^\s;'\\])+/g)) {
    if (word === ';') commands.push([]);
    else commands.at(-1)!.push(word.replace(/'([^']*)'|\\(.)/g, '$1$2'));
  }
  return commands;
}
