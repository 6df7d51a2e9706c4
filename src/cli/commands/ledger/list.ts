import type { OperationRecord } from '../../../ledger/tables/operation-record.js';
import { toLedgerEntry } from '../../../operations/ledger/entry.js';
import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { FILTER_OPTIONS, matchingRecords } from './filter.js';
import { ledgerListView } from './view.js';

/** @prints ledger-entry */
export default defineCommand({
  description:
    'Lists the changes that playbill sent to Google, or was about to send, newest first. On a terminal, each one takes one line. For the details, use ledger show. For totals, use ledger summary.',
  arguments: { '[ref...]': 'only these tokens, order ids, external transaction ids or users' },
  options: FILTER_OPTIONS,
  effect: 'reads',
  examples: [
    [
      'playbill ledger list --action refund,revoke,external-refund --since 7d',
      "This week's refunds",
    ],
    ['playbill ledger list --reason "ticket 4821"', 'What was done for one ticket'],
    ['playbill ledger list --outcome unknown', 'Actions whose outcome is still unknown'],
    ['playbill ledger list --since 2026-01-01 --format csv', 'An export for an audit'],
  ],
  async run(context, args, options) {
    const { output } = context;
    if (output.format === 'table' && output.style.isTerminal) {
      const { printOneLineEach } = await import('./one-line.js');
      await printOneLineEach(context, args, options);
      return EXIT.ok;
    }
    const brief = output.format === 'table' || output.format === 'csv';
    await output.print(
      ledgerListView,
      entriesOf(await matchingRecords(context, args, options, { brief })),
    );
    return EXIT.ok;
  },
});

async function* entriesOf(records: AsyncIterable<OperationRecord>) {
  for await (const record of records) yield toLedgerEntry(record);
}
