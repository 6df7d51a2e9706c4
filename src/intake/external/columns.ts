import { closest } from 'fastest-levenshtein';
import { FIGURE_FIELDS } from '../../billing/external/read-amounts.js';
import { badInput } from '../../support/errors.js';
import { listOf, quoted } from '../../support/words.js';
import { declaredColumns, providerOf, type Provider } from '../providers.js';
import { plainName, type Table, type TableShape } from '../table/table.js';
import { columnNameOf, fieldNamed, IMPORT_FIELDS, isLooseSpelling } from './column-names.js';
import { isOwnName, saysUtc, wordsOf, type ImportField } from './column-names.js';
import { mapFlag, type ColumnOptions, type Instructions } from './instructions.js';
import type { Column, Layout } from './reading.js';

/** The columns that could supply each field, the likeliest first. */
export type Candidates = Map<ImportField, Column[]>;

/** A country that is not the buyer's. */
const OTHER_COUNTRY = /\b(card|issu\w+|bank|ip|phone|merchant|seller|store|company|account)\b/;

export function shapeFor({ map }: ColumnOptions): TableShape {
  const mapped = new Set([...map.values()].map(plainName));
  const isKnown = (cell: string) =>
    cell !== '' && (fieldNamed(cell) !== undefined || mapped.has(plainName(cell)));
  const knownNames = (cells: readonly string[]) => cells.filter(isKnown).length;
  return {
    // A title such as "Currency,INR" above the header has one known name.
    isHeader: (cells) => knownNames(cells) >= 2,
    knownNames,
    wanted: 'a header row with columns such as id, time and currency',
    hint: "Name the file's own columns with --map id=Column, or start from: playbill external import --template",
  };
}

export function columnsOf({ header }: Table): Column[] {
  return header.map((name, index) => ({ name, index, member: null }));
}

/** What the header and the flags suggest. The layout has the likeliest column for each field. */
export function proposeLayout(table: Table, stated: Instructions) {
  const provider = providerOf(table);
  if (provider?.isPlay) {
    throw badInput(
      `${table.name} has the columns of ${provider.name}, which lists what Google itself billed.`,
      'Import only payments that you took outside Google Play.',
    );
  }
  const where = stated.where.map((test) => ({ ...test, column: findColumn(table, test.column) }));
  const fixed = Object.fromEntries(stated.set);
  const layout: Layout = { provider, columns: {}, fixed, where, unused: [] };
  const mapped = new Map([...stated.map].map(([field, name]) => [field, findColumn(table, name)]));
  const taken = [...mapped.values()].filter(({ member }) => !member).map(({ index }) => index);
  const free = columnsOf(table).filter(({ index }) => !taken.includes(index));
  const candidates: Candidates = new Map();
  for (const field of IMPORT_FIELDS) {
    const chosen = mapped.get(field);
    const found = chosen ? [chosen] : spelledAs(field, free);
    // A provider's own column for the time of payment is better than its `created_at`.
    const isOpen = !chosen && found.every(({ name }) => isLooseSpelling(name));
    const declared = isOpen ? declaredAs(field, free, table, provider, stated) : [];
    const all = declared.length > 0 ? declared : found;
    const usable = all.filter((column) => {
      const why = whyUnused(field, column, { table, layout, stated, free });
      if (why) layout.unused.push({ name: column.name, why });
      return !why;
    });
    if (!usable[0]) continue;
    layout.columns[field] = usable[0];
    candidates.set(field, usable);
  }
  return { layout, candidates };
}

function spelledAs(field: ImportField, free: Column[]): Column[] {
  const hasName = (pattern: RegExp) => free.some(({ name }) => pattern.test(plainName(name)));
  // Beside a province's tax, GST is a part of `tax` and not its rival.
  const isPart = (name: string) =>
    /^gst/i.test(name) && hasName(/^[pqr]st(amount)?$/) && hasName(/^tax(es|amount)?$/);
  const found = free.filter(
    ({ name }) => fieldNamed(name) === field && (field !== 'tax' || !isPart(name)),
  );
  const own = found.filter(({ name }) => isOwnName(field, name));
  const exact = found.filter((column) => !own.includes(column) && !isLooseSpelling(column.name));
  const loose = found.filter(({ name }) => own.length === 0 && isLooseSpelling(name));
  // Many programs call a state a region, so any column for the buyer's country is its rival.
  const mayBeState = found.length > 0 && found.every(({ name }) => /^region/.test(plainName(name)));
  const countries = free.filter(({ name }) => {
    const words = mayBeState ? wordsOf(name) : '';
    return /\bcountry\b/.test(words) && !OTHER_COUNTRY.test(words);
  });
  return [...own, ...exact, ...loose, ...countries];
}

function declaredAs(
  field: ImportField,
  free: Column[],
  { header }: Table,
  provider: Provider | null,
  { map }: Instructions,
): Column[] {
  if (field === 'gross' && map.has('preTax')) return [];
  // In a list of refunds, a provider's payment id is not the row's own.
  if (field === 'id' && header.some((name) => fieldNamed(name) === 'refundId')) return [];
  const [best] = declaredColumns(provider, field, header);
  return free.filter(({ index }) => index === best);
}

