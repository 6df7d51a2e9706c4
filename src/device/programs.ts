import { spawn } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { interrupted, messageOf } from '../support/errors.js';

/** The computer that the phone is plugged into. */
export interface Computer {
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly platform: NodeJS.Platform;
}

export interface RunOptions {
  timeoutMs?: number;
  signal?: AbortSignal | undefined;
  cwd?: string;
  env?: Record<string, string | undefined>;
  onOutput?: (text: string) => void;
}

export interface ProgramResult {
  /** `null` if the program could not start, or was stopped. */
  exitCode: number | null;
  timedOut: boolean;
  stdout: Buffer;
  /** Standard output and standard error as text, with plain line ends. */
  text: string;
}

const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;

/** Runs a program to its end. It rejects only when the signal aborts. */
export function runProgram(
  computer: Computer,
  file: string,
  args: readonly string[],
  { timeoutMs, signal, cwd, env, onOutput }: RunOptions = {},
): Promise<ProgramResult> {
  if (signal?.aborted) return Promise.reject(interrupted());
  // Windows runs a batch file only through its shell. Those get fixed arguments, never outside text.
  const batch = computer.platform === 'win32' && /\.(bat|cmd)$/i.test(file);
  const child = spawn(batch ? `"${file}"` : file, args, {
    cwd,
    env: { ...withoutOwnSettings(computer.env), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    shell: batch,
    windowsHide: true,
    // Out of the terminal's process group, so that Ctrl-C leaves adb running for the clean-up.
    detached: computer.platform !== 'win32',
  });
  return new Promise((resolve, reject) => {
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    let size = 0;
    let timedOut = false;
    const stop = () => {
      child.kill();
      // A daemon that the program started may hold these open.
      child.stdout.destroy();
      child.stderr.destroy();
    };
    const collect = (chunks: Buffer[]) => (chunk: Buffer) => {
      chunks.push(chunk);
      onOutput?.(chunk.toString());
      size += chunk.length;
      if (size > MAX_OUTPUT_BYTES) stop();
    };
    const giveUp = () => {
      timedOut = true;
      stop();
    };
    const timer = timeoutMs === undefined ? undefined : setTimeout(giveUp, timeoutMs);
    const end = (exitCode: number | null) => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
      const out = Buffer.concat(stdout);
      const text = `${out.toString()}\n${Buffer.concat(stderr).toString()}`.replaceAll('\r', '');
      if (signal?.aborted) reject(interrupted());
      else resolve({ exitCode, timedOut, stdout: out, text: text.trim() });
    };
    signal?.addEventListener('abort', stop);
    child.stdout.on('data', collect(stdout));
    child.stderr.on('data', collect(stderr));
    child.on('close', end).on('error', (error) => {
      stderr.push(Buffer.from(messageOf(error)));
      end(null);
    });
  });
}

/** adb and Gradle leave daemons behind, which have no business holding a Google key. */
function withoutOwnSettings(env: Computer['env']): Computer['env'] {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !name.startsWith('PLAYBILL_')));
}

/** The program of this name in the first of the folders that has it. */
export function findProgram(
  { platform }: Computer,
  name: string,
  folders: readonly (string | undefined)[],
): string | null {
  const names = platform === 'win32' ? ['.exe', '.bat', '.cmd'].map((end) => name + end) : [name];
  const paths = folders.flatMap((folder) => (folder ? names.map((n) => join(folder, n)) : []));
  return paths.find((path) => kindOf(path) === 'file') ?? null;
}

export function kindOf(path: string): 'file' | 'folder' | null {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return null;
  }
}

/** None if the folder is missing or cannot be read. */
export function foldersIn(folder: string): string[] {
  try {
    const paths = readdirSync(folder).map((name) => join(folder, name));
    return paths.filter((path) => kindOf(path) === 'folder');
  } catch {
    return [];
  }
}

export function searchPath({ env }: Computer): string[] {
  return (env.PATH ?? env.Path ?? '').split(delimiter);
}

export function homeFolder({ env, platform }: Computer): string {
  return (platform === 'win32' ? env.USERPROFILE : env.HOME) || homedir();
}

/** The Android SDK that the environment names, if any. */
export function namedSdk({ env }: Computer): string | undefined {
  return env.ANDROID_HOME || env.ANDROID_SDK_ROOT || undefined;
}

/** Where Android Studio puts the SDK. */
export function usualSdk(computer: Computer): string {
  const home = homeFolder(computer);
  if (computer.platform === 'darwin') return join(home, 'Library', 'Android', 'sdk');
  if (computer.platform !== 'win32') return join(home, 'Android', 'Sdk');
  return join(computer.env.LOCALAPPDATA || join(home, 'AppData', 'Local'), 'Android', 'Sdk');
}
