import { existsSync } from 'node:fs';
import { hostname, userInfo } from 'node:os';
import { dirname } from 'node:path';
import { checkPackageName } from '../../billing/purchase/package-name.js';
import { badInput } from '../../support/errors.js';
import { listOf, quoted } from '../../support/words.js';
import { parseGuards, type Guards } from '../../writes/guards.js';
import type { GlobalFlags } from '../core/global-options.js';
import type { Environment, Host } from '../core/host.js';
import { resolveLedger } from './ledger-location.js';
import { resolvePath, type Paths } from './paths.js';
import type { Profile } from './settings-file.js';

export type Target = { kind: 'google' } | { kind: 'sandbox' } | { kind: 'url'; url: string };

const LONGEST_TIMEOUT = 3600;

/** Flags, environment and profile, merged in that order of precedence. */
export interface Settings {
  profileName: string | null;
  target: Target;
  packageName: string | null;
  key: string | null;
  accessToken: string | null;
  allowMetadataServer: boolean;
  /** An absolute path, or a postgres:// URL that may hold a password. */
  ledger: string;
  timeoutMs: number;
  ratePerMinute: number | null;
  operator: string;
  guards: Guards;
}

export async function resolveSettings(
  host: Host,
  flags: GlobalFlags,
  paths: Paths,
): Promise<Settings> {
  refuseEmptyFlags(flags);
  const [name, profile] = await chooseProfile(flags.profile ?? host.env.PLAYBILL_PROFILE, paths);
  return settingsWith(host, flags, paths, name, profile);
}

/** An unset shell variable must not quietly select the default profile, key or ledger. */
export function refuseEmptyFlags(flags: GlobalFlags): void {
  const empty = (['profile', 'key', 'ledger'] as const).find((name) => flags[name]?.trim() === '');
  if (empty) throw badInput(`--${empty} is empty.`, 'Give it a value, or leave it out.');
}

/** The settings under a given profile, which need not be saved yet. */
export function settingsWith(
  host: Host,
  flags: GlobalFlags,
  paths: Paths,
  profileName: string | null,
  profile: Profile,
): Settings {
  const { env } = host;
  // Paths in a profile start from the settings file: one ledger, whichever folder a command runs in.
  const besideSettings = { env, platform: host.platform, cwd: dirname(paths.settings) };
  const target = chooseTarget(flags, env, profile);
  // A profile describes the real app and the team's ledger; the sandbox has its own of each.
  const inSandbox = target.kind === 'sandbox';
  const packageName = flags.package ?? (env.PLAYBILL_PACKAGE || (!inSandbox && profile.package));
  const named = flags.ledger || (!inSandbox && env.PLAYBILL_LEDGER?.trim() && env.PLAYBILL_LEDGER);
  const ownLedger = () =>
    profile.ledger ? resolveLedger(besideSettings, profile.ledger) : paths.ledger;
  const profileKey = profile.key && resolvePath(besideSettings, profile.key);
  return {
    profileName,
    target,
    packageName: typeof packageName === 'string' ? checkPackageName(packageName) : null,
    key: flags.key ?? (env.PLAYBILL_KEY || profileKey || null),
    accessToken: (flags.key === undefined && env.PLAYBILL_ACCESS_TOKEN?.trim()) || null,
    allowMetadataServer: flags.adc || profile.adc === true,
    ledger: named ? resolveLedger(host, named) : inSandbox ? paths.sandboxLedger : ownLedger(),
    timeoutMs:
      1000 *
      (positiveNumber('--timeout', flags.timeout, LONGEST_TIMEOUT, 'seconds') ??
        profile.timeout ??
        30),
    ratePerMinute:
      positiveNumber('--rate', flags.rate, 1e9, 'requests a minute') ?? profile.rate ?? null,
    operator: env.PLAYBILL_OPERATOR || profile.operator || systemOperator(env),
    guards: parseGuards(profile.guards ?? {}),
  };
}

async function chooseProfile(
  asked: string | undefined,
  paths: Paths,
): Promise<[name: string | null, profile: Profile]> {
  if (!asked && !existsSync(paths.settings)) return [null, {}];
  const { readSettingsFile } = await import('./settings-file.js');
  const { profiles, defaultProfile } = readSettingsFile(paths.settings);
  const name = asked || defaultProfile;
  if (!name) return [null, {}];
  const profile = Object.hasOwn(profiles, name) ? profiles[name] : undefined;
  if (profile) return [name, profile];
  const known = Object.keys(profiles);
  const hint = known.length > 0 ? `Choose ${listOf(known, 'or')}, or create it` : 'Create it';
  throw badInput(
    `There is no profile ${quoted(name)}.`,
    `${hint} with playbill init --profile NAME.`,
  );
}

export function chooseTarget(flags: GlobalFlags, env: Environment, profile: Profile): Target {
  const sandboxInEnv = !/^(|0|false|no|off)$/i.test(env.PLAYBILL_SANDBOX?.trim() ?? '');
  const levels = [
    { sandbox: flags.sandbox, url: flags.apiUrl },
    { sandbox: sandboxInEnv, url: env.PLAYBILL_API_URL || undefined },
    { sandbox: profile.sandbox, url: profile.apiUrl },
  ];
  for (const { sandbox, url } of levels) {
    if (sandbox && url !== undefined) {
      throw badInput('Both the sandbox and an API URL are set.', 'Use --sandbox or --api-url.');
    }
    if (sandbox) return { kind: 'sandbox' };
    if (url !== undefined) return { kind: 'url', url: checkApiUrl(url) };
  }
  return { kind: 'google' };
}

function checkApiUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : null;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search) {
    throw badInput(
      'The API URL must be a plain http or https address, without a password or a query.',
      'For example: --api-url http://127.0.0.1:8080',
    );
  }
  return url.origin + url.pathname.replace(/\/+$/, '');
}

function positiveNumber(
  flag: string,
  text: string | undefined,
  most: number,
  unit: string,
): number | null {
  if (text === undefined) return null;
  const value = /^\d+(\.\d+)?$/.test(text) ? Number(text) : 0;
  if (value > 0 && value <= most) return value;
  throw badInput(
    `${flag} cannot be ${quoted(text)}.`,
    `Give a number of ${unit}, above 0 and up to ${most}.`,
  );
}

function systemOperator(env: Environment): string {
  const fromEnvironment = env.GITHUB_ACTOR || env.GITLAB_USER_LOGIN || env.USER || env.USERNAME;
  try {
    return `${fromEnvironment || userInfo().username}@${hostname()}`;
  } catch {
    // A container may run under a user id that has no name.
    return `unknown@${hostname()}`;
  }
}
