import type { DecimalMark } from '../../billing/money/amount.js';
import type { DateOrder } from '../../support/time/zoned-time.js';
import type { Provider } from '../providers.js';
import type { ImportField } from './column-names.js';

export interface Column {
  name: string;
  index: number;
  /** For a cell that holds a JSON object, as Razorpay's `notes` does: the member to take. */
  member: string | null;
}

/** Where each field comes from, and which rows count. */
export interface Layout {
  provider: Provider | null;
  columns: Partial<Record<ImportField, Column>>;
  /** For every row, or for the empty cells of a mapped column. */
  fixed: Partial<Record<ImportField, string>>;
  /** Values for one column are alternatives. Every column that is named must pass. */
  where: { column: Column; value: string; negated: boolean }[];
  /** Columns that look as if they held a field, and why they are not used. */
  unused: { name: string; why: string }[];
}

/** How the file writes amounts and dates. `null`: nothing in it shows. */
export interface Notation {
  units: 'minor' | 'major';
  decimalMark: DecimalMark | null;
  /** Whether "15.000" may be fifteen: the file has other amounts with so many decimals. */
  hasLongDecimals: boolean;
  dateOrder: DateOrder | null;
  /** Their size suggests cents, but nothing else in the file does. */
  hasHighWholePrices: boolean;
}

/** A column that says whether a row was paid, or what kind of row it is. */
export interface StatusColumn {
  column: Column;
  /** `yes-is-paid` and `yes-is-unpaid` are for columns such as `captured` and `failed`. */
  tells: 'status' | 'kind' | 'yes-is-paid' | 'yes-is-unpaid';
  /** It has several values, so one that is not known to mean paid cannot pass. */
  isMixed: boolean;
  /** `--where` names the values to keep. */
  isChosen: boolean;
  /** The commonest values first, with the number of rows that have each. */
  values: { text: string; rows: number; isKnownPaid: boolean }[];
}

/** All that is decided about a file as a whole. Given this, each row is read by itself. */
export interface Reading extends Layout, Notation {
  /** The name of the zone of times that name none, unless a column gives it. */
  zone: string | null;
  statuses: StatusColumn[];
  /** A running total of what went back to the buyer. */
  refunded: Column | null;
}
