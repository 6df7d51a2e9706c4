import type { OptionSpecs, OptionValues } from './options.js';

/** A profile usually settles these, so help lists them last. */
export const CONNECTION_OPTIONS = {
  key: { value: 'KEY', help: 'credentials: a file, or its JSON inline or in base64' },
  adc: { help: 'allow credentials from the cloud metadata server' },
  ledger: { value: 'WHERE', help: 'a SQLite file or a postgres:// URL' },
  apiUrl: { value: 'URL', help: "another root for Google's APIs; sends no credential" },
  timeout: { value: 'SECONDS', help: 'limit for each request (default: 30)' },
  rate: { value: 'N', help: "requests a minute (default: Google's quota)" },
} as const satisfies OptionSpecs;

export const GLOBAL_OPTIONS = {
  sandbox: { help: 'rehearse against the built-in sandbox' },
  package: { short: 'p', value: 'NAME', help: "the app's package name" },
  profile: { value: 'NAME', help: 'use a named set of settings' },
  json: { help: 'print one JSON object' },
  format: { value: 'FORMAT', choices: ['table', 'json', 'jsonl', 'csv'], help: 'output' },
  verbose: { help: 'trace requests on stderr, with secrets masked' },
  ...CONNECTION_OPTIONS,
} as const satisfies OptionSpecs;

/** Accepted anywhere on the line like the others, but listed only in the help of writes. */
export const WRITE_OPTIONS = {
  dryRun: { help: 'show the plan and change nothing' },
  yes: { short: 'y', help: 'do not ask; required without a terminal' },
  reason: { value: 'TEXT', help: 'why, for the ledger' },
} as const satisfies OptionSpecs;

export type GlobalFlags = OptionValues<typeof GLOBAL_OPTIONS & typeof WRITE_OPTIONS>;
export type Format = NonNullable<GlobalFlags['format']>;
