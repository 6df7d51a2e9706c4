import { decimalAmount, formatMoney } from '../../../billing/money/money.js';
import { formatTime } from '../../../support/time/time.js';
import type { PublishedTransaction, TransactionResult } from '../../../actions/external/get.js';
import {
  describeAmounts,
  describeKind,
  describeLink,
  describePlace,
} from '../../../actions/external/preview.js';
import { lines, type Style } from '../../output/style.js';
import type { View } from '../../output/view.js';

const CSV = [
  'id',
  'packageName',
  'time',
  'status',
  'type',
  'renews',
  'region',
  'state',
  'gross.currency',
  'preTax.amount',
  'tax.amount',
  'gross.amount',
  'remaining.preTax.amount',
  'remaining.tax.amount',
  'remaining.gross.amount',
  'reportedAt',
  'late',
  'test',
  'error.code',
  'error.message',
];

export const transactionView: View<TransactionResult> = {
  csv: CSV,
  describe(result, style) {
    if (result.error) return style.problem(result.error);
    const { id, status, time, reportedAt, link, programCode, late, test } = result;
    const { color } = style;
    const isRefunded = status !== 'reported';
    return lines(
      style.paragraph(`${color.bold(id)} is ${paintStatus(result, style).replace('-', ' ')}`),
      style.fields([
        ['App', result.packageName],
        ['Type', describeKind(result)],
        ['Programme', link && describeLink(link)],
        ['Programme code', programCode?.toString()],
        ['Buyer', describePlace(result)],
        ['Paid', style.time(time)],
        ['Reported', reportedAt && style.time(reportedAt) + (late ? color.yellow(', late') : '')],
        ['Amount', describeAmounts(result)],
        ['Refunded', isRefunded && describeAmounts(result.refunded)],
        ['Remaining', isRefunded && describeAmounts(result.remaining)],
        ['Test', test && "a licence tester's purchase, on which Google charges no fee"],
      ]),
    );
  },
};

export const transactionListView: View<PublishedTransaction & { raw: null; error: null }> = {
  csv: CSV,
  empty: 'The ledger has no such external transactions.',
  columns: [
    { heading: 'Id', cell: ({ id }) => id, wraps: true },
    {
      heading: 'Paid (UTC)',
      cell: ({ time }, { isTerminal }) =>
        isTerminal ? formatTime(time).slice(0, -4) : formatTime(time),
    },
    { heading: 'Region', cell: ({ region }) => region },
    { heading: 'Gross', cell: ({ gross }) => formatMoney(gross), alignRight: true },
    { heading: 'Left', cell: ({ remaining }) => decimalAmount(remaining.gross), alignRight: true },
    {
      heading: 'Status',
      cell: (row, style) =>
        [paintStatus(row, style), row.late && style.color.yellow('late'), row.test && 'test']
          .filter(Boolean)
          .join(', '),
      wraps: true,
    },
  ],
};

function paintStatus({ status }: PublishedTransaction, { color }: Style): string {
  return status === 'reported' ? color.green(status) : color.cyan(status);
}
