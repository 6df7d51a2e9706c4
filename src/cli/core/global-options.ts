import type { OptionSpecs, OptionValues } from './options.js';

/** A profile usually settles these, so help lists them last. */
export const CONNECTION_OPTIONS = {
  key: { value: 'KEY', help: 'your Google key: a file, its JSON, or its JSON in base64' },
  adc: { help: 'allow credentials from the cloud metadata server' },
  ledger: { value: 'WHERE', help: 'a SQLite file or a postgres:// URL' },
  apiUrl: { value: 'URL', help: 'send requests here, not to Google, and without credentials' },
  timeout: { value: 'SECONDS', help: 'how long to wait for each request (default: 30)' },
  rate: { value: 'N', help: "the most requests in a minute (default: Google's quota)" },
} as const satisfies OptionSpecs;

export const GLOBAL_OPTIONS = {
  sandbox: { help: 'use the built-in sandbox instead of Google Play' },
  package: { short: 'p', value: 'NAME', help: "the app's package name" },
  profile: { value: 'NAME', help: 'use a profile that playbill init saved' },
  json: { help: 'print one JSON object' },
  format: { value: 'FORMAT', choices: ['table', 'json', 'jsonl', 'csv'], help: 'output' },
  verbose: {
    help: "show each request on stderr, with secrets masked, and add micros and Google's own error text",
  },
  ...CONNECTION_OPTIONS,
} as const satisfies OptionSpecs;

/** Accepted anywhere on the line like the others, but listed only in the help of writes. */
export const WRITE_OPTIONS = {
  dryRun: { help: 'show the plan and change nothing' },
  yes: { short: 'y', help: 'do not ask for confirmation; required in a script' },
  reason: { value: 'TEXT', help: 'why you are doing this; the ledger records it' },
} as const satisfies OptionSpecs;

export type GlobalFlags = OptionValues<typeof GLOBAL_OPTIONS & typeof WRITE_OPTIONS>;
export type Format = NonNullable<GlobalFlags['format']>;
