import { describePlace, maskToken } from '../../../actions/external/preview.js';
import { decimalAmount, formatMoney } from '../../../billing/money/money.js';
import type { Amounts } from '../../../billing/money/tax-split.js';
import { describeValues } from '../../../intake/external/checks/statuses.js';
import { columnNameOf, IMPORT_FIELDS } from '../../../intake/external/column-names.js';
import type { Reading } from '../../../intake/external/reading.js';
import type { ImportOverview } from '../../../operations/external/import-overview.js';
import { formatTime } from '../../../support/time/time.js';
import { count, formatNumber, listOf, quoted } from '../../../support/words.js';
import type { countsOf } from '../../input/bulk-input.js';
import { lines, paragraphs, type Field, type Style } from '../../output/style.js';
import { renderTable } from '../../output/table.js';
import type { Column } from '../../output/view.js';

/** An id of up to this length stays on one line, and the buyer's place wraps instead. */
const SHORT_ID = 20;
const MAY_BE_CENTS =
  'The prices are high and have no decimals. They are read as whole units: for cents, add --minor-units.';
const DATE_ORDERS = { dmy: 'day first', mdy: 'month first' };

/** What playbill took a file to mean. */
export function describeReading(
  { name, reading }: { name: string; reading: Reading },
  style: Style,
): string {
  const { provider, columns, fixed, units, decimalMark, dateOrder, zone } = reading;
  const sources = IMPORT_FIELDS.flatMap((field) => {
    const [column, own] = [columns[field], columnNameOf(field)];
    return column ? [column.name === own ? own : `${own} from ${quoted(column.name)}`] : [];
  });
  const settings = IMPORT_FIELDS.flatMap((field) => {
    const value = fixed[field];
    if (!value) return [];
    const where = columns[field] ? ' where empty' : '';
    return `${columnNameOf(field)}=${field === 'token' ? maskToken(value) : value}${where}`;
  });
  const amounts = [
    units === 'minor' ? 'in minor units, such as cents' : 'in ordinary units',
    decimalMark && `with a decimal ${decimalMark}`,
  ];
  const inZone = columns.timezone ? `the zone of ${quoted(columns.timezone.name)}` : zone;
  const times = [
    dateOrder && DATE_ORDERS[dateOrder],
    inZone && `in ${inZone}, unless they name a zone`,
  ];
  const statuses = reading.statuses.map(
    (status) => `${quoted(status.column.name)} has ${describeValues(status)}`,
  );
  const unused = reading.unused.map((column) => `${quoted(column.name)}: ${column.why}`);
  // With --where on it, or with one value only, a column passes whatever it says.
  const unvouched = reading.statuses.flatMap(({ column, values, isChosen, isMixed }) =>
    values
      .filter(({ isKnownPaid }) => !isKnownPaid && (isChosen || !isMixed))
      .map(
        ({ text }) =>
          `${quoted(text)} in ${quoted(column.name)} is not known to mean paid. Check that it does.`,
      ),
  );
  const heading = `Reading ${name}${provider ? ` as an export from ${provider.name}` : ''}`;
  return lines(
    style.paragraph(style.color.bold(heading)),
    style.fields([
      ['Columns', sources.join(', ')],
      ['Set', settings.join(', ')],
      ['Amounts', amounts.filter(Boolean).join(', ')],
      ['Times', times.filter(Boolean).join(', ')],
      ['Where', describeConditions(reading)],
      ...underOneLabel('Status', statuses),
      ...underOneLabel('Not used', unused),
    ]),
    ...unvouched.map((text) => style.warning(text)),
    reading.hasHighWholePrices && style.warning(MAY_BE_CENTS),
  );
}

/** Values for one column are alternatives: "status=paid or refunded, and mode!=test". */
function describeConditions({ where }: Reading): string {
  const values = new Map<string, string[]>();
  for (const { column, value, negated } of where) {
    const test = `${column.name}${negated ? '!' : ''}=`;
    values.set(test, [...(values.get(test) ?? []), value]);
  }
  return [...values].map(([test, each]) => test + listOf(each, 'or')).join(', and ');
}

function underOneLabel(label: string, values: string[]): Field[] {
  return values.map((value, index) => [index === 0 ? label : '', value]);
}

export function accountFor({
  rows,
  repeated,
  leftOut,
  invalid,
}: ReturnType<typeof countsOf>): string {
  const others = Object.entries({ 'left out': leftOut, repeated, bad: invalid })
    .filter(([, rowCount]) => rowCount > 0)
    .map(([what, rowCount]) => `${formatNumber(rowCount)} ${what}`);
  const parts = [`${formatNumber(rows - invalid)} taken`, ...others];
  return `Read ${count(rows + repeated + leftOut, 'row')}: ${listOf(parts)}.`;
}

const AMOUNT_COLUMNS: Column<Amounts>[] = [
  { heading: 'Pre-tax', cell: ({ preTax }) => decimalAmount(preTax), alignRight: true },
  { heading: 'Tax', cell: ({ tax }) => decimalAmount(tax), alignRight: true },
  { heading: 'Gross', cell: ({ gross }) => formatMoney(gross), alignRight: true },
];

export function describeOverview({ first, countries }: ImportOverview, style: Style): string {
  const names = new Intl.DisplayNames('en', { type: 'region' });
  const rows = renderTable<ImportOverview['first'][number]>(
    [
      {
        heading: 'Id',
        cell: ({ id }) => id,
        ...(first.some(({ id }) => id.length > SHORT_ID) && { wraps: true }),
      },
      { heading: 'Paid (UTC)', cell: ({ time }) => (time ? formatTime(time).slice(0, -4) : 'now') },
      { heading: 'Buyer', cell: describePlace, wraps: true },
      ...AMOUNT_COLUMNS,
    ],
    first,
    style,
  );
  const totals = renderTable<ImportOverview['countries'][number]>(
    [
      {
        heading: 'Country',
        cell: ({ region }) => `${region} ${names.of(region) ?? ''}`,
        wraps: true,
      },
      { heading: 'Payments', cell: ({ payments }) => formatNumber(payments), alignRight: true },
      ...AMOUNT_COLUMNS,
    ],
    countries,
    style,
  );
  return `\n${paragraphs(
    lines(style.color.bold('The first payments, as Google will get them'), rows),
    lines(style.color.bold('All payments in the file, by country'), totals),
  )}\n`;
}
