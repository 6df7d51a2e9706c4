import { deviceError } from '../adb/adb.js';
import { parsePackage, parsePackageNames, printedBy, type PackageFacts } from '../adb/output.js';
import type { Phone } from '../adb/phone.js';

export const INSTRUMENTATION = 'dev.playbill.companion.shell.CompanionInstrumentation';

/** What holds the app's package name on a phone. */
export interface InstalledApp extends Omit<PackageFacts, 'enabled'> {
  /** `app` is anything but the companion: the user's own, and never ours to remove unasked. */
  kind: 'nothing' | 'companion' | 'app';
}

export async function findInstalled(phone: Phone, packageName: string): Promise<InstalledApp> {
  // -u counts an app that was removed with its data kept; dumpsys sees work profiles too.
  // Without --user, pm also asks about Samsung's Secure Folder, and is refused.
  const user = await phone.currentUser();
  const listed = await phone.shell(['pm', 'list', 'packages', '-u', '--user', user]);
  const names = parsePackageNames(listed);
  if (names.length === 0) throw unlisted(phone, listed);
  const facts = parsePackage(await phone.shell(['dumpsys', 'package', packageName]), packageName);
  const { versionName = null, versionCode = null, installer = null } = facts ?? {};
  const found = { versionName, versionCode, installer };
  if (!facts && !names.includes(packageName)) return { kind: 'nothing', ...found };
  const runners = await phone.shell(['pm', 'list', 'instrumentation', packageName]);
  const ours = runners.includes(`instrumentation:${packageName}/${INSTRUMENTATION} `);
  if (!ours && /^(\S*Exception|Error|cmd:)/m.test(runners)) throw unlisted(phone, runners);
  return { kind: ours ? 'companion' : 'app', ...found };
}

function unlisted({ serial }: Phone, printed: string) {
  const starting = /Can't find service|Is the system running/.test(printed);
  return deviceError(
    `${serial} would not say which apps it has.`,
    starting
      ? 'It may still be starting up. Unlock it and try again.'
      : 'Unlock it and try again, or use another device.',
    printedBy('Android', printed),
  );
}

/** "version 4.2.0, from Google Play". */
export function describeVersion({ versionName, installer }: InstalledApp): string {
  const version = versionName ? `version ${versionName}` : 'version unknown';
  return installer === 'com.android.vending' ? `${version}, from Google Play` : version;
}
