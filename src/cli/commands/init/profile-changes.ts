import { formatMoney } from '../../../billing/money/money.js';
import { parsePrice } from '../../../billing/money/price.js';
import { checkPackageName } from '../../../billing/purchase/package-name.js';
import { isKeyContent } from '../../../play/credentials/key-text.js';
import { checkPrivateKey, loadKey } from '../../../play/credentials/key.js';
import { badInput } from '../../../support/errors.js';
import { quoted } from '../../../support/words.js';
import type { OptionSpecs, OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { holdsPassword, type Profile } from '../../settings/settings-file.js';
import { resolveLedger } from '../../settings/ledger-location.js';
import { chooseTarget } from '../../settings/settings.js';

export const PROFILE_OPTIONS = {
  readOnly: { help: 'guard: refuse to change anything at Google' },
  requireReason: { help: 'guard: refuse any change that has no --reason' },
  maxRefund: {
    value: 'AMOUNT',
    repeatable: true,
    help: 'guard: the largest refund allowed, such as 50USD; repeat it for each currency',
  },
  maxBulkRefund: {
    value: 'AMOUNT',
    repeatable: true,
    help: 'guard: the largest total that one bulk run may refund; repeat it for each currency',
  },
  maxBulkRows: { value: 'N', help: 'guard: the most changes that one bulk run may make' },
  operator: { value: 'NAME', help: 'your name in the ledger (default: user@host)' },
} as const satisfies OptionSpecs;

type ProfileOptions = OptionValues<typeof PROFILE_OPTIONS>;

/** The profile with whatever the flags set. What they do not mention stays as it was. */
export function applyFlags(context: Context, earlier: Profile | null, options: ProfileOptions) {
  const { flags } = context;
  const guards = { ...earlier?.guards, ...guardsFrom(options) };
  const changes: Profile = definedOnly({
    package: flags.package === undefined ? undefined : checkPackageName(flags.package),
    key: flags.key && keyPath(context, flags.key),
    adc: flags.adc || undefined,
    ledger: flags.ledger && ledgerLocation(context, flags.ledger),
    timeout: flags.timeout === undefined ? undefined : Number(flags.timeout),
    rate: flags.rate === undefined ? undefined : Number(flags.rate),
    operator: options.operator?.trim() || undefined,
    guards: Object.keys(guards).length > 0 ? guards : undefined,
  });
  // Rehearsing `init` must not turn a profile that talks to Google into one that does not.
  const talksToGoogle = earlier && !earlier.sandbox && !earlier.apiUrl;
  const target = chooseTarget(flags, context.host.env, {});
  // Whatever the checks ran against is remembered, so that an untried key is never taken for tried.
  const standIn =
    talksToGoogle || target.kind === 'google'
      ? {}
      : {
          sandbox: target.kind === 'sandbox' || undefined,
          apiUrl: target.kind === 'url' ? target.url : undefined,
        };
  return definedOnly<Profile>({ ...earlier, ...changes, ...standIn });
}

/** The absolute path of a key file that can be used. Throws for anything else. */
export function keyPath(context: Context, given: string): string {
  if (isKeyContent(given)) {
    throw badInput(
      "A profile holds a key's path, never the key itself.",
      'Save the key as a file and give its path; or leave it out, and set PLAYBILL_KEY for each run.',
    );
  }
  const key = loadKey(given, '--key', (path) => context.resolvePath(path));
  checkPrivateKey(key);
  if (key.file && !/^\/(dev|proc)\//.test(key.file)) return key.file;
  throw badInput('That key will not be there next time.', 'Give the path of an ordinary file.');
}

function ledgerLocation(context: Context, given: string): string {
  if (!holdsPassword(given)) return resolveLedger(context.host, given);
  throw badInput(
    'A profile holds no database password.',
    'Leave it out of the URL, and put it in PGPASSWORD.',
  );
}

function guardsFrom(options: ProfileOptions): Profile['guards'] {
  const { maxBulkRows } = options;
  if (maxBulkRows !== undefined && !/^[1-9]\d{0,8}$/.test(maxBulkRows)) {
    throw badInput(
      `--max-bulk-rows cannot be ${quoted(maxBulkRows)}.`,
      'Give a whole number above 0.',
    );
  }
  return definedOnly({
    readOnly: options.readOnly || undefined,
    requireReason: options.requireReason || undefined,
    maxRefund: ceilings('--max-refund', options.maxRefund),
    maxBulkRefund: ceilings('--max-bulk-refund', options.maxBulkRefund),
    maxBulkRows: maxBulkRows === undefined ? undefined : Number(maxBulkRows),
  });
}

function ceilings(flag: string, given: string[]): string[] | undefined {
  const amounts = given.map((text) => parsePrice(flag, text));
  if (new Set(amounts.map(({ currency }) => currency)).size < amounts.length) {
    throw badInput(`${flag} names a currency twice.`, 'Give one ceiling for each currency.');
  }
  return amounts.length > 0 ? amounts.map(formatMoney) : undefined;
}

function definedOnly<T extends object>(values: T): T {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as T;
}
