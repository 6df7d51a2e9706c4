import { getOrder, OrderBatches } from '../../../operations/purchases/orders.js';
import { throwIfNotSetUp } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { readMany } from '../../input/many-purchases.js';
import { pastesOf, REF_OPTIONS } from '../../input/purchase-commands.js';
import { distinctRefs, REF_ARGUMENT } from '../../input/refs.js';
import { printResults } from '../../output/results.js';
import { orderRowsView, orderView } from './view.js';

export default defineCommand({
  description:
    'Shows what each order cost, what the customer bought and what was refunded. If you give a token, playbill shows its latest paid order. playbill reads many orders in one request, and one bad id does not stop the others.',
  arguments: REF_ARGUMENT,
  options: REF_OPTIONS,
  effect: 'reads',
  examples: [
    ['playbill orders get $ORDER', 'One order in full'],
    [
      'playbill orders get --from salesreport.csv -p com.example.app --out orders.csv',
      "A Play report's orders",
    ],
  ],
  async run(context, args, options) {
    // Where a paste has both, the order is what was asked for.
    const pastes = (await pastesOf(context, { args, options })).map((paste) => ({
      ...paste,
      refs: paste.refs.map((ref) => (ref.orderId ? { ...ref, token: null } : ref)),
    }));
    const refs = distinctRefs(pastes);
    const [only] = refs;
    if (only && refs.length === 1 && options.out === undefined) {
      const order = await getOrder(await context.session(), only);
      throwIfNotSetUp(order.error);
      return printResults(context, orderView, [order]);
    }
    return readMany(context, options, refs, {
      view: orderRowsView,
      prefer: 'order',
      read: getOrder,
      identity: ({ orderId, target }) => orderId ?? target,
      readTogether(rows) {
        const batches = new OrderBatches(rows.size, (index) => {
          const entry = rows.entry(index);
          return 'task' in entry ? entry.task.ref : null;
        });
        return (session, ref, index) => batches.get(session, ref, index);
      },
    });
  },
});
