import offer from '../../actions/offer.js';
import { badInput } from '../../support/errors.js';
import { defineCommand } from '../core/command.js';
import { identifier } from '../input/option-values.js';
import { WRITE_REF_OPTIONS, runPurchaseWrites } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';

export default defineCommand({
  description:
    'Makes a per-user retention offer available to one subscriber. Google Play shows the offer if that subscriber starts to cancel. To see your offers, run `playbill catalog list`.',
  arguments: REF_ARGUMENT,
  options: {
    offer: { value: 'ID', help: "a per-user retention offer of the subscriber's plan" },
    withdraw: { help: 'take the offer back' },
    ...WRITE_REF_OPTIONS,
  },
  effect: 'changes-google',
  undo: 'Use --withdraw to take the offer back. That works until the customer accepts it.',
  examples: [
    ['playbill offer $TOKEN --offer stay --reason "ticket 4821"', 'Offer a discount to stay'],
    ['playbill offer $TOKEN --offer stay --withdraw', 'Take it back'],
  ],
  run(context, args, options) {
    // The catalogue prints an offer as PRODUCT:PLAN:OFFER.
    const offerId = identifier('--offer', options.offer)?.trim().split(':').at(-1);
    if (!offerId) {
      throw badInput('No offer is named.', 'Add --offer ID. playbill catalog list shows them.');
    }
    const { withdraw } = options;
    return runPurchaseWrites(
      context,
      { args, options },
      { write: (ref) => offer.write({ ref, offerId, withdraw }) },
    );
  },
});
