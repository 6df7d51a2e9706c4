import { formatMoney } from '../../../billing/money/money.js';
import type { LedgerEntry } from '../../../operations/ledger/entry.js';
import type { Resolution } from '../../../operations/ledger/resolve.js';
import { lines } from '../../output/style.js';
import type { View } from '../../output/view.js';
import { paintOutcome } from '../../writes/view.js';

const CSV = [
  'operationId',
  'createdAt',
  'operator',
  'action',
  'outcome',
  'packageName',
  'target',
  'token',
  'orderId',
  'amount.amount',
  'amount.currency',
  'reason',
  'summary',
  'batchId',
  'settledAt',
  'settledBy',
  'resolvedBy',
  'resolution',
  'error.code',
  'error.message',
];

const EVIDENCE = {
  reply: "from Google's reply",
  read: 'by reading Google',
  operator: "by an operator's decision",
};

export const ledgerListView: View<LedgerEntry> = {
  csv: CSV,
  empty: 'The ledger has no such operations.',
  isBuffered: true,
  describe({ operationId, createdAt, outcome, summary, operator, reason }, style) {
    const byline = `${style.time(createdAt)}, ${operator}${reason ? `, "${reason}"` : ''}`;
    return lines(
      style.paragraph(summary, paintOutcome(outcome, style, outcome.padEnd(14))),
      style.color.dim(style.paragraph(`${operationId}, ${byline}`, ' '.repeat(14))),
    );
  },
};

export const ledgerEntryView: View<LedgerEntry> = {
  csv: CSV,
  describe(entry, style) {
    const { outcome, settledAt, settledBy, request, amount, resolvedBy, resolution, error } = entry;
    return lines(
      style.paragraph(style.color.bold(entry.summary)),
      style.fields([
        ['Operation', entry.operationId],
        [
          'Outcome',
          [paintOutcome(outcome, style), settledBy && EVIDENCE[settledBy]]
            .filter(Boolean)
            .join(', '),
        ],
        ['Error', error?.message],
        ['Operator', entry.operator],
        ['Reason', entry.reason],
        ['Claimed', style.time(entry.createdAt)],
        ['Settled', settledAt && style.time(settledAt)],
        ['Resolved by', resolvedBy && `${resolvedBy}${resolution ? `: "${resolution}"` : ''}`],
        ['Amount', amount && formatMoney(amount)],
        ['App', entry.packageName],
        ['Order', entry.orderId],
        ['Token', entry.token],
        ['Bulk run', entry.batchId],
        ['Request', `${request.method} ${request.path}`],
        ['Body', request.body !== null && JSON.stringify(request.body)],
        ['State before', entry.before !== null && JSON.stringify(entry.before)],
      ]),
    );
  },
};

export const resolutionView: View<Resolution> = {
  csv: CSV,
  empty: 'No operation has an unknown outcome.',
  describe({ operationId, outcome, settledBy, summary, error }, style) {
    const finding = settledBy === 'read' ? 'Google shows no trace of it' : 'It did not take effect';
    const consequence = outcome === 'failed' ? ` ${finding}. You can run its command again.` : '';
    return lines(
      style.paragraph(
        `${summary} (${operationId}).${consequence}`,
        paintOutcome(outcome, style, outcome.padEnd(14)),
      ),
      error && style.problem(error, '  '),
    );
  },
};
