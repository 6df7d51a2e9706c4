import { PlaybillError } from '../../support/errors.js';
import type { Phone } from '../adb/phone.js';
import { describeVersion, findInstalled, type InstalledApp } from './installed.js';

/** Android's errors for a package name that an incompatible build already holds. */
const CLASHES = ['INSTALL_FAILED_UPDATE_INCOMPATIBLE', 'INSTALL_FAILED_VERSION_DOWNGRADE'];
const FIXES: Record<string, string> = {
  INSTALL_FAILED_INSUFFICIENT_STORAGE: 'Free some space on the phone.',
  INSTALL_FAILED_OLDER_SDK: 'The companion needs Android 6 or later.',
  INSTALL_FAILED_USER_RESTRICTED: 'Turn on "Install via USB" in the developer options.',
  INSTALL_FAILED_VERIFICATION_FAILURE: 'Turn off "Verify apps over USB" in the developer options.',
  INSTALL_PARSE_FAILED_NO_CERTIFICATES: 'The APK is not signed. Use playbill device build.',
};

export interface InstallRequest {
  packageName: string;
  /** Builds or checks the APK. Nothing is removed until it has returned. */
  apk(): Promise<string>;
  /** Returns only if the user's own app, with its data, may go. */
  consentToReplace(app: InstalledApp): Promise<void>;
}

/** Installs the companion, and returns what it took the place of. */
export async function installCompanion(
  phone: Phone,
  request: InstallRequest,
): Promise<InstalledApp['kind']> {
  const { packageName } = request;
  let before = await findInstalled(phone, packageName);
  if (before.kind === 'app') await request.consentToReplace(before);
  const apk = await request.apk();
  // A build takes minutes, in which Android Studio may have put the app there.
  if (before.kind !== 'app') {
    before = await findInstalled(phone, packageName);
    if (before.kind === 'app') await request.consentToReplace(before);
  }
  // Removed outright: with the same key, the companion would inherit the app's private data.
  if (before.kind === 'app') await remove(phone, packageName);

  let refusal = await phone.install(apk);
  if (refusal !== null && CLASHES.includes(refusal.reason) && before.kind !== 'app') {
    if (before.kind === 'nothing') {
      before = { ...before, kind: 'app' };
      await request.consentToReplace(before);
    }
    await remove(phone, packageName);
    refusal = await phone.install(apk);
  }
  if (refusal === null) return before.kind;
  throw new PlaybillError('refused', `${phone.serial} refused the companion: ${refusal.reason}.`, {
    details: [
      ...refusal.details,
      ...(before.kind === 'app' ? [`${packageName} had already been removed.`] : []),
    ],
    hint: FIXES[refusal.reason] ?? 'Look at the phone, which may be asking for approval.',
  });
}

/** Whether there is a companion to remove. The user's own app is an error. */
export async function hasCompanionToRemove(phone: Phone, packageName: string): Promise<boolean> {
  const found = await findInstalled(phone, packageName);
  if (found.kind !== 'app') return found.kind === 'companion';
  throw new PlaybillError(
    'refused',
    `${packageName} on ${phone.serial} is your own app (${describeVersion(found)}), not the companion.`,
    { hint: 'It was left alone.' },
  );
}

export async function remove(phone: Phone, packageName: string): Promise<void> {
  const refusal = await phone.uninstall(packageName);
  if (refusal === null) return;
  throw new PlaybillError(
    'refused',
    `${phone.serial} would not remove ${packageName}: ${refusal.reason}.`,
    {
      details: refusal.details,
      hint: 'If it is a system app or a managed one, it cannot be removed. Use another device.',
    },
  );
}
