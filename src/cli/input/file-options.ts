import type { OptionSpecs, OptionValues } from '../core/command.js';

/** The options of every command that works through a file. */
export const FILE_OPTIONS = {
  out: { value: 'FILE', help: "write each row's outcome to a .csv, .json or .jsonl file" },
  skipInvalid: { help: "skip the file's bad rows, and continue with the others" },
  sheet: { value: 'NAME', help: 'which sheet of a workbook, or which file in a zip, to read' },
  encoding: { value: 'NAME', help: "the file's text encoding, such as windows-1251" },
} as const satisfies OptionSpecs;

export type FileOptions = OptionValues<typeof FILE_OPTIONS>;
