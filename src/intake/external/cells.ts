import { lettersOf } from '../../billing/external/fields.js';
import { parseAmount, withoutFloatNoise, type DecimalMark } from '../../billing/money/amount.js';
import { minorDigits } from '../../billing/money/money.js';
import { problemOf } from '../../support/errors.js';
import { isObject, parseJson } from '../../support/json.js';
import { shownNumber, shownText } from '../table/cells.js';
import type { Row } from '../table/part.js';
import type { ImportField } from './column-names.js';
import type { Column, Layout } from './reading.js';

/** What databases and spreadsheets write for a missing value. None is longer than four characters. */
const EMPTY_VALUE = /^(|null|none|n\/a|#n\/a|nan|\\n|[-–—])$/i;
const IDS = new Set<ImportField>(['id', 'renews', 'refunds', 'refundId', 'downloadId']);
const FIGURES = new Set<ImportField>(['preTax', 'tax', 'gross', 'taxRate']);

export type RowKind = 'payment' | 'renewal' | 'trial' | 'migration' | 'refund' | 'full-refund';

/** Values of the type column that say what kind of row it is, and not what was sold. */
const KINDS = new Map<string, RowKind>([
  ['renewal', 'renewal'],
  ['topup', 'renewal'],
  ['freetrial', 'trial'],
  ['trial', 'trial'],
  ['migration', 'migration'],
  ['migrated', 'migration'],
  ['refund', 'refund'],
  ['partialrefund', 'refund'],
  ['fullrefund', 'full-refund'],
]);

export function cellOf({ cells }: Row, { index, member }: Column): string {
  const cell = cells[index] ?? '';
  if (member === null) return cell;
  const object = parseJson(cell);
  const value = isObject(object) ? object[member] : null;
  if (typeof value === 'number') return Math.abs(value) < 2 ** 53 ? String(value) : '';
  return typeof value === 'string' ? value.trim() : '';
}

export function filledCell(row: Row, column: Column | undefined): string | undefined {
  if (!column) return undefined;
  const cell = cellOf(row, column);
  return cell.length <= 4 && EMPTY_VALUE.test(cell) ? undefined : cell;
}

/** A field's text, as the sheet shows it and without a float's noise. */
export function valueOf(row: Row, layout: Layout, field: ImportField): string | undefined {
  const column = layout.columns[field];
  const cell = filledCell(row, column);
  if (!column || cell === undefined) return layout.fixed[field] || undefined;
  if (!row.marks?.[column.index]?.shown) return FIGURES.has(field) ? withoutFloatNoise(cell) : cell;
  if (IDS.has(field)) return shownText(row, column.index);
  if (!FIGURES.has(field) || field === 'taxRate') return cell;
  return withoutFloatNoise(shownNumber(row, column.index, minorDigits(currencyOf(row, layout))));
}

export function currencyOf(row: Row, layout: Layout): string {
  return valueOf(row, layout, 'currency')?.toUpperCase() ?? '';
}

/** The row's time, joined to its day if the file keeps that in a column of its own. */
export function timeOf(row: Row, layout: Layout): string | undefined {
  const time = valueOf(row, layout, 'time');
  const date = valueOf(row, layout, 'date');
  return date && time && isClockOnly(time) ? `${date} ${time}` : (time ?? date);
}

export function isClockOnly(time: string): boolean {
  return /^\d\d?:\d\d/.test(time);
}

export function kindNamed(type: string): RowKind | undefined {
  return KINDS.get(lettersOf(type));
}

export function kindOf(row: Row, layout: Layout): RowKind {
  const kind = kindNamed(valueOf(row, layout, 'type') ?? '');
  return kind ?? (valueOf(row, layout, 'refunds') ? 'refund' : 'payment');
}

export function isRefund(kind: RowKind): boolean {
  return kind === 'refund' || kind === 'full-refund';
}

/** "-4.99", "$-4.99", "4.99-" and "(4.99)" without the sign. A dash among the digits stays. */
export function unsigned(text: string): string {
  return text.replace(/^(\D*)\((.*)\)$|^(\D*?)[-−–]|(?<=\d\s?)[-−–]$/, '$1$2$3');
}

/** The size of a figure, for comparing it with others. `null` if it is none. */
export function microsIn(text: string | undefined, mark: DecimalMark | null = null): bigint | null {
  return text && /\d/.test(text)
    ? orNull(() => parseAmount(withoutFloatNoise(unsigned(text)), mark).micros)
    : null;
}

/** For a check of the whole file. A bad value is reported later, with its own row. */
export function orNull<T>(parse: () => T): T | null {
  try {
    return parse();
  } catch (error) {
    problemOf(error);
    return null;
  }
}
