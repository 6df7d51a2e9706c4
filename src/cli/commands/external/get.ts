import { lookUpTransaction } from '../../../actions/external/get.js';
import { parseExistingId } from '../../../billing/external/fields.js';
import { mapInOrder } from '../../../support/concurrency.js';
import { defineCommand } from '../../core/command.js';
import { printResults } from '../../output/results.js';
import { transactionView } from './view.js';

export default defineCommand({
  description:
    'Shows reported transactions as Google has them now, and how much of each is not yet refunded.',
  arguments: { '<id...>': 'external transaction ids' },
  effect: 'reads',
  examples: [
    [
      'playbill external get inv-1000',
      'See its amounts and refunds, and whether it was reported on time',
    ],
  ],
  async run(context, args) {
    const ids = new Set(args.map(parseExistingId));
    const session = await context.session();
    const results = mapInOrder(ids, 8, (id) => lookUpTransaction(session, id));
    return printResults(context, transactionView, results);
  },
});
