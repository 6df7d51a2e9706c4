import { AMOUNT_FIELDS } from '../../../billing/external/fields.js';
import { markShownBy, minorUnit, type DecimalMark } from '../../../billing/money/amount.js';
import { MICROS_PER_UNIT, minorDigits } from '../../../billing/money/money.js';
import { roughlyDollars } from '../../../billing/money/plausible-amount.js';
import { badInput, type PlaybillError } from '../../../support/errors.js';
import { dateOrderShownBy, isUnixTime, type DateOrder } from '../../../support/time/zoned-time.js';
import { quoted } from '../../../support/words.js';
import type { Row } from '../../table/part.js';
import { plainName } from '../../table/table.js';
import { isOwnName } from '../column-names.js';
import { cellOf, currencyOf, filledCell, microsIn, timeOf, valueOf } from '../cells.js';
import type { Column, Notation } from '../reading.js';
import type { Check, Proposal } from './check.js';
import { priceOf } from './money.js';
import { isTaxRoundedOff } from './tax.js';

/**
 * What most totals would come to, in dollars, if they are cents. From 0.99, it takes another sign of
 * cents to refuse the file. From 2.99, it gets a warning. No app sells mostly at over a thousand.
 */
const DOLLARS = { withOtherSign: 99n, notable: 299n, absurd: 1001n };
const SIZES = Object.keys(DOLLARS) as (keyof typeof DOLLARS)[];
const MINOR_NAME = /paise|cents|minor|pence|subunit|micros/;
const MINOR_CAPTION = /(\bin |units?\W+)(cents|paise|pence)\b|\bminor.units?\b(?!: false)/i;
const EXPONENT_NAME = /^(currency|amount)?(exponent|minorunits?|scale)$/;

interface WholeAmount {
  row: Row;
  text: string;
  currency: string;
}

/** Finds how a file writes dates and amounts. This takes all its rows: one row is often ambiguous. */
export class NotationSurvey implements Check {
  /** For each order that some date proves, the first line that does. */
  private readonly dateOrders = new Map<DateOrder, number>();
  private readonly marks = new Set<DecimalMark>();
  /** An example from each column, in a currency that has cents. `null` once a value has decimals. */
  private readonly wholeAmounts = new Map<Column, WholeAmount | null>();
  private hasLongDecimals = false;
  private hasUnixTimes = false;
  private hasDecimals = false;
  /** Something that programs which count in cents do, and people do not. */
  private hasSignOfCents = false;
  private readonly prices = { all: 0, withOtherSign: 0, notable: 0, absurd: 0 };
  /** The price, unless playbill's own names are there: those are always in ordinary units. */
  private readonly foreignPrice: Column | undefined;

  private readonly namedMinor: Set<Column>;

  constructor(private readonly proposal: Proposal) {
    const columns = Object.values(proposal.layout.columns);
    const hasOwnName = (['gross', 'preTax'] as const).some((field) =>
      isOwnName(field, proposal.layout.columns[field]?.name ?? ''),
    );
    this.foreignPrice = hasOwnName ? undefined : priceOf(proposal).price;
    this.namedMinor = new Set(columns.filter(({ name }) => MINOR_NAME.test(plainName(name))));
  }

  see(row: Row): void {
    const { layout, stated } = this.proposal;
    const time = timeOf(row, layout) ?? '';
    const order = dateOrderShownBy(time, stated.now);
    if (order && !this.dateOrders.has(order)) this.dateOrders.set(order, row.line);
    this.hasUnixTimes ||= isUnixTime(time);
    const currency = currencyOf(row, layout);
    const digits = minorDigits(currency);
    for (const field of AMOUNT_FIELDS) {
      const column = layout.columns[field];
      const text = column && valueOf(row, layout, field);
      if (!text) continue;
      const mark = row.numeric.includes(column.index) ? null : markShownBy(text);
      if (mark) this.marks.add(mark);
      if (mark && digits !== 3) {
        this.hasLongDecimals ||= (mark === 'point' ? /\.\d{3}/ : /,\d{3}/).test(text);
      }
      const decimals = digits === 3 ? /\d\.\d|\d,\d\d?(?!\d|,)/ : /\d[.,]\d\d?(?!\d|,)/;
      // A spreadsheet or a data frame pads a count of cents as it does any other number.
      if (decimals.test(this.namedMinor.has(column) ? text.replace(/[.,]00?$/, '') : text)) {
        this.wholeAmounts.set(column, null);
        this.hasDecimals = true;
      } else if (digits && /[1-9]/.test(text)) {
        if (!this.wholeAmounts.has(column)) this.wholeAmounts.set(column, { row, text, currency });
        if (column === this.foreignPrice && !this.hasDecimals) this.weigh(row, text, currency);
      }
    }
  }

