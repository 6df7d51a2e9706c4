import { existsSync, readFileSync } from 'node:fs';
import * as z from 'zod/mini';
import { decodeText } from '../support/text.js';
import { badInput, messageOf } from '../support/errors.js';
import { isObject, parseJson } from '../support/json.js';
import { writePrivateFile } from '../support/private-files.js';

const SETTINGS_VERSION = 1;

const text = z.optional(z.string('must be text'));
const flag = z.optional(z.boolean('must be true or false'));
const positive = z.optional(z.number('must be a number').check(z.positive('must be above zero')));
const CEILING_FORM = 'must be an amount and a currency, such as "50.00 USD"';
const ceilings = z.optional(
  z.array(
    z.string(CEILING_FORM).check(z.regex(/^\d{1,19}(\.\d{1,6})? [A-Z]{3}$/, CEILING_FORM)),
    'must be a list, such as ["50.00 USD", "4000 INR"]',
  ),
);

// Strict, because a misspelt guard that was ignored would protect nobody.
const profileSchema = z.strictObject({
  package: text,
  key: text,
  adc: flag,
  ledger: text,
  sandbox: flag,
  apiUrl: text,
  timeout: positive,
  rate: positive,
  operator: text,
  guards: z.optional(
    z.strictObject({
      readOnly: flag,
      requireReason: flag,
      maxRefund: ceilings,
      maxBulkRefund: ceilings,
      maxBulkRows: positive,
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
  const hint = 'Correct the file; docs/connecting.md describes it.';
  const content = parseJson(readText(path));
  if (!isObject(content)) throw badInput(`The settings in ${path} are not valid JSON.`, hint);
  if (typeof content.version === 'number' && content.version > SETTINGS_VERSION) {
    throw badInput(`The settings in ${path} come from a newer playbill.`, 'Upgrade playbill.');
  }
  const checked = z.safeParse(settingsSchema, content);
  if (checked.success) return checked.data;
  const faults = checked.error.issues.map((issue) =>
    issue.code === 'unrecognized_keys'
      ? `${[...issue.path, issue.keys.join(', ')].join('.')} is not a setting`
      : `${issue.path.join('.')} ${issue.message}`,
  );
  throw badInput(`The settings in ${path} are not valid.`, hint, faults);
}

export function writeSettingsFile(path: string, settings: SettingsFile): void {
  writePrivateFile(path, `${JSON.stringify(settings, null, 2)}\n`);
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
