import type { RegionTotals, CurrencyTotals } from '../../../billing/external/summary.js';
import { decimalAmount, formatMoney, type Money } from '../../../billing/money/money.js';
import { describeAmounts } from '../../../actions/external/preview.js';
import { count } from '../../../support/words.js';
import { lines, type Style } from '../../output/style.js';
import type { Column, View } from '../../output/view.js';

/**
 * A month's external transactions in one currency and place.
 * @schema external-summary
 */
interface Row extends RegionTotals {
  /** @narrow { "pattern": "^\\d{4}-\\d\\d$" } */
  month: string;
  /** Net of refunds; so are `tax` and `gross`. */
  preTax: Money;
}

const CSV = [
  'month',
  'packageName',
  'currency',
  'region',
  'state',
  'transactions',
  'late',
  'refunds',
  'preTax.amount',
  'tax.amount',
  'gross.amount',
  'refunded.preTax.amount',
  'refunded.tax.amount',
  'refunded.gross.amount',
];

const APP: Column<Row> = { heading: 'App', cell: ({ packageName }) => packageName, wraps: true };
const COLUMNS: Column<Row>[] = [
  { heading: 'Cur', cell: ({ currency }) => currency },
  { heading: 'Region', cell: ({ region }) => region },
  { heading: 'State', cell: ({ state }) => state ?? '', wraps: true },
  { heading: 'Count', cell: ({ transactions }) => String(transactions), alignRight: true },
  { heading: 'Late', cell: ({ late }) => String(late), alignRight: true },
  { heading: 'Pre-tax', cell: ({ preTax }) => decimalAmount(preTax), alignRight: true },
  { heading: 'Tax', cell: ({ tax }) => decimalAmount(tax), alignRight: true },
  { heading: 'Gross', cell: ({ gross }) => decimalAmount(gross), alignRight: true },
];

export function summaryView(month: string, rows: readonly Row[]): View<Row> {
  const severalApps = rows.some(({ packageName }) => packageName !== rows[0]?.packageName);
  return {
    csv: CSV,
    empty: `The ledger has no payments for ${month}.`,
    columns: severalApps ? [APP, ...COLUMNS] : COLUMNS,
  };
}

export function describeTotals(
  {
    month,
    totals,
    testPurchases,
  }: { month: string; totals: CurrencyTotals[]; testPurchases: number },
  style: Style,
): string {
  const describe = (total: CurrencyTotals) =>
    [
      `${describeAmounts(total)} from ${count(total.transactions, 'payment')}`,
      total.refunded.gross.micros > 0n && `after ${formatMoney(total.refunded.gross)} refunded`,
      total.late > 0 && style.color.yellow(`${total.late} reported late`),
    ]
      .filter(Boolean)
      .join(', ');
  return `\n${lines(
    totals.length > 0 && style.color.bold(`${month}, net of refunds`),
    ...totals.map((total) => style.paragraph(describe(total), '  ')),
    testPurchases > 0 && `Left out: ${count(testPurchases, 'test purchase')}.`,
  )}`;
}
