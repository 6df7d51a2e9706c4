import { checkPackageName } from '../../../billing/purchase/package-name.js';
import type { Check } from '../../../operations/doctor/check.js';
import { hasCredentials } from '../../../play/credentials/find-credentials.js';
import { badInput, EXIT, PlaybillError } from '../../../support/errors.js';
import { quoted, shellWord } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { validatorFor, type Prompter } from '../../core/prompter.js';
import { describeCheck, savedProfileView, summariseProfile } from '../../output/views/set-up.js';
import { diagnoseSettings } from '../../settings/diagnose.js';
import { credentialSources } from '../../settings/open-session.js';
import type { Profile } from '../../settings/settings-file.js';
import { readSettingsFile, writeSettingsFile } from '../../settings/settings-file.js';
import { refuseEmptyFlags, settingsWith, type Settings } from '../../settings/settings.js';
import { applyFlags, keyPath, PROFILE_OPTIONS } from './profile-changes.js';

export default defineCommand({
  description:
    'Asks for your app and your key, tests them, and saves them as a profile. The profile contains the path of the key, never the key itself.\n\nIn a script, give --package and --key. Use --profile to name the profile. playbill also saves --ledger, --adc, --timeout and --rate. If you run init again, it changes only the settings that you give.',
  options: {
    ...PROFILE_OPTIONS,
    default: {
      help: 'use this profile when you name none; your first profile becomes the default by itself',
    },
    reset: { help: "clear the profile's old settings first, including its guards" },
    noCheck: { help: 'save without testing, for example while you wait for a new permission' },
  },
  effect: 'changes-local',
  hasDryRun: true,
  examples: [
    ['playbill init -p com.example.app', 'Save the app; on a terminal, it asks for the key'],
    [
      'playbill init --profile desk -p com.example.app --require-reason --max-refund 50USD',
      'A profile with guards for a support desk',
    ],
  ],
  async run(context, _args, options) {
    const { flags, paths, host, output } = context;
    refuseEmptyFlags(flags);
    const file = readSettingsFile(paths.settings);
    const name = flags.profile ?? (host.env.PLAYBILL_PROFILE || file.defaultProfile || 'default');
    const stored = Object.hasOwn(file.profiles, name) ? file.profiles[name] : undefined;
    if (!stored) checkProfileName(name);
    const earlier = options.reset ? null : (stored ?? null);
    const settingsOf = (profile: Profile) => settingsToTry(context, name, profile);

    const drafted = applyFlags(context, earlier, options);
    const prompter = flags.yes ? null : context.prompter;
    // Someone who names a change wants that change, not the questions again.
    const asksAgain = JSON.stringify(drafted) === JSON.stringify(stored) && !options.default;
    const profile = await askForMissing(context, drafted, settingsOf(drafted), prompter, asksAgain);
    const settings = settingsOf(profile);
    const checks = options.noCheck ? [] : await checkSettings(context, settings, prompter);

    // A file may leave the default out on purpose, so that a profile must always be named.
    const isFirst = Object.keys(file.profiles).length === 0;
    const isDefault = options.default || isFirst || name === (file.defaultProfile || 'default');
    if (!flags.dryRun) {
      // Read again: the questions may have taken a while.
      const { profiles, ...rest } = readSettingsFile(paths.settings);
      writeSettingsFile(paths.settings, {
        ...rest,
        ...(isDefault && { defaultProfile: name }),
        profiles: { ...profiles, [name]: profile },
      });
    }
    await output.print(savedProfileView, [
      {
        profile: name,
        saved: !flags.dryRun,
        isDefault,
        settingsFile: paths.settings,
        ...summariseProfile(profile, paths),
        checks,
      },
    ]);
    if (settings.target.kind !== 'google' && !profile.sandbox && !profile.apiUrl) {
      output.warn(
        'This profile still talks to Google, but this run was pointed at a stand-in, so nothing was tried against Google. Run playbill doctor without --sandbox, --api-url or their variables.',
      );
    }
    if (!flags.dryRun) {
      const named = isDefault ? '' : ` --profile ${shellWord(name)}`;
      output.show(`playbill${named} inspect ORDER_ID`, (line) => `Next: ${line}`);
    }
    return EXIT.ok;
  },
});

