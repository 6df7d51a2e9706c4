import { publishTransaction } from '../../../actions/external/get.js';
import { isLate } from '../../../billing/external/transaction.js';
import { badInput, EXIT } from '../../../support/errors.js';
import { parsePastMoment } from '../../../support/time/moment.js';
import { defineCommand } from '../../core/command.js';
import { LIMIT_OPTION, limited } from '../../output/limit.js';
import { monthOf, transactionsIn, ZONE_OPTION } from './period.js';
import { transactionListView } from './view.js';

/** @prints external-transaction */
export default defineCommand({
  description:
    'Lists reported payments, newest first. Google has no such list, so playbill shows the payments that are in the ledger.',
  options: {
    month: {
      value: 'MONTH',
      help: 'only those paid in this month: a month such as 2026-12, or this, or last',
    },
    ...ZONE_OPTION,
    since: {
      value: 'WHEN',
      help: 'only those paid since a date, or in a recent period such as 7d',
    },
    until: {
      value: 'WHEN',
      help: 'only those paid until this time; a date includes its whole day (UTC)',
    },
    late: { help: 'only those reported more than 24 hours after the payment' },
    ...LIMIT_OPTION,
  },
  effect: 'reads',
  examples: [
    ['playbill external list --since 7d', "This week's payments"],
    ['playbill external list --month last --format csv', 'Last month, for the books'],
  ],
  async run(context, _, { month, timezone, since, until, late, limit }) {
    if (month !== undefined && (since ?? until) !== undefined) {
      throw badInput('--month does not go with --since or --until.', 'Use one or the other.');
    }
    if (month === undefined && timezone !== undefined) {
      throw badInput('--timezone is only for --month.', 'Give --since and --until with an offset.');
    }
    const now = (await context.session()).now();
    const period =
      month === undefined
        ? {
            since: since === undefined ? undefined : parsePastMoment(since, now),
            until: until === undefined ? undefined : parsePastMoment(until, now, 'end'),
          }
        : await monthOf(context, month, timezone);
    const { transactions, unsettled } = await transactionsIn(context, period);
    const matching = late ? transactions.filter(isLate) : transactions;
    const sink = await context.output.open(transactionListView);
    for await (const transaction of limited(context, matching, limit)) {
      await sink.add({ ...publishTransaction(transaction), raw: null, error: null });
    }
    sink.close({ unsettled });
    return EXIT.ok;
  },
});
