import { summarise } from '../../../operations/ledger/summary.js';
import { EXIT } from '../../../support/errors.js';
import { listOf } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import { describeSelection, filterFrom, SELECTION_OPTIONS } from './filter.js';
import { summaryRowView, summaryView } from './summary-view.js';

/** @prints ledger-summary */
export default defineCommand({
  description:
    'Adds up the money that went back to customers and the free days given, by currency, action and operator. It counts only what this ledger recorded. It does not count refunds that were made in Play Console or by Google.',
  options: SELECTION_OPTIONS,
  effect: 'reads',
  examples: [
    ['playbill ledger summary --since 7d', 'What did we give back this week?'],
    ['playbill ledger summary --reason outage', 'What did the outage cost?'],
    ['playbill ledger summary --since 2026-01-01 --format csv', 'For a spreadsheet'],
  ],
  async run(context, _args, options) {
    const { output } = context;
    const filter = await filterFrom(context, [], options);
    const ledger = await (await context.session()).existingLedger();
    const { rows, summary } = await summarise(ledger, filter);
    const only = describeSelection(filter, options);
    if (output.format === 'table') await output.print(summaryView, [{ ...summary, only }]);
    else await output.print(summaryRowView, rows, { summary });
    if (summary.unknownActions.length > 0) {
      output.warn(
        `The totals leave out ${listOf(summary.unknownActions)}, which this version does not know. Upgrade playbill.`,
      );
    }
    return EXIT.ok;
  },
});
