import { closest } from 'fastest-levenshtein';
import { badInput } from '../../support/errors.js';
import { isObject, parseJson } from '../../support/json.js';
import { listOf, quoted, shellWord } from '../../support/words.js';
import type { Row } from '../table/part.js';
import { plainName, type Table, type TableShape } from '../table/table.js';
import { columnNameOf, fieldNamed, IMPORT_FIELDS, type ImportField } from './column-names.js';
import { feeTaxRisk, providerOf, refuseSettlementAmounts, type Provider } from './providers.js';

/** `--map`, `--set` and `--where`, as they were typed. */
interface ColumnOptions {
  map: ReadonlyMap<ImportField, string>;
  set: ReadonlyMap<ImportField, string>;
  where: readonly { column: string; value: string; negated: boolean }[];
}

export interface Column {
  name: string;
  index: number;
  /** For a cell that holds a JSON object, as Razorpay's `notes` does: the member to take. */
  member: string | null;
}

/** Where each field of a row comes from. */
export interface Layout {
  columns: Map<ImportField, Column>;
  /** For every row, or for the empty cells of a mapped column. */
  fixed: ColumnOptions['set'];
  provider: Provider | null;
  /** Notes for the operator on what playbill decided by itself. */
  remarks: string[];
  keeps(row: Row): boolean;
  /** Columns that show a payment to have failed, or to have been refunded since. */
  status: Column | null;
  refunded: Column | null;
  /** The file's own type column, when `--set type` takes its place. It may still name a refund. */
  overruledType: Column | null;
}

export function parseColumnOptions(
  flags: Record<keyof ColumnOptions, readonly string[]>,
): ColumnOptions {
  const pair = (flag: string, form: string, text: string): [string, string] => {
    const at = text.indexOf('=');
    if (at > 0) return [text.slice(0, at).trim(), text.slice(at + 1).trim()];
    throw badInput(`${flag} needs a name, "=" and a value.`, `For example: ${flag} ${form}`);
  };
  const byField = (flag: string, form: string, texts: readonly string[]) => {
    const values = new Map<ImportField, string>();
    for (const [name, value] of texts.map((text) => pair(flag, form, text))) {
      const field = fieldNamed(name);
      if (!field) {
        const hint = `The field comes first: ${flag} ${form}. The fields are ${IMPORT_FIELDS.map(columnNameOf).join(', ')}.`;
        throw badInput(`There is no field ${quoted(name)}.`, hint);
      }
      if ((values.get(field) ?? value) !== value) {
        throw badInput(`${flag} names ${columnNameOf(field)} twice.`, 'Keep one of them.');
      }
      values.set(field, value);
    }
    return values;
  };
  return {
    map: byField('--map', 'gross=Amount', flags.map),
    set: byField('--set', 'region=IN', flags.set),
    where: flags.where
      .map((text) => pair('--where', 'Status=Paid', text))
      .map(([name, value]) => ({
        column: name.replace(/ *!$/, ''),
        value,
        negated: name.endsWith('!'),
      })),
  };
}

export function shapeFor({ map }: ColumnOptions): TableShape {
  const mapped = new Set([...map.values()].map(plainName));
  const isKnown = (cell: string) =>
    cell !== '' && (fieldNamed(cell) !== undefined || mapped.has(plainName(cell)));
  return {
    // A title such as "Currency,INR" above the header has one known name.
    isHeader: (cells) => cells.filter(isKnown).length >= 2,
    wanted: 'a header row with columns such as id, time and currency',
    hint: "Name the file's own columns with --map id=Column, or start from: playbill external import --template",
  };
}

