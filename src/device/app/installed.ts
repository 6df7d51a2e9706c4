import { deviceError } from '../adb/adb.js';
import { parsePackage, parsePackageNames, type PackageFacts } from '../adb/output.js';
import type { Phone } from '../adb/phone.js';

export const INSTRUMENTATION = 'dev.playbill.companion.shell.CompanionInstrumentation';

/** What holds the app's package name on a phone. */
export interface InstalledApp extends Omit<PackageFacts, 'enabled'> {
  /** `app` is anything but the companion: the user's own, and never ours to remove unasked. */
  kind: 'nothing' | 'companion' | 'app';
}

export async function findInstalled(phone: Phone, packageName: string): Promise<InstalledApp> {
  // -u counts an app that was removed with its data kept; dumpsys sees work profiles too.
  const names = parsePackageNames(await phone.shell(['pm', 'list', 'packages', '-u']));
  if (names.length === 0) {
    throw deviceError(
      `${phone.serial} would not say which apps it has.`,
      'It may still be starting up. Unlock it and try again.',
    );
  }
  const facts = parsePackage(await phone.shell(['dumpsys', 'package', packageName]), packageName);
  const { versionName = null, versionCode = null, installer = null } = facts ?? {};
  const found = { versionName, versionCode, installer };
  if (!facts && !names.includes(packageName)) return { kind: 'nothing', ...found };
  const runners = await phone.shell(['pm', 'list', 'instrumentation', packageName]);
  const ours = runners.includes(`instrumentation:${packageName}/${INSTRUMENTATION} `);
  return { kind: ours ? 'companion' : 'app', ...found };
}

/** "version 4.2.0, from Google Play". */
export function describeVersion({ versionName, installer }: InstalledApp): string {
  const version = versionName ? `version ${versionName}` : 'version unknown';
  return installer === 'com.android.vending' ? `${version}, from Google Play` : version;
}
