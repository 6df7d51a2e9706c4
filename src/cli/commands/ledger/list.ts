import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { FILTER_OPTIONS, matchingEntries } from './filter.js';
import { ledgerListView } from './view.js';

export default defineCommand({
  description: 'Lists the writes that were sent, or about to be, newest first.',
  arguments: { '[ref...]': 'only these tokens, order ids or external transaction ids' },
  options: FILTER_OPTIONS,
  effect: 'reads',
  examples: [
    ['playbill ledger list --action refund --since 7d', "This week's refunds"],
    ['playbill ledger list --outcome unknown', 'What still needs settling'],
    ['playbill ledger list --since 2026-01-01 --format csv', 'The audit export'],
  ],
  async run(context, args, options) {
    await context.output.print(ledgerListView, matchingEntries(context, args, options));
    return EXIT.ok;
  },
});
