import { checkCompanionApk } from '../../../device/app/apk.js';
import { buildCompanion, planBuild } from '../../../device/app/build.js';
import { installCompanion } from '../../../device/app/install.js';
import {
  describeVersion,
  findInstalled,
  type InstalledApp,
} from '../../../device/app/installed.js';
import type { Phone } from '../../../device/adb/phone.js';
import { badInput, PlaybillError } from '../../../support/errors.js';
import type { OptionSpecs, OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import type { View } from '../../output/view.js';
import { asksForBuild, BUILD_OPTIONS, buildRequest, buildContextOf } from './build-options.js';

export const INSTALL_OPTIONS = {
  apk: { value: 'FILE', help: 'install this APK from playbill device build, and build nothing' },
  replaceApp: { help: 'if your own app is on the device, remove it and its data' },
  ...BUILD_OPTIONS,
} as const satisfies OptionSpecs;

export type InstallOptions = OptionValues<typeof INSTALL_OPTIONS>;

/**
 * An installation or removal of the companion.
 * @schema device-installation
 */
export interface Installation {
  action: 'install' | 'uninstall';
  outcome: 'planned' | 'done' | 'already-done';
  summary: string;
  serial: string;
  packageName: string;
  /** What held the package name beforehand. */
  before: InstalledApp['kind'];
}

export const installationView: View<Installation> = {
  csv: ['action', 'outcome', 'summary', 'serial', 'packageName', 'before'],
  describe: ({ summary }, style) => style.paragraph(summary),
};

interface ApkSource {
  /** Known for a build, and so whether a phone has it already. */
  versionName: string | null;
  apk(): Promise<string>;
}

/** Checks the options, and any APK they name, before a phone is involved. */
export async function chooseApk(
  context: Context,
  packageName: string,
  options: InstallOptions,
): Promise<ApkSource> {
  if (options.apk !== undefined) {
    if (asksForBuild(options))
      throw badInput('--apk leaves nothing to build.', 'Leave out --apk, or the build options.');
    const path = context.resolvePath(options.apk);
    await checkCompanionApk(path, packageName, context.host.signal);
    return { versionName: null, apk: () => Promise.resolve(path) };
  }
  const buildContext = buildContextOf(context);
  const request = buildRequest(context, packageName, options);
  return {
    versionName: request.rebuild ? null : planBuild(buildContext, request).versionName,
    apk: async () => (await buildCompanion(buildContext, request)).apk,
  };
}

export async function install(
  context: Context,
  { phone, packageName }: { phone: Phone; packageName: string },
  source: ApkSource,
  { replaceApp }: InstallOptions,
): Promise<Installation> {
  const { serial } = phone;
  const found = await findInstalled(phone, packageName);
  const base = { action: 'install', serial, packageName, before: found.kind } as const;
  const where = `as ${packageName} on ${serial}`;
  if (
    found.kind === 'companion' &&
    source.versionName &&
    found.versionName === source.versionName
  ) {
    return {
      ...base,
      outcome: 'already-done',
      summary: `This companion is already installed ${where}.`,
    };
  }
  if (context.flags.dryRun) {
    const cost =
      found.kind === 'app'
        ? ' Your own app and its data would be removed first, which takes --replace-app.'
        : '';
    return {
      ...base,
      outcome: 'planned',
      summary: `Dry run: the companion would be installed ${where}.${cost}`,
    };
  }
  const before = await installCompanion(phone, {
    packageName,
    apk: () => source.apk(),
    consentToReplace: async (app) => {
      if (!replaceApp)
        await askToReplace(
          context,
          `${serial} has your own ${packageName} (${describeVersion(app)}).`,
        );
    },
  });
  const cost = before === 'app' ? ' Your own app and its data were removed.' : '';
  return { ...base, before, outcome: 'done', summary: `Installed the companion ${where}.${cost}` };
}

/** `--yes` is about purchases and writes. It never answers this. */
async function askToReplace({ prompter, output }: Context, situation: string): Promise<void> {
  const cost =
    'The companion needs that name, so the app must be removed, and its data will be lost.';
  if (!prompter) {
    throw new PlaybillError('refused', `${situation} ${cost}`, {
      hint: 'Add --replace-app to allow that (--yes is not enough), or use another device.',
    });
  }
  output.warn(`${situation} ${cost}`);
  if (await prompter.confirm('Remove your app from the device? Its data will be lost.')) return;
  throw new PlaybillError('declined', 'You answered no. The app was left alone.');
}
