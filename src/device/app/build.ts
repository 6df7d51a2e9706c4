import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { copyFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { MINUTE } from '../../support/time/time.js';
import { fileError } from '../../intake/read-input.js';
import { badInput, PlaybillError } from '../../support/errors.js';
import { makePrivateFolder, writePrivateFile } from '../../support/private-files.js';
import { kindOf, runProgram, type Computer, type ProgramResult } from '../programs.js';
import { checkCompanionApk } from './apk.js';
import { describeToolchain, findToolchain } from './toolchain.js';

export const DEFAULT_BILLING_VERSION = '8.3.0';

export interface Keystore {
  path: string;
  alias: string;
  storePassword: string;
  keyPassword: string;
}

export interface BuildRequest {
  packageName: string;
  versionCode: number;
  billingVersion: string;
  agpVersion: string | undefined;
  /** Without one, Gradle signs with the computer's debug key. */
  keystore: Keystore | undefined;
  gradle: string | undefined;
  /** Adds the manifest entries that let Play Billing Lab simulate response codes. */
  billingLab: boolean;
  rebuild: boolean;
}

export interface BuildContext {
  computer: Computer;
  /** The shipped Gradle project, which is never written to. */
  sourceFolder: string;
  cacheFolder: string;
  signal: AbortSignal;
  note: (text: string) => void;
  onOutput: ((text: string) => void) | undefined;
}

/**
 * A build of the companion.
 * @schema device-build
 */
export interface BuiltApk {
  /** Its path. */
  apk: string;
  packageName: string;
  versionCode: number;
  /** Holds a digest of all that went into the APK, so it tells whether a phone has this build. */
  versionName: string;
  billingVersion: string;
  cached: boolean;
  /** `planned` in a dry run, when no file is at that path. `already-done` if it was cached. */
  outcome: 'planned' | 'done' | 'already-done';
}

/** What a build would make, and whether it is in the cache. It runs nothing. */
export function planBuild(context: BuildContext, request: BuildRequest): BuiltApk {
  const { packageName, versionCode, billingVersion, agpVersion, billingLab, keystore } = request;
  const digest = createHash('sha256');
  digest.update(JSON.stringify([packageName, versionCode, billingVersion, agpVersion, billingLab]));
  if (keystore) digest.update(keystore.alias).update(readKeystore(keystore.path));
  for (const [path, content] of sourcesOf(context.sourceFolder))
    digest.update(path).update(content);
  const id = digest.digest('hex').slice(0, 12);
  const apk = join(context.cacheFolder, `${packageName}-${id}.apk`);
  const cached = !request.rebuild && kindOf(apk) === 'file';
  const versionName = `playbill-companion-${id}`;
  const outcome = cached ? 'already-done' : 'planned';
  return { apk, packageName, versionCode, versionName, billingVersion, cached, outcome };
}

export async function buildCompanion(
  context: BuildContext,
  request: BuildRequest,
): Promise<BuiltApk> {
  const built = planBuild(context, request);
  if (built.cached) return built;
  const { computer, cacheFolder, signal, onOutput } = context;
  const tools = await findToolchain(computer, request, signal);
  context.note(
    `Building the companion for ${request.packageName} with ${describeToolchain(tools)}. A first build takes minutes.`,
  );
  makePrivateFolder(cacheFolder);
  const project = makeProjectFolder(context);
  try {
    for (const [path, content] of sourcesOf(context.sourceFolder)) {
      mkdirSync(dirname(join(project, path)), { recursive: true });
      writeFileSync(join(project, path), content);
    }
    // No daemon: it would outlive the command with the keystore's password in its memory.
    const args = ['--no-daemon', '--console=plain', ':app:assembleDebug'];
    const env = {
      ...projectProperties({ ...request, agpVersion: tools.plugin }, built),
      JAVA_HOME: tools.jdk.home,
      ANDROID_HOME: tools.sdk,
    };
    const options = { cwd: project, env, signal, onOutput, timeoutMs: 60 * MINUTE };
    const ran = await runProgram(computer, tools.gradle.path, args, options);
    const apk = join(project, 'app', 'build', 'outputs', 'apk', 'debug', 'app-debug.apk');
    if (ran.exitCode !== 0 || !kindOf(apk)) throw buildFailure(ran, join(cacheFolder, 'build.log'));
    await checkCompanionApk(apk, request.packageName, signal);
    // The project may be on another drive, and half an APK must never lie in the cache.
    const draft = `${built.apk}.${basename(project)}`;
    copyFileSync(apk, draft);
    renameSync(draft, built.apk);
    return { ...built, outcome: 'done' };
  } finally {
    rmSync(project, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** On Windows, Android's plugin refuses a path that is not ASCII, as under C:\Users\José. */
function makeProjectFolder({ computer: { platform, env }, cacheFolder }: BuildContext): string {
  if (platform !== 'win32') return mkdtempSync(join(cacheFolder, 'build-'));
  for (const parent of [cacheFolder, env.TEMP, env.ProgramData, env.PUBLIC]) {
    if (!parent || /[^ -~]/.test(parent)) continue;
    try {
      return mkdtempSync(join(parent, 'playbill-'));
    } catch {
      // The next one may be writable.
    }
  }
  throw badInput(
    `On Windows, Android's build needs a folder whose path is plain ASCII, and ${cacheFolder} will not do.`,
    'Set TEMP to such a folder that you can write to, such as C:\\Temp.',
  );
}

/** In the environment and not on the command line, where other users could read a password. */
function projectProperties(
  request: BuildRequest,
  built: BuiltApk,
): Record<string, string | undefined> {
  const properties = {
    ApplicationId: request.packageName,
    VersionCode: String(request.versionCode),
    VersionName: built.versionName,
    BillingVersion: request.billingVersion,
    AgpVersion: request.agpVersion,
    BillingLab: String(request.billingLab),
    Keystore: request.keystore?.path,
    KeystorePassword: request.keystore?.storePassword,
    KeyAlias: request.keystore?.alias,
    KeyPassword: request.keystore?.keyPassword,
  };
  return Object.fromEntries(
    Object.entries(properties).map(([name, value]) => [
      `ORG_GRADLE_PROJECT_playbill${name}`,
      value,
    ]),
  );
}

function buildFailure({ text, timedOut }: ProgramResult, logFile: string): PlaybillError {
  writePrivateFile(logFile, `${text}\n`);
  const lines = text.split('\n').filter((line) => line.trim());
  const start = lines.indexOf('* What went wrong:') + 1;
  const end = lines.indexOf('* Try:');
  const cause = start > 0 ? lines.slice(start, end > start ? end : undefined) : lines.slice(-8);
  const message = timedOut ? 'Gradle took over an hour.' : 'Gradle could not build the companion.';
  return new PlaybillError('refused', message, {
    details: cause.slice(0, 12),
    hint: `Its whole output is in ${logFile}`,
  });
}

function readKeystore(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError(error, path);
  }
}

/** Each file of the project, in a fixed order, without what a build by hand leaves there. */
function* sourcesOf(root: string, folder = ''): Generator<[path: string, content: Buffer]> {
  for (const name of readdirSync(join(root, folder)).sort()) {
    if (/^(\..*|build|local\.properties)$/.test(name)) continue;
    const path = folder ? `${folder}/${name}` : name;
    if (kindOf(join(root, path)) === 'folder') yield* sourcesOf(root, path);
    else yield [path, readFileSync(join(root, path))];
  }
}
