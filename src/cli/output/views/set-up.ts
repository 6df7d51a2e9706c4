import { formatMoney, type Money } from '../../../billing/money/money.js';
import { ledgerName } from '../../../ledger/engine/location.js';
import type { Check } from '../../../operations/doctor/check.js';
import { googleSaid } from '../../../support/errors.js';
import { count, listOf } from '../../../support/words.js';
import type { Guards } from '../../../writes/guards.js';
import { parseGuards } from '../../../writes/guards.js';
import type { Paths } from '../../settings/paths.js';
import type { Profile } from '../../settings/settings-file.js';
import { lines, type Field, type Style } from '../style.js';
import type { View } from '../view.js';

export interface ProfileSummary {
  profile: string;
  isDefault: boolean;
  /** "google", "sandbox" or an API URL. */
  target: string;
  packageName: string | null;
  /** The key's path. */
  key: string | null;
  /** A path, or a URL without its user and parameters. */
  ledger: string;
  guards: Guards;
}

/**
 * A profile as init left it.
 * @schema profile
 */
export interface SavedProfile extends ProfileSummary {
  /** False for a dry run. */
  saved: boolean;
  settingsFile: string;
  /** Empty with --no-check. */
  checks: Check[];
}

const STATUS_WIDTH = 9;
const NAME_WIDTH = 15;

export function describeCheck({ check, status, message, fix, error }: Check, style: Style): string {
  const { color } = style;
  const paint = {
    ok: color.green,
    warning: color.yellow,
    failed: color.red.bold,
    skipped: color.dim,
  };
  const word = status === 'failed' ? 'FAILED' : status;
  const indent = ' '.repeat(STATUS_WIDTH + NAME_WIDTH);
  const said = error && googleSaid(error);
  return lines(
    style.paragraph(
      status === 'skipped' ? color.dim(message) : message,
      paint[status](word.padEnd(STATUS_WIDTH)) + check.padEnd(NAME_WIDTH),
    ),
    said && color.dim(style.paragraph(said, indent)),
    fix && style.paragraph(`${color.bold('Fix:')} ${fix}`, indent),
  );
}

export const checkView: View<Check> = {
  csv: ['check', 'status', 'message', 'fix', 'error.code'],
  describe: describeCheck,
};

export const savedProfileView: View<SavedProfile> = {
  csv: ['profile', 'saved', 'isDefault', 'settingsFile', 'target', 'packageName', 'key', 'ledger'],
  describe(result, style) {
    const { profile, saved, isDefault, settingsFile } = result;
    const heading = saved ? style.color.green.bold('Saved') : 'Dry run: this would be';
    return lines(
      style.paragraph(
        `${heading} profile "${profile}"${isDefault ? ', to use when none is named' : ''}.`,
      ),
      style.fields([...profileFields(result), ['File', settingsFile]]),
    );
  },
};

export function summariseProfile(profile: Profile, paths: Paths) {
  return {
    target: profile.sandbox ? 'sandbox' : (profile.apiUrl ?? 'google'),
    packageName: profile.package ?? null,
    key: profile.key ?? null,
    ledger: ledgerName(profile.sandbox ? paths.sandboxLedger : (profile.ledger ?? paths.ledger)),
    guards: parseGuards(profile.guards ?? {}),
  };
}

export function profileFields({
  target,
  packageName,
  key,
  ledger,
  guards,
}: ProfileSummary): Field[] {
  const standIn = target === 'sandbox' ? 'the sandbox' : target;
  return [
    ['App', packageName],
    ['Talks to', target !== 'google' && `${standIn}, not Google`],
    ['Key', key],
    ['Ledger', ledger],
    ['Guards', describeGuards(guards) || 'none'],
  ];
}

export function describeGuards(guards: Guards): string {
  const upTo = (ceilings: Money[], what: string) =>
    ceilings.length > 0 && `at most ${listOf(ceilings.map(formatMoney), 'or')} ${what}`;
  return [
    guards.readOnly && 'read-only',
    guards.requireReason && 'a reason is required',
    upTo(guards.maxRefund, 'in one refund'),
    upTo(guards.maxBulkRefund, 'in one bulk run'),
    guards.maxBulkRows !== null && `at most ${count(guards.maxBulkRows, 'change')} in one bulk run`,
  ]
    .filter(Boolean)
    .join('; ');
}
