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
  /** The columns that always have decimals in the narrowest rows, where nothing was split. */
  private readonly decimals: number[];
  /** Columns of free text that never hold anything but two digits. */
  private readonly onlyCents: number[];
  private readonly shortRows: number;

  /** With no `sample`, only a value beyond the last column counts. */
  constructor(
    private readonly header: readonly string[],
    sample: readonly Row[],
    private readonly delimiter: string | null,
  ) {
    const sound = sample.filter(({ width }) => width === header.length);
    const sortsIn = (column: number) => new Set(sound.map((row) => sortOf(row.cells[column])));
    this.sorts = sound.length > 0 ? header.map((_, column) => sortsIn(column)) : null;
    this.freeText = header.flatMap((name, column) =>
      sample.length > 0 && FREE_TEXT.test(name) ? [column] : [],
    );
    this.narrowest = Math.min(header.length, ...sample.map(({ width }) => width));
    this.shortRows = sample.filter(({ width }) => width < header.length).length;
    const narrow = sample.filter(({ width }) => width === this.narrowest);
    this.decimals = [...header.keys()].filter(
      (column) =>
        narrow.length > 0 && narrow.every((row) => sortOf(row.cells[column]) === 'decimal'),
    );
    this.onlyCents = this.freeText.filter((column) =>
      sample.every(({ cells }) => /^\d\d$/.test(cells[column] ?? '')),
    );
  }

  flawOf({ cells, width }: Row, isLast: boolean): string | null {
    const { header, sorts } = this;
    if (width > header.length) {
      // An empty cell too many may be a spare delimiter, or an empty column that was pushed out.
      const isOdd = (cell: string, column: number) =>
        cell !== '' && (column >= header.length || sorts?.[column]?.has(sortOf(cell)) === false);
      if (cells.some(isOdd)) {
        return `It has ${count(width, 'cell')}, but the header has ${header.length}. ${FIX}`;
      }
    }
    if (isLast && this.endsInsideNumber(cells, width)) {
      return `It stops at ${quoted(cells[width - 1] ?? '')}, so the file may be cut off. Export it again, or add the missing cells.`;
    }
    if (this.delimiter !== ',') return null;
    const isWide = width > this.narrowest;
    const afterDecimals =
      width === this.narrowest + 1 ? this.decimals.map((column) => column + 1) : [];
    for (const column of [...this.freeText, ...afterDecimals]) {
      const isSuspect =
        (isWide && this.freeText.includes(column)) || this.onlyCents.includes(column);
      const rest = isSuspect ? /^(\d\d|\d{3}(\.\d+)?)$/ : /^\d{3}\.\d\d$/;
      const [before = '', cell = ''] = [cells[column - 1], cells[column]];
      if (
        rest.test(cell) &&
        /^\D{0,4}\d{1,3}(\.\d{3})*$/.test(before) &&
        (before !== '0' || cell.length === 2)
      ) {
        return `${quoted(`${before},${cell}`)} may be one number, but it fills two cells. ${FIX}`;
      }
    }
    return null;
  }

  /** The only short row, whose last value lacks the decimals that its column always has. */
  private endsInsideNumber(cells: readonly string[], width: number): boolean {
    const usual = this.sorts?.[width - 1];
    if (width >= this.header.length || this.shortRows > 1 || usual?.size !== 1) return false;
    return (
      usual.has('decimal') && !/[.,]\d\d/.test(cells[width - 1] ?? '') && cells[width - 1] !== ''
    );
  }
}

function sortOf(cell = ''): string {
  if (looksLikeDate(cell)) return 'date';
  if (/^\D{0,4}\d+$/.test(cell)) return 'whole number';
  if (/^\D{0,4}\d[\d.,]*$/.test(cell)) return 'decimal';
  return cell && 'text';
}
