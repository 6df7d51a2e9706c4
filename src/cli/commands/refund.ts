import refund from '../../actions/refund.js';
import { badInput } from '../../support/errors.js';
import { defineCommand } from '../core/command.js';
import type { Context } from '../core/context.js';
import { chooseOrder } from '../input/choose-order.js';
import { REF_OPTIONS, runPurchaseWrites } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';

export default defineCommand({
  description:
    'Refunds one order in full. A token means its latest paid order. Google refunds orders up to three years old; only Play Console can refund part of one.',
  arguments: REF_ARGUMENT,
  options: {
    keepAccess: { help: 'leave access as it is; a subscription keeps renewing' },
    revoke: { help: "end access too; for a subscription's latest order only" },
    ...REF_OPTIONS,
  },
  effect: 'changes-google',
  undo: 'None. Money that was refunded cannot be charged again.',
  examples: [
    ['playbill refund $ORDER --revoke --dry-run', 'See the amount and the effect first'],
    ['playbill refund $ORDER --keep-access --reason goodwill', 'Refund, and let them keep it'],
  ],
  async run(context, args, options) {
    const revoke = await chooseRevoke(context, options);
    return runPurchaseWrites(
      context,
      { args, options },
      {
        write: (ref) => refund.write({ ref, revoke }),
        // An order id says which payment is meant; a token only says "the latest".
        prefer: 'order',
        narrow: (paste) => chooseOrder(context, paste),
      },
    );
  },
});

async function chooseRevoke(
  { prompter, flags }: Context,
  { keepAccess, revoke }: { keepAccess: boolean; revoke: boolean },
): Promise<boolean> {
  if (keepAccess !== revoke) return revoke;
  if (revoke || !prompter || flags.yes) {
    throw badInput(
      'Say whether the customer keeps what they bought.',
      'Use either --keep-access (a subscription keeps renewing) or --revoke (access ends now).',
    );
  }
  return prompter.choose('What happens to their access?', [
    { label: 'They keep it, and a subscription keeps renewing (--keep-access)', value: false },
    { label: 'It ends now (--revoke)', value: true },
  ]);
}
