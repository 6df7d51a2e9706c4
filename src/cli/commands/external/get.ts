import { parseTransactionId } from '../../../billing/external/fields.js';
import { lookUpTransaction } from '../../../actions/external/get.js';
import { mapInOrder } from '../../../support/concurrency.js';
import { ExitTally } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { transactionView } from './view.js';

export default defineCommand({
  description: 'Shows reported transactions as Google has them now, with what remains of each.',
  arguments: { '<id...>': 'external transaction ids' },
  examples: [['playbill external get inv-1000', 'Its amounts, refunds and whether it was on time']],
  async run(context, args) {
    const ids = new Set(args.map(parseTransactionId));
    const session = await context.session();
    const tally = new ExitTally();
    const results = mapInOrder(ids, 8, async (id) => {
      const result = await lookUpTransaction(session, id);
      tally.add(result.error);
      return result;
    });
    await context.output.print(transactionView, results);
    return tally.exitCode;
  },
});
