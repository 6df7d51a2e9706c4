import { count, quoted } from '../../support/words.js';
import { looksLikeDate } from './header.js';
import type { Row } from './part.js';

const FIX = 'Put quotes around a value that holds the delimiter.';
const FREE_TEXT = /note|comment|memo|remark|descr/i;

/** Finds the rows in which an unquoted "1,499.00" has moved later values into the wrong column. */
export class ShiftedRows {
  /** For each column, the sorts of value that it has in rows as wide as the header. */
  private readonly sorts: Set<string>[] | null;
  private readonly freeText: number[];
  private readonly narrowest: number;

  /** With no `sample`, only a value beyond the last column counts. */
  constructor(
    private readonly header: readonly string[],
    sample: readonly Row[],
  ) {
    const sound = sample.filter(({ width }) => width === header.length);
    const sortsIn = (column: number) => new Set(sound.map((row) => sortOf(row.cells[column])));
    this.sorts = sound.length > 0 ? header.map((_, column) => sortsIn(column)) : null;
    this.freeText = header.flatMap((name, column) =>
      sample.length > 0 && FREE_TEXT.test(name) ? [column] : [],
    );
    this.narrowest = Math.min(header.length, ...sample.map(({ width }) => width));
  }

  flawOf({ cells, width }: Row): string | null {
    const { header, sorts } = this;
    if (width > header.length) {
      // An empty cell too many may be a spare delimiter, or an empty column that was pushed out.
      const isOdd = (cell: string, column: number) =>
        cell !== '' && (column >= header.length || sorts?.[column]?.has(sortOf(cell)) === false);
      if (cells.some(isOdd)) {
        return `It has ${count(width, 'cell')}, but the header has ${header.length}. ${FIX}`;
      }
    }
    const rest = width > this.narrowest ? /^(\d\d|\d{3}(\.\d+)?)$/ : /^\d{3}\.\d\d$/;
    for (const column of this.freeText) {
      const [before = '', cell = ''] = [cells[column - 1], cells[column]];
      if (rest.test(cell) && /^\D{0,4}\d{1,3}(\.\d{3})*$/.test(before)) {
        return `${quoted(`${before},${cell}`)} may be one number, but it fills two cells. ${FIX}`;
      }
    }
    return null;
  }
}

function sortOf(cell = ''): string {
  if (looksLikeDate(cell)) return 'date';
  if (/^\D{0,4}\d+$/.test(cell)) return 'whole number';
  if (/^\D{0,4}\d[\d.,]*$/.test(cell)) return 'decimal';
  return cell && 'text';
}
