import { quoted } from '../../support/words.js';
import { UNSAVED_FORMULA, type Row } from './part.js';
import type { Table } from './table.js';

const MERGED_AMOUNT =
  'It is merged with the cell above, so the amount may be for each row or for both together. Give each row its own.';

/** An id as the sheet shows it: "INV-0007" for a 7 in that format, but 1001 for "1,001.00". */
export function shownText({ cells, marks }: Row, column: number): string {
  const stored = cells[column] ?? '';
  const shown = marks?.[column]?.shown;
  if (!shown || !/^\d+$/.test(stored)) return stored;
  const isFigure = /\p{Sc}|\dE[+-]\d|^[\d,]*[,.]\d+$/u.test(shown);
  return !isFigure && shown.replace(/\D/g, '').includes(stored) ? shown : stored;
}

/**
 * An amount with the `places` decimals of its currency, where the sheet stores more and shows
 * just those. A format that hides real cents, and shows 10 for 9.99, changes nothing.
 */
export function shownNumber({ cells, marks }: Row, column: number, places = 2): string {
  const stored = cells[column] ?? '';
  const shown = marks?.[column]?.shown;
  if (!shown) return stored;
  const [, sign = '', whole = '', fraction = ''] = /^(-?)(\d+)(?:\.(\d+))?$/.exec(stored) ?? [];
  const [, shownWhole = '', shownFraction = ''] = /(\d[\d,]*)(?:\.(\d+))?/.exec(shown) ?? [];
  const digits = shownWhole.replaceAll(',', '');
  // The format 0"."00 puts a point into a count of cents.
  const isPointed = shownFraction && !fraction && BigInt(digits + shownFraction) === BigInt(whole);
  if (isPointed && whole) return `${sign}${digits}.${shownFraction}`;
  if (fraction.length <= places || !shownWhole || shownFraction.length !== places) return stored;
  // A format can also divide by a thousand, which is no rounding.
  const rise = BigInt(digits + shownFraction) - BigInt(whole + fraction.slice(0, places));
  if (rise !== 0n && rise !== 1n) return stored;
  return sign + digits + (shownFraction && `.${shownFraction}`);
}

/** Why a workbook's cell cannot be used, whatever it holds. */
export function cellFault({ marks }: Row, column: number, isAmount = false): string | null {
  const mark = marks?.[column];
  if (mark?.isUnsaved) return UNSAVED_FORMULA;
  return isAmount && mark?.isMerged ? MERGED_AMOUNT : null;
}

/**
 * A spreadsheet that expects the month first turns 09/11 into 11 September, and leaves 23/11 as
 * text. Says so, if a column has both a date that may be swapped and such a text.
 */
export function halfConvertedDates(table: Table, column: number): string | null {
  if (!table.isWorkbook) return null;
  let converted: Row | undefined;
  let left: Row | undefined;
  for (const row of table.rows()) {
    const text = row.cells[column] ?? '';
    if (row.marks?.[column]?.isDate) {
      const [, month, day] = /^\d{4}-(\d\d)-(\d\d)/.exec(text) ?? [];
      if (Number(day) <= 12 && day !== month) converted ??= row;
    } else {
      const [, first, second] = /^(\d\d?)[-/.](\d\d?)[-/.]\d\d/.exec(text) ?? [];
      if (Number(first) > 12 || Number(second) > 12) left ??= row;
    }
    if (converted && left) {
      const example = ({ line, cells }: Row) => `${quoted(cells[column] ?? '')} on line ${line}`;
      return `A spreadsheet turned only part of the column ${quoted(table.columnName(column))} into dates, and may have swapped day and month in those: ${example(converted)} is a date, but ${example(left)} is text.`;
    }
  }
  return null;
}
