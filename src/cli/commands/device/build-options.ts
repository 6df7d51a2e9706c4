import { join } from 'node:path';
import { DEFAULT_BILLING_VERSION } from '../../../device/app/build.js';
import type { BuildRequest, Keystore, BuildContext } from '../../../device/app/build.js';
import { compareVersions } from '../../../device/app/versions.js';
import { badInput } from '../../../support/errors.js';
import { quoted } from '../../../support/words.js';
import type { OptionSpecs, OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';

const HIGHEST_VERSION_CODE = 2_100_000_000;

export const BUILD_OPTIONS = {
  versionCode: { value: 'N', help: "the companion's version code (default: 1)" },
  billingVersion: {
    value: 'X.Y.Z',
    help: `the version of the Play Billing Library (default: ${DEFAULT_BILLING_VERSION})`,
  },
  keystore: {
    value: 'FILE',
    help: 'sign with this keystore instead of the debug key; put its password in PLAYBILL_KEYSTORE_PASSWORD',
  },
  keyAlias: { value: 'NAME', help: 'which key in the keystore' },
  gradle: { value: 'FILE', help: "the Gradle to run, such as your app's gradlew" },
  agpVersion: {
    value: 'X.Y.Z',
    help: 'the version of the Android Gradle plugin (default: one that works with your Gradle)',
  },
  billingLab: { help: 'let Play Billing Lab simulate response codes' },
  rebuild: { help: 'build even if the cache has this APK' },
} as const satisfies OptionSpecs;

export type BuildOptions = OptionValues<typeof BUILD_OPTIONS>;

export function asksForBuild(options: BuildOptions): boolean {
  return Object.keys(BUILD_OPTIONS).some((key) => options[key as keyof BuildOptions]);
}

export function buildRequest(
  context: Context,
  packageName: string,
  options: BuildOptions,
): BuildRequest {
  const {
    versionCode = '1',
    billingVersion = DEFAULT_BILLING_VERSION,
    agpVersion,
    gradle,
  } = options;
  if (!/^[1-9]\d*$/.test(versionCode) || Number(versionCode) > HIGHEST_VERSION_CODE) {
    throw badInput(
      `--version-code cannot be ${quoted(versionCode)}.`,
      `Give a whole number from 1 to ${HIGHEST_VERSION_CODE}.`,
    );
  }
  checkVersion('--billing-version', billingVersion, DEFAULT_BILLING_VERSION);
  if (agpVersion !== undefined) checkVersion('--agp-version', agpVersion, '8.6.0');
  return {
    packageName,
    versionCode: Number(versionCode),
    billingVersion,
    agpVersion,
    keystore: keystoreOf(context, options),
    gradle: gradle && context.resolvePath(gradle),
    billingLab: options.billingLab,
    rebuild: options.rebuild,
  };
}

export function buildContextOf({ host, paths, output, flags }: Context): BuildContext {
  return {
    computer: host,
    sourceFolder: join(host.installFolder, 'companion'),
    cacheFolder: join(paths.cache, 'companion'),
    signal: host.signal,
    note: (text) => output.note(text),
    onOutput: flags.verbose
      ? (text) =>
          text
            .trimEnd()
            .split(/\r?\n/)
            .forEach((line) => output.note(line))
      : undefined,
  };
}

function checkVersion(flag: string, version: string, oldest: string): void {
  if (/^\d+\.\d+\.\d+(-[\w.]+)?$/.test(version) && compareVersions(version, oldest) >= 0) return;
  throw badInput(`${flag} cannot be ${quoted(version)}.`, `Give a version from ${oldest} on.`);
}

function keystoreOf(context: Context, { keystore, keyAlias }: BuildOptions): Keystore | undefined {
  if (keystore === undefined && keyAlias === undefined) return undefined;
  if (!keystore || !keyAlias)
    throw badInput('--keystore and --key-alias go together.', 'Give both.');
  const { PLAYBILL_KEYSTORE_PASSWORD: storePassword, PLAYBILL_KEYSTORE_KEY_PASSWORD } =
    context.host.env;
  if (!storePassword) {
    throw badInput(
      'The keystore needs its password.',
      'Set PLAYBILL_KEYSTORE_PASSWORD, and PLAYBILL_KEYSTORE_KEY_PASSWORD if the key has another.',
    );
  }
  const keyPassword = PLAYBILL_KEYSTORE_KEY_PASSWORD || storePassword;
  context.output.warn(
    'The companion is debuggable, and this build carries your key. Whoever has the APK can install it over an app signed with that key, and read its data. Do not share or upload it.',
  );
  return { path: context.resolvePath(keystore), alias: keyAlias, storePassword, keyPassword };
}
