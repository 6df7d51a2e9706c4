import type { OptionSpecs, OptionValues } from '../core/command.js';

/** The options of every command that works through a file. */
export const FILE_OPTIONS = {
  out: { value: 'FILE', help: "write each row's outcome to a .csv, .json or .jsonl file" },
  skipInvalid: { help: 'go on without the bad rows of the file' },
  sheet: { value: 'NAME', help: 'the sheet, or the file in a zip, if several would do' },
  encoding: { value: 'NAME', help: "the file's code page, such as windows-1251" },
} as const satisfies OptionSpecs;

export type FileOptions = OptionValues<typeof FILE_OPTIONS>;
