import { formatMoney, type Money } from '../../../billing/money/money.js';
import type {
  Basis,
  Given,
  LedgerSummary,
  SummaryRow,
} from '../../../operations/ledger/summary.js';
import { formatTime } from '../../../support/time/time.js';
import { count, formatNumber, listOf } from '../../../support/words.js';
import { lines, paragraphs, type Style } from '../../output/style.js';
import { renderTable } from '../../output/table.js';
import type { Column, View } from '../../output/view.js';

/** For the formats that machines read. */
export const summaryRowView: View<SummaryRow> = {
  csv: ['action', 'operator', 'basis', 'writes', 'amount.amount', 'amount.currency', 'freeDays'],
  describe: () => '',
};

/** `only` says in words which records were chosen, other than by time. */
export const summaryView: View<LedgerSummary & { only: string }> = {
  csv: [],
  describe(summary, style) {
    const { total, byAction, byOperator, notCounted, only } = summary;
    const { bold } = style.color;
    const remarks = [
      total.estimated.length > 0 &&
        `Amounts with ~ include an estimate, ${listOf(total.estimated.map(formatMoney))} in all. Google calculates the exact amount of a prorated refund.`,
      total.withoutAmount > 0 &&
        `The totals leave out ${count(total.withoutAmount, 'refund')} with no amount on record.`,
      ...notCounted.map(({ basis, ...given }) => `Not counted: ${whyNotCounted(basis, given)}`),
    ];
    const nothing = `The ledger has no money or free days given ${periodOf(summary)}${only && ` for ${only}`}.`;
    return paragraphs(
      total.writes === 0
        ? style.paragraph(nothing)
        : lines(
            style.paragraph(
              bold(`Given ${periodOf(summary)}, in ${count(total.writes, 'action')}`),
            ),
            style.fields([
              ['Only for', only],
              ['Money back', moneyOf(total).join(', ')],
              ['Free days', total.freeDays > 0 && formatDays(total.freeDays)],
            ]),
          ),
      total.writes > 0 &&
        tableOf(
          'Action',
          byAction.map((row) => [row.action, row]),
          style,
        ),
      total.writes > 0 &&
        tableOf(
          'Operator',
          byOperator.map((row) => [row.operator, row]),
          style,
        ),
      lines(...remarks.map((remark) => remark && style.paragraph(remark))),
    );
  },
};

function periodOf({ since, until }: LedgerSummary): string {
  if (since && until) return `from ${formatTime(since)} to ${formatTime(until)}`;
  if (since) return `since ${formatTime(since)}`;
  return until ? `before ${formatTime(until)}` : 'so far';
}

function whyNotCounted(basis: Basis, given: Given): string {
  const days =
    given.freeDays > 0
      ? [`${formatDays(given.freeDays)} free ${given.freeDays === 1 ? 'day' : 'days'}`]
      : [];
  const worth = `(${[...moneyOf(given), ...days].join(', ')})`;
  const writes = count(given.writes, 'action');
  if (basis === 'test') return `${writes} on test purchases ${worth}. Nobody paid for those.`;
  if (basis === 'advice') {
    return `${count(given.writes, 'approved chargeback')} ${worth}. Google and the bank decide those.`;
  }
  return basis === 'unknown'
    ? `${writes} with an unknown outcome ${worth}. To find out: playbill ledger resolve`
    : `${writes} that Google had already done ${worth}. See: playbill ledger list --outcome already-done`;
}

function moneyOf({ amounts, estimated, withoutAmount }: Given): string[] {
  const mark = ({ currency }: Money) =>
    estimated.some((part) => part.currency === currency) ? '~' : '';
  return [
    ...amounts.map((amount) => mark(amount) + formatMoney(amount)),
    ...(withoutAmount > 0 ? [`${formatNumber(withoutAmount)} of unknown amount`] : []),
  ];
}

function formatDays(days: number): string {
  return String(days).replace(/^\d+/, (whole) => formatNumber(Number(whole)));
}

/** A name takes a line for each currency. */
function tableOf(heading: string, sums: [string, Given][], style: Style): string {
  const rows = sums.flatMap(([name, given]) => {
    const [first = '', ...more] = moneyOf(given);
    const days = given.freeDays > 0 ? formatDays(given.freeDays) : '';
    return [
      [name, formatNumber(given.writes), first, days],
      ...more.map((money) => ['', '', money, '']),
    ];
  });
  const columns = [heading, 'Count', 'Money back', 'Free days']
    .map((title, index): Column<string[]> => ({
      heading: title,
      cell: (row) => row[index] ?? '',
      ...(index === 0 ? { wraps: true } : { alignRight: true }),
    }))
    .filter((_, index) => rows.some((row) => row[index]));
  return renderTable(columns, rows, style);
}