function checkProfileName(name: string): void {
  if (/^[\p{L}\d][\p{L}\p{M}\d_.-]{0,63}$/u.test(name)) return;
  throw badInput(
    `${quoted(name)} cannot name a profile.`,
    'Use letters, digits, dots, hyphens and underscores.',
  );
}

/** What is about to be saved is what gets tried, even where the environment would override it. */
function settingsToTry({ host, flags, paths }: Context, name: string, profile: Profile): Settings {
  const env = {
    ...host.env,
    ...(profile.package && { PLAYBILL_PACKAGE: undefined }),
    ...(profile.key && { PLAYBILL_KEY: undefined, PLAYBILL_ACCESS_TOKEN: undefined }),
    ...(profile.ledger && { PLAYBILL_LEDGER: undefined }),
  };
  return settingsWith({ ...host, env }, flags, paths, name, profile);
}

/** Asks for the app and the key where they are missing or under review. */
async function askForMissing(
  context: Context,
  drafted: Profile,
  settings: Settings,
  prompter: Prompter | null,
  asksAgain: boolean,
): Promise<Profile> {
  const profile = { ...drafted };
  const { flags } = context;
  const known = profile.package ?? settings.packageName ?? undefined;
  if (settings.target.kind === 'sandbox') return profile;
  if (!prompter) {
    if (known) return { package: known, ...profile };
    throw badInput('No app is named, and there is nobody to ask.', 'Add --package com.your.app.');
  }
  if (!profile.package || (asksAgain && flags.package === undefined)) {
    const check = validatorFor(checkPackageName);
    const answer = await prompter.ask("The app's package name:", { initial: known, check });
    profile.package = checkPackageName(answer);
  }
  const keyIsOpen = (!profile.key && !profile.adc) || (asksAgain && flags.key === undefined);
  if (settings.target.kind === 'google' && keyIsOpen) {
    const optional = hasCredentials(credentialSources(context, settings)) && !profile.key;
    profile.key = await askForKey(context, prompter, profile.key, optional);
  }
  return profile;
}

async function askForKey(
  context: Context,
  prompter: Prompter,
  initial: string | undefined,
  optional: boolean,
): Promise<string | undefined> {
  context.output.note(
    optional
      ? 'Other Google credentials are already set here. Leave the key empty to use them.'
      : 'The key is a JSON file from Cloud console > Service accounts > Keys.',
  );
  const parse = (answer: string) => {
    const path = asTyped(answer, context.host.platform);
    if (path !== '') return keyPath(context, path);
    if (optional) return undefined;
    throw badInput('A key is needed.', 'Type its path, or drag the file into this window.');
  };
  return parse(
    await prompter.ask('Path of the key file:', { initial, check: validatorFor(parse) }),
  );
}

/** A terminal quotes or escapes the path of a file that is dragged onto it. */
function asTyped(answer: string, platform: NodeJS.Platform): string {
  const path = answer.trim().replace(/^(?:& )?(["'])(.*)\1$/, '$2');
  return platform === 'win32' ? path : path.replace(/\\([ ()&'])/g, '$1');
}

/** Throws unless all passed, or the operator wants it saved all the same. */
async function checkSettings(context: Context, settings: Settings, prompter: Prompter | null) {
  const checks: Check[] = [];
  for await (const check of diagnoseSettings(context, settings)) {
    checks.push(check);
    if (check.status !== 'skipped') context.output.show(check, describeCheck);
  }
  context.output.note('');
  const { check, error } = checks.find(({ status }) => status === 'failed') ?? {};
  if (!error || (await prompter?.confirm('Save the profile anyway?'))) return checks;
  throw new PlaybillError(error.code, `Nothing was saved, as the ${check ?? ''} check failed.`, {
    details: [error.message],
    hint: 'Fix that and run it again, or add --no-check to save the profile as it is.',
  });
}
