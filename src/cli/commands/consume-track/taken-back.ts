import { takeBack } from '../../../operations/goods/goods.js';
import { mapInOrder } from '../../../support/concurrency.js';
import { defineCommand } from '../../core/command.js';
import { distinctRefs, readPastes, REF_ARGUMENT } from '../../input/refs.js';
import { printResults } from '../../output/results.js';
import { goodsChangeView } from './view.js';
import { quantityOf } from './change.js';

export default defineCommand({
  description:
    'Use this after a delivered purchase was refunded. It records that you took the goods back, or wrote them off. sweep then stops listing the purchase.',
  arguments: REF_ARGUMENT,
  options: { quantity: { value: 'N', help: 'how many you took back (default: all that are due)' } },
  effect: 'records',
  hasDryRun: true,
  examples: [
    ['playbill --sandbox consume-track delivered coins-multi', 'To practise, first deliver three'],
    ['playbill sandbox trigger refund coins-multi --quantity 2', 'Google refunds two of them'],
    ['playbill --sandbox consume-track sync', 'The record now has two to take back'],
    ['playbill --sandbox consume-track taken-back coins-multi', 'You have taken them back'],
  ],
  async run(context, args, options) {
    const units = quantityOf(options.quantity);
    const refs = distinctRefs(await readPastes(context, args));
    const session = await context.session();
    const changes = mapInOrder(refs, 1, (ref) =>
      takeBack(session, ref, units, context.flags.dryRun),
    );
    return printResults(context, goodsChangeView, changes);
  },
});