  objection(): PlaybillError | null {
    return this.unknownUnits() ?? this.mixedDates();
  }

  notation(): Notation {
    const { stated } = this.proposal;
    const [mark = null, otherMark] = this.marks;
    const [dateOrder = null] = this.dateOrders.keys();
    return {
      units: stated.units ?? (this.isFromApi() ? 'minor' : 'major'),
      decimalMark: stated.decimalMark ?? (otherMark ? null : mark),
      hasLongDecimals: stated.decimalMark !== null || this.hasLongDecimals,
      dateOrder: stated.dateOrder ?? dateOrder,
      hasHighWholePrices:
        !stated.units && !this.isFromApi() && !this.hasDecimals && this.areMostPrices('notable'),
    };
  }

  private weigh(row: Row, price: string, currency: string): void {
    const { layout } = this.proposal;
    const micros = microsIn(price) ?? 0n;
    this.prices.all++;
    for (const size of SIZES) {
      if (micros >= roughlyDollars(DOLLARS[size], currency)) this.prices[size]++;
    }
    this.hasSignOfCents ||=
      this.hasUnixTimes ||
      /^[a-z]+$/.test(filledCell(row, layout.columns.currency) ?? '') ||
      isTaxRoundedOff(row, this.proposal);
  }

  private areMostPrices(size: keyof typeof DOLLARS): boolean {
    return this.prices[size] * 2 > this.prices.all;
  }

  private isFromApi(): boolean {
    const { table, layout } = this.proposal;
    const hasApiColumn = table.header.some(
      (name) => plainName(name) === layout.provider?.apiColumn,
    );
    return hasApiColumn && this.isJson && !this.hasDecimals;
  }

  private get isJson(): boolean {
    const { delimiter, isWorkbook } = this.proposal.table;
    return delimiter === null && !isWorkbook;
  }

  private unknownUnits(): PlaybillError | null {
    const { table, stated } = this.proposal;
    if (stated.units === 'major') return null;
    for (const [column, whole] of this.wholeAmounts) {
      if (!whole) continue;
      const { row, text, currency } = whole;
      if (plainName(column.name).includes('micros')) {
        return badInput(
          `The name of ${quoted(column.name)} says that ${quoted(text)} on line ${row.line} is in micros, which an import does not take.`,
          'Divide the column by 1,000,000 and rename it. If it is not in micros, add --major-units.',
        );
      }
      if (stated.units || this.isFromApi() || !this.mayBeMinor(column, whole)) continue;
      const [minor, major] =
        currency === 'INR' ? ['paise', 'rupees'] : ['cents', `whole ${currency}`];
      return badInput(
        `No amount in the column ${quoted(column.name)} of ${table.name} has decimals, so ${quoted(text)} on line ${row.line} may be ${minor} or ${major}.`,
        `Add --minor-units for ${minor}, as a provider's API gives them, or --major-units for ${major}.`,
      );
    }
    return null;
  }

  /** Providers give the same column in rupees from the dashboard, and in paise from the API. */
  private mayBeMinor(column: Column, { row, text, currency }: WholeAmount): boolean {
    const { table, layout, spare } = this.proposal;
    const name = plainName(column.name);
    if (this.namedMinor.has(column)) return true;
    if (this.hasDecimals || column === layout.columns.tax) return false;
    if (layout.provider?.units === 'either' || (this.hasUnixTimes && name === 'amount'))
      return true;
    const hasExponent = (other: Column) =>
      EXPONENT_NAME.test(plainName(other.name)) && /^[23]$/.test(cellOf(row, other));
    if (MINOR_CAPTION.test(table.caption) || spare.some(hasExponent)) return true;
    if (column !== this.foreignPrice) return false;
    const asMinor = ((microsIn(text) ?? 0n) / MICROS_PER_UNIT) * minorUnit(currency);
    const showsIt = (other: Column) =>
      /formatted|display|decimal/.test(plainName(other.name)) &&
      microsIn(cellOf(row, other)) === asMinor;
    return (
      spare.some(showsIt) || this.areMostPrices(this.hasSignOfCents ? 'withOtherSign' : 'absurd')
    );
  }

  private mixedDates(): PlaybillError | null {
    const { table, stated } = this.proposal;
    const dayFirst = this.dateOrders.get('dmy');
    const monthFirst = this.dateOrders.get('mdy');
    if (stated.dateOrder || !dayFirst || !monthFirst) return null;
    return badInput(
      `In ${table.name}, line ${dayFirst} has the day first and line ${monthFirst} the month.`,
      'Export it again with one form of date, or add --date-order dmy or mdy to list the others.',
    );
  }
}