export function resolveLayout(table: Table, columnOptions: ColumnOptions): Layout {
  const provider = providerOf(table);
  const remarks: string[] = [];
  const columns = new Map<ImportField, Column>();
  for (const [field, name] of columnOptions.map) columns.set(field, findColumn(table, name));
  const mapped = [...columns.values()].filter(({ member }) => !member).map(({ index }) => index);
  const free = table.header
    .map((name, index): Column => ({ name, index, member: null }))
    .filter(({ index }) => !mapped.includes(index));
  const named = (pattern: RegExp) => free.find(({ name }) => pattern.test(plainName(name))) ?? null;

  const guessed: string[] = [];
  for (const field of IMPORT_FIELDS.filter((known) => !columns.has(known))) {
    const candidates = free.filter(({ name }) => fieldNamed(name) === field);
    if (columnOptions.set.has(field)) {
      const [unused] = candidates;
      if (unused) remarks.push(`--set takes the place of the column ${quoted(unused.name)}.`);
      continue;
    }
    const isPaid = field === 'gross' && provider && !columnOptions.map.has('preTax');
    const column = chooseAmong(candidates, field) ?? (isPaid ? named(/^amount$/) : null);
    if (!column) continue;
    columns.set(field, column);
    if (plainName(column.name) !== plainName(field) && field !== 'date') {
      guessed.push(`${columnNameOf(field)} from ${quoted(column.name)}`);
    }
  }
  if (guessed.length > 0) remarks.unshift(`Reading ${listOf(guessed)}.`);

  const conditions = columnOptions.where.map((test) => ({
    ...test,
    ...findColumn(table, test.column),
  }));
  const status = named(/^(payment|transaction)?status$/);
  const layout: Layout = {
    columns,
    fixed: columnOptions.set,
    provider,
    remarks,
    keeps: (row) => passes(row, conditions),
    status: conditions.some(({ index, negated }) => index === status?.index && !negated)
      ? null
      : status,
    refunded: named(/^amountrefunded$/),
    overruledType: columns.has('type')
      ? null
      : named(/^((transaction)?type|transactionentity|reportingcategory)$/),
  };
  ignoreFeeTax(table, layout, columnOptions.map.has('tax'));
  const amount = columns.get('gross') ?? columns.get('preTax');
  refuseSettlementAmounts(table.header, amount?.name, columns.get('currency')?.name);
  return layout;
}

function chooseAmong(candidates: Column[], field: ImportField): Column | undefined {
  const exact = candidates.filter(({ name }) => plainName(name) === plainName(field));
  const [first, second] = exact.length > 0 ? exact : candidates;
  if (!first || !second) return first;
  throw badInput(
    `The columns ${quoted(first.name)} and ${quoted(second.name)} could both be ${columnNameOf(field)}.`,
    first.name === second.name
      ? 'Rename or remove one of them.'
      : `Choose one, as in --map ${shellWord(`${columnNameOf(field)}=${first.name}`)}.`,
  );
}

function ignoreFeeTax({ header }: Table, layout: Layout, wasMapped: boolean): void {
  const { columns, provider, remarks } = layout;
  const tax = columns.get('tax');
  const risk = tax && !tax.member && feeTaxRisk(tax.name, header, provider);
  if (!tax || !risk || (risk === 'possible' && (wasMapped || columns.has('preTax')))) return;
  const verb = risk === 'certain' ? 'is' : 'may be';
  const message = `The column ${quoted(tax.name)} ${verb} tax on ${provider ?? 'the provider'}'s own fee, not the buyer's tax.`;
  if (wasMapped) {
    throw badInput(message, "Give the buyer's rate, as in --set tax_rate=18, or another column.");
  }
  columns.delete('tax');
  const remedy =
    risk === 'possible' ? `, unless you add --map ${shellWord(`tax=${tax.name}`)}` : '';
  remarks.push(`${message} It is not used${remedy}.`);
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

export function listColumns(header: readonly string[]): string {
  return header
    .slice(0, 40)
    .map((name) => quoted(name, 40))
    .join(', ');
}

/** Values for one column are alternatives. Every column that is named must pass. */
function passes(row: Row, conditions: (Column & ColumnOptions['where'][number])[]): boolean {
  const matches = (test: (typeof conditions)[number]) =>
    cellOf(row, test).toLowerCase() === test.value.toLowerCase();
  return conditions.every((test) =>
    test.negated
      ? !matches(test)
      : conditions.some((other) => !other.negated && other.name === test.name && matches(other)),
  );
}

export function cellOf({ cells }: Row, { index, member }: Column): string {
  const cell = cells[index] ?? '';
  if (member === null) return cell;
  const object = parseJson(cell);
  const value = isObject(object) ? object[member] : null;
  if (typeof value === 'number') return Math.abs(value) < 2 ** 53 ? String(value) : '';
  return typeof value === 'string' ? value.trim() : '';
}

/** What databases and spreadsheets write for a missing value. */
const EMPTY_VALUE = /^(|null|none|n\/a|#n\/a|nan|\\n|[-–—])$/i;

export function valueOf(row: Row, { columns, fixed }: Layout, field: ImportField) {
  const column = columns.get(field);
  const cell = column ? cellOf(row, column) : '';
  return EMPTY_VALUE.test(cell) ? fixed.get(field) || undefined : cell;
}

/** The row's time, joined to its day if the file keeps that in a column of its own. */
export function timeOf(row: Row, layout: Layout): string | undefined {
  const time = valueOf(row, layout, 'time');
  const date = valueOf(row, layout, 'date');
  return date && time && /^\d\d?:\d\d/.test(time) ? `${date} ${time}` : (time ?? date);
}