interface Surroundings {
  table: Table;
  /** As far as it is known: the fields that come earlier in `IMPORT_FIELDS`. */
  layout: Layout;
  stated: Instructions;
  free: Column[];
}

function whyUnused(field: ImportField, column: Column, around: Surroundings): string | null {
  const { layout, stated, free } = around;
  if (field === 'tax' && (stated.map.has(field) || !stated.set.has(field))) {
    return asFeeTax(column, around);
  }
  if (stated.map.has(field)) return null;
  if (stated.set.has(field)) return '--set takes its place';
  const time = layout.columns.time ?? layout.columns.date;
  if (field === 'timezone' && stated.zone?.name === 'UTC' && saysUtc(time?.name ?? '')) {
    return 'the times are in UTC';
  }
  const isSubtotal = field === 'preTax' && isLooseSpelling(column.name);
  const given = FIGURE_FIELDS.filter((figure) => stated.map.has(figure) || stated.set.has(figure));
  if (!isSubtotal || given.length < 2 || adjustmentsAmong(free).length === 0) return null;
  return 'it may come before a discount, and the flags give two other figures';
}

/** Columns for what an invoice adds or takes away between its subtotal and its total. */
export function adjustmentsAmong(columns: Column[]): Column[] {
  const adjustment =
    /\b(discounts?|coupon|promo|rebate|voucher|gift card|shipping|handling|(service|convenience|delivery) (fees?|charges?)|tip|surcharge|credit)\b/;
  const noAmount =
    /\b(id|code|name|address|zip|phone|street|(?<!gift )card|method|postal|postcode|no|number|date|days)\b/;
  return columns.filter(
    ({ name }) => adjustment.test(wordsOf(name)) && !noAmount.test(wordsOf(name)),
  );
}

/** Says so if a tax column is, or may be, the provider's tax on its own fee and not the buyer's. */
function asFeeTax(column: Column, { table, layout, stated }: Surroundings): string | null {
  const { provider, columns } = layout;
  const name = plainName(column.name);
  const isBare = /^(tax|taxes|gst)$/.test(name);
  if (column.member || (!isBare && !name.includes('fee'))) return null;
  if (isBare && provider?.tax === 'buyer') return null;
  const hasFee = table.header.some((other) => /\bfees?\b/.test(wordsOf(other)));
  const isBesideFee = table.header.some((other) => plainName(other) === 'fee');
  const isCertain = !isBare || provider?.tax === 'on-fee' || (provider?.tax && isBesideFee);
  const what = `tax on ${provider?.name ?? 'the provider'}'s own fee, not the buyer's tax`;
  if (isCertain && stated.map.has('tax')) {
    throw badInput(
      `The column ${quoted(column.name)} is ${what}.`,
      "Give the buyer's rate, as in --set tax_rate=18, or another column.",
    );
  }
  if (isCertain) return `it is ${what}`;
  if (!hasFee || stated.map.has('tax') || columns.preTax) return null;
  return `it may be ${what}. To use it, add ${mapFlag('tax', column)}`;
}

function findColumn({ header, name: file }: Table, wanted: string): Column {
  const indexOf = (name: string) =>
    header.includes(name)
      ? header.indexOf(name)
      : header.findIndex((other) => other !== '' && plainName(other) === plainName(name));
  const index = indexOf(wanted);
  if (index >= 0) return { name: header[index] ?? wanted, index, member: null };
  const [, outer = '', member] = /^([^.]+)\.(.+)$/.exec(wanted) ?? [];
  if (member && indexOf(outer) >= 0) return { name: wanted, index: indexOf(outer), member };
  throw badInput(
    `${file} has no column ${quoted(wanted)}.`,
    `Did you mean ${quoted(closest(wanted.slice(0, 100), header))}?`,
    [`It has: ${listColumns(header)}`],
  );
}

function listColumns(header: readonly string[]): string {
  return header
    .slice(0, 40)
    .map((name) => quoted(name, 40))
    .join(', ');
}

/** Reports missing columns once, instead of as a fault in every row. */
export function requireColumns(table: Table, layout: Layout, hasPayments: boolean): void {
  const has = (field: ImportField) => field in layout.columns || field in layout.fixed;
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
    const name = table.header.find((other) => /amount|price/i.test(other)) ?? 'Column';
    const price = `add ${mapFlag('gross', { name })} if that includes tax, or else map pre_tax`;
    const rate =
      'a tax rate is never assumed, so add --set tax_rate=18 (or 0), or --map tax=Column';
    const hasPrice = has('gross') || has('preTax');
    const isFree = has('migrated') || has('installedApp') || has('linkType');
    const [amountOnly] = FIGURE_FIELDS.filter(has);
    if (amountOnly || !isFree) need([...FIGURE_FIELDS], hasPrice ? rate : price, isFree ? 1 : 2);
  }
  if (missing.length === 0) return;
  const unused = layout.unused.map(({ name, why }) => `${quoted(name)} is not used: ${why}.`);
  throw badInput(
    `${table.name} lacks columns that a report needs:`,
    [...unused, `Its columns are ${listColumns(table.header)}.`].join(' '),
    missing,
  );
}
