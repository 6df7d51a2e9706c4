import { setImmediate } from 'node:timers/promises';
import { markShownBy, type DecimalMark } from '../../billing/money/amount.js';
import { minorDigits } from '../../billing/money/money.js';
import { AMOUNT_FIELDS } from '../../billing/external/fields.js';
import { FIGURE_FIELDS } from '../../billing/external/read-amounts.js';
import { dateOrderShownBy, type DateOrder } from '../../support/time/zoned-time.js';
import { badInput, interrupted } from '../../support/errors.js';
import { listOf, quoted, shellWord } from '../../support/words.js';
import type { Row } from '../table/part.js';
import { plainName, type Table } from '../table/table.js';
import { columnNameOf, type ImportField } from './column-names.js';
import { listColumns, timeOf, valueOf, type Layout } from './columns.js';

/** How a file writes dates and amounts. This takes all its rows: one row is often ambiguous. */
interface FileFormats {
  /** For each order that some date proves, the first line that does. */
  dateOrders: Map<DateOrder, number>;
  decimalMark: DecimalMark | null;
  /** An example amount, if the currency has cents but no amount in the file has decimals. */
  wholeAmount: { line: number; text: string; currency: string } | null;
  hasUnixTimes: boolean;
}

/** The rows that `--where` keeps. It pauses now and then to let Ctrl-C through. */
export async function eachRow(
  table: Table,
  layout: Layout,
  signal: AbortSignal,
  see: (row: Row, index: number) => unknown,
): Promise<void> {
  for (let index = 0; index < table.rowCount; index++) {
    if (index % 2000 === 1999) await setImmediate();
    if (signal.aborted) throw interrupted();
    const row = table.row(index);
    if (row && !row.flaw && layout.keeps(row) && see(row, index) === false) return;
  }
}

export async function detectFormats(
  table: Table,
  layout: Layout,
  now: Date,
  signal: AbortSignal,
): Promise<FileFormats> {
  const found: FileFormats = {
    dateOrders: new Map(),
    decimalMark: null,
    wholeAmount: null,
    hasUnixTimes: false,
  };
  const marks = new Set<DecimalMark | null>();
  const fractions = new Set<boolean>();
  await eachRow(table, layout, signal, (row) => {
    const time = timeOf(row, layout) ?? '';
    const order = dateOrderShownBy(time, now);
    if (order && !found.dateOrders.has(order)) found.dateOrders.set(order, row.line);
    found.hasUnixTimes ||= /^\d+$/.test(time);
    for (const field of AMOUNT_FIELDS) {
      const column = layout.columns.get(field);
      const text = column && valueOf(row, layout, field);
      if (!text) continue;
      if (!row.numeric.includes(column.index)) marks.add(markShownBy(text));
      const currency = valueOf(row, layout, 'currency')?.toUpperCase() ?? '';
      const digits = minorDigits(currency);
      fractions.add((digits === 3 ? /\d\.\d|\d,\d\d?(?!\d|,)/ : /\d[.,]\d\d?(?!\d|,)/).test(text));
      if (digits && /[1-9]/.test(text)) {
        found.wholeAmount ??= { line: row.line, text, currency };
      }
    }
  });
  marks.delete(null);
  const [mark = null, otherMark] = marks;
  return {
    ...found,
    decimalMark: otherMark ? null : mark,
    wholeAmount: fractions.has(true) ? null : found.wholeAmount,
  };
}

export function chooseDateOrder({ dateOrders }: FileFormats, file: string): DateOrder | null {
  const dayFirst = dateOrders.get('dmy');
  const monthFirst = dateOrders.get('mdy');
  if (!dayFirst || !monthFirst) return dayFirst ? 'dmy' : monthFirst ? 'mdy' : null;
  throw badInput(
    `In ${file}, line ${dayFirst} has the day first and line ${monthFirst} the month.`,
    'Export it again with one form of date, or add --date-order dmy or mdy to list the others.',
  );
}

/** Providers give the same column in rupees from the dashboard, and in paise from the API. */
export function refuseUnknownUnits(found: FileFormats, layout: Layout, file: string): void {
  const names = AMOUNT_FIELDS.map((field) => plainName(layout.columns.get(field)?.name ?? ''));
  const mayBeMinor =
    layout.provider !== null ||
    names.some((name) => /paise|cents|minor/.test(name)) ||
    (found.hasUnixTimes && names.includes('amount'));
  if (!found.wholeAmount || !mayBeMinor) return;
  const { line, text, currency } = found.wholeAmount;
  const [minor, major] = currency === 'INR' ? ['paise', 'rupees'] : ['cents', `whole ${currency}`];
  throw badInput(
    `No amount in ${file} has decimals, so ${quoted(text)} on line ${line} may be ${minor} or ${major}.`,
    `Add --minor-units for ${minor}, as a provider's API gives them, or --major-units for ${major}.`,
  );
}

/** Reports missing columns once, instead of as a fault in every row. */
export function requireColumns(table: Table, layout: Layout, hasPayments: boolean): void {
  const has = (field: ImportField) => layout.columns.has(field) || layout.fixed.has(field);
  const missing: string[] = [];
  const need = (fields: ImportField[], how: string, least = 1) => {
    if (fields.filter(has).length >= least) return;
    const names = fields.map(columnNameOf);
    missing.push(`• ${least > 1 ? `two of ${listOf(names)}` : listOf(names, 'or')}: ${how}`);
  };
  need(hasPayments ? ['id'] : ['id', 'refunds'], 'add --map id=Column');
  if (hasPayments) {
    if (!has('date')) need(['time'], 'add --map time=Column, or --set time=now');
    need(['currency'], 'add --map currency=Column, or --set currency=INR');
    need(['region'], "add --map region=Column, or --set region=IN, for the buyer's country");
    need(['token', 'renews', 'migrated'], 'add --map token=Column for first payments');
    const amount = table.header.find((name) => /amount|price/i.test(name)) ?? 'Column';
    const price = `add --map ${shellWord(`gross=${amount}`)} if that includes tax, or else map pre_tax`;
    const rate =
      'a tax rate is never assumed, so add --set tax_rate=18 (or 0), or --map tax=Column';
    const hasPrice = has('gross') || has('preTax');
    const isFree = has('migrated') || has('installedApp') || has('linkType');
    const [amountOnly] = FIGURE_FIELDS.filter(has);
    if (amountOnly || !isFree) need([...FIGURE_FIELDS], hasPrice ? rate : price, isFree ? 1 : 2);
  }
  if (missing.length === 0) return;
  throw badInput(
    `${table.name} lacks columns that a report needs:`,
    `Its columns are ${listColumns(table.header)}.`,
    missing,
  );
}
