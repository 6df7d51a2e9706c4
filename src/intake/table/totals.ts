import { parseAmount, withoutFloatNoise } from '../../billing/money/amount.js';
import { minorDigits } from '../../billing/money/money.js';
import { looksLikeDate } from './header.js';
import type { Row } from './part.js';

const WORD =
  '(?:(?:grand|sub|net)[ -]?)?(?:totals?|sum|count|totale|totaal|totaux|gesamt(?:summe|ergebnis)?|(?:zwischen)?summe|suma|somme|toplam|jumlah|итого|всего|合計|総計|小計|合计|总计|합계|총계)';
const BARE_LABEL = new RegExp(`^${WORD} ?:?$`, 'i');
/** "Total", "EUR Total", "Total for May" and "(3 rows)", but not the customer "Total Wine". */
const LABEL = new RegExp(
  `^(?:\\S+ ){0,3}${WORD}$|^(?:\\S+ )?${WORD}(?: ?[:(=]| (?:\\d|\\w{2,3}$|(?:for|of|in|amount|sales|paid|orders|payments|refunds?|refunded|rows|général|general)(?: |:|$)))|^\\(?\\d+ (?:rows?|records?|orders?|payments?|transactions?)(?: affected| selected| in set .*)?\\)?\\.?$`,
  'i',
);
const FIGURE =
  /^[-−(]?(?:[A-Z]{3} ?|Rs\.? ?|[A-Z]{0,2}\p{Sc} ?)?-?\d[\d.,'’\s]*(?:[A-Z]{3}|\p{Sc})?\)?$/u;

interface Rows {
  rowCount: number;
  row(index: number): Row | null;
}

/**
 * Whether a row only sums up others. `keyColumns` are those that say what a row is about, such
 * as its id: a row of totals has at most its label there.
 */
export function isTotalsRow(
  table: Rows,
  index: number,
  row: Row,
  keyColumns: readonly number[],
): boolean {
  // Nearly every row of a file leaves here, at its first key.
  for (const column of keyColumns) {
    const key = withoutBold(row.cells[column] ?? '');
    if (key && !isLabel(key) && !isCount(key, row)) return false;
  }
  if (row.flaw) return false;
  const cells = row.cells.map(withoutBold);
  if (BARE_LABEL.test(cells.find(Boolean) ?? '')) return true;
  const words = wordsIn({ ...row, cells });
  if (words.length > 0)
    return words.length <= 2 && words.some(isLabel) && !words.some(looksLikeDate);
  // With no label, it may as well be a row that has lost its id. Its place or its sum must show it.
  const isLast = (at: number): boolean =>
    at >= table.rowCount || (at < index + 20 && isFiguresOnly(table.row(at)) && isLast(at + 1));
  const [neighbour] = rowsAbove(table, index);
  if (!neighbour) return index > 0 && isLast(index + 1);
  const columns = compareWithAbove(row, table, index);
  // Under a single row, an equal amount is just as likely a second purchase of the same thing.
  if (columns.some(({ own, sum, rows }) => own === sum && rows > 1)) return true;
  const isLarge = columns.some(({ own, most, rows }) => (rows > 1 ? own > most : own >= most));
  const mayBeSum = isLarge || row.marks?.[cells.findIndex(Boolean)]?.isUnsaved === true;
  return mayBeSum && wordsIn(neighbour).length >= 3 && isLast(index + 1);
}

/** Markdown puts stars around a bold label. */
function withoutBold(cell: string): string {
  return cell.startsWith('**') ? cell.replace(/^\*\*(.+)\*\*$/, '$1') : cell;
}

function isLabel(cell: string): boolean {
  return cell.length < 80 && LABEL.test(cell);
}

/** "Total,3,29.97" has the number of rows where the others have their id. */
function isCount(cell: string, { cells }: Row): boolean {
  return /^\d{1,7}$/.test(cell) && cells.some((other) => BARE_LABEL.test(withoutBold(other)));
}

/** The cells that are neither a figure nor a currency. A formula with no value is a figure. */
function wordsIn({ cells, marks }: Row): string[] {
  return cells.filter(
    (cell, column) =>
      cell !== '' &&
      !marks?.[column]?.isUnsaved &&
      (looksLikeDate(cell) || !FIGURE.test(cell)) &&
      minorDigits(cell.toUpperCase()) === undefined,
  );
}

function isFiguresOnly(row: Row | null): boolean {
  return row !== null && wordsIn(row).length === 0;
}

/** Upwards, as far as the last row of figures. */
function* rowsAbove(table: Rows, index: number): Generator<Row> {
  for (let at = index - 1; at >= 0; at--) {
    const row = table.row(at);
    if (!row || isFiguresOnly(row)) return;
    yield row;
  }
}

/** Each figure of a row, beside those above it that are in the currency it names, if any. */
function compareWithAbove({ cells }: Row, table: Rows, index: number) {
  const currency = cells.findIndex((cell) => minorDigits(cell.toUpperCase()) !== undefined);
  const columns = cells.flatMap((cell, column) => {
    const own = microsOf(cell);
    return own ? [{ column, own, sum: 0n, most: 0n, rows: 0 }] : [];
  });
  for (const above of rowsAbove(table, index)) {
    if (above.cells[currency] !== cells[currency]) continue;
    for (const figures of columns) {
      const micros = microsOf(above.cells[figures.column] ?? '') ?? 0n;
      figures.sum += micros;
      figures.rows++;
      if (micros > figures.most) figures.most = micros;
    }
  }
  return columns;
}

function microsOf(cell: string): bigint | null {
  try {
    return FIGURE.test(cell) ? parseAmount(withoutFloatNoise(cell)).micros : null;
  } catch {
    return null;
  }
}
