import { existsSync, readFileSync, realpathSync } from 'node:fs';
import * as z from 'zod/mini';
import { minorDigits } from '../../billing/money/money.js';
import { isKeyContent } from '../../play/credentials/key-text.js';
import { decodeText } from '../../support/text.js';
import { badInput, messageOf } from '../../support/errors.js';
import { isObject, parseJson } from '../../support/json.js';
import { writePrivateFile } from '../../support/private-files.js';

const SETTINGS_VERSION = 1;

const anyText = z.string('must be text');
const text = z.optional(anyText);
const flag = z.optional(z.boolean('must be true or false'));
const positive = z.number('must be a number').check(z.positive('must be above zero'));
const CEILING_FORM = 'must be an amount and a currency, such as "50.00 USD"';
const ceilings = z.optional(
  z
    .array(
      z.string(CEILING_FORM).check(z.refine(isCeiling, CEILING_FORM)),
      'must be a list, such as ["50.00 USD", "4000 INR"]',
    )
    .check(z.refine(hasEachCurrencyOnce, 'must name each currency once')),
);

// Strict, because a misspelt guard that was ignored would protect nobody.
const profileSchema = z.strictObject({
  package: text,
  key: z.optional(
    anyText.check(z.refine((key) => !isKeyContent(key), "must be a key's path, not its content")),
  ),
  adc: flag,
  ledger: z.optional(
    anyText.check(z.refine((url) => !holdsPassword(url), 'must hold no password; use PGPASSWORD')),
  ),
  sandbox: flag,
  apiUrl: text,
  timeout: z.optional(positive.check(z.lte(3600, 'must be in seconds, up to 3600'))),
  rate: z.optional(positive),
  operator: text,
  guards: z.optional(
    z.strictObject({
      readOnly: flag,
      requireReason: flag,
      maxRefund: ceilings,
      maxBulkRefund: ceilings,
      maxBulkRows: z.optional(positive.check(z.multipleOf(1, 'must be a whole number'))),
    }),
  ),
});

const settingsSchema = z.strictObject({
  version: z.literal(SETTINGS_VERSION, `must be ${SETTINGS_VERSION}`),
  defaultProfile: text,
  profiles: z.record(z.string(), profileSchema, 'must be an object of profiles by name'),
});

export type Profile = z.infer<typeof profileSchema>;
export type SettingsFile = z.infer<typeof settingsSchema>;

export function readSettingsFile(path: string): SettingsFile {
  if (!existsSync(path)) return { version: SETTINGS_VERSION, profiles: {} };
  const hint = 'Correct the file; docs/profiles.md describes it.';
  const source = readText(path);
  const content = parseJson(source);
  if (!isObject(content)) {
    throw badInput(`The settings in ${path} ${describeNonJson(source)}.`, hint);
  }
  if (typeof content.version === 'number' && content.version > SETTINGS_VERSION) {
    throw badInput(`The settings in ${path} come from a newer playbill.`, 'Upgrade playbill.');
  }
  const checked = z.safeParse(settingsSchema, content);
  if (checked.success) return checked.data;
  const faults = checked.error.issues.map((issue) =>
    issue.code === 'unrecognized_keys'
      ? `${[...issue.path, issue.keys.join(', ')].join('.')} is not a setting`
      : `${issue.path.join('.')} ${issue.code === 'invalid_type' && issue.expected === 'object' ? 'must be an object' : issue.message}`,
  );
  throw badInput(`The settings in ${path} are not valid.`, hint, faults);
}

export function writeSettingsFile(path: string, settings: SettingsFile): void {
  try {
    // Replacing a link would cut the file off from the dotfiles or the share that it lives in.
    const file = existsSync(path) ? realpathSync(path) : path;
    writePrivateFile(file, `${JSON.stringify(settings, null, 2)}\n`);
  } catch (error) {
    throw badInput(
      `Cannot save the settings: ${messageOf(error)}`,
      "Check the folder's permissions, or point PLAYBILL_HOME at a writable one.",
    );
  }
}

/** Whether a ledger's location is a URL with a password in it, escaped properly or not. */
export function holdsPassword(location: string): boolean {
  return /^\w+:\/\/([^/@:]*:[^]*@|.*[?&](ssl)?password=)/i.test(location);
}

function isCeiling(ceiling: string): boolean {
  const [, currency = ''] = /^\d{1,19}(?:\.\d{1,6})? ([A-Z]{3})$/.exec(ceiling) ?? [];
  return minorDigits(currency) !== undefined;
}

function hasEachCurrencyOnce(list: string[]): boolean {
  return new Set(list.map((ceiling) => ceiling.slice(-3))).size === list.length;
}

/** Only the line is taken from the parser's complaint, which may quote the file. */
function describeNonJson(source: string): string {
  if (source.trim() === '') return 'are empty';
  try {
    JSON.parse(source);
    return 'are not a JSON object';
  } catch (error) {
    const position = / at position (\d+)/.exec(messageOf(error))?.[1];
    const line = source.slice(0, Number(position)).split('\n').length;
    return `are not valid JSON${position ? ` at line ${line}` : ''}`;
  }
}

function readText(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (error) {
    throw badInput(
      `Cannot read the settings: ${messageOf(error)}`,
      "Check the file's permissions.",
    );
  }
}
