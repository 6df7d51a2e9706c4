import { badInput, type PlaybillError } from '../../support/errors.js';
import { count } from '../../support/words.js';
import { MEBIBYTE } from '../read-input.js';

export const LIMITS = {
  /** Of the file, and of each thing unpacked from it. */
  bytes: 512 * MEBIBYTE,
  rows: 2_000_000,
  columns: 2000,
  rowLength: 1_000_000,
  fieldLength: 100_000,
  /** Sheets of a workbook, files in a zip, or lists in a JSON object. */
  parts: 100,
};

/** How far down the header may stand. */
export const HEAD_ROWS = 50;

const SPLIT = 'Split it into several files, and run the command on each.';

export function tooLarge(name: string): PlaybillError {
  return badInput(`${name} is larger than ${LIMITS.bytes / MEBIBYTE} MiB.`, SPLIT);
}

export function tooMany(name: string, what: 'rows' | 'columns' | 'parts'): PlaybillError {
  const hint = what === 'rows' ? SPLIT : `Export only the ${what} that are needed.`;
  return badInput(`${name} has more than ${count(LIMITS[what], what, what)}.`, hint);
}

export function tooLong(name: string, line: number, what: 'row' | 'field'): PlaybillError {
  const limit = count(LIMITS[`${what}Length`], 'character');
  return badInput(
    `Line ${line} of ${name} has a ${what} of more than ${limit}.`,
    'Look there for a quotation mark that is never closed, and check that the file is a table.',
  );
}
