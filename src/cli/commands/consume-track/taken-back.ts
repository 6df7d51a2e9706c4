import { takeBack } from '../../../operations/goods/goods.js';
import { mapInOrder } from '../../../support/concurrency.js';
import { defineCommand } from '../../core/command.js';
import { distinctRefs, readPastes, REF_ARGUMENT } from '../../input/refs.js';
import { printResults } from '../../output/results.js';
import { goodsChangeView } from './view.js';
import { quantityOf } from './change.js';

export default defineCommand({
  description:
    'Records that goods refunded after delivery were taken back, or written off, so that sweep stops listing them.',
  arguments: REF_ARGUMENT,
  options: { quantity: { value: 'N', help: 'only so many (default: all that are due)' } },
  effect: 'records',
  hasDryRun: true,
  examples: [
    ['playbill --sandbox consume-track delivered coins-multi', 'To rehearse it: deliver three'],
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
