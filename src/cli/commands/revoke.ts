import revoke from '../../actions/revoke.js';
import type { RevokeRefund } from '../../billing/purchase/revocation.js';
import { badInput } from '../../support/errors.js';
import { defineCommand } from '../core/command.js';
import type { Context } from '../core/context.js';
import { WRITE_REF_OPTIONS, runPurchaseWrites } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';
import { refuseStrayAmount } from '../input/stray-amount.js';

export default defineCommand({
  description:
    'Ends a subscription now, and refunds its unused time. With --item, it ends and refunds only one add-on.\n\nIt can also refund the whole latest charge, with --refund full. That works for a one-time product too, and does the same as playbill refund --revoke.',
  arguments: REF_ARGUMENT,
  options: {
    refund: { value: 'HOW', choices: ['full', 'prorated'], help: 'what to refund' },
    item: { value: 'PRODUCT', help: 'revoke only this add-on, and refund it in full' },
    ...WRITE_REF_OPTIONS,
  },
  effect: 'changes-google',
  undo: 'Not possible. The customer would have to buy again.',
  examples: [
    ['playbill revoke $TOKEN --refund prorated --dry-run', 'Estimate a refund of the unused time'],
    [
      'playbill revoke $TOKEN --refund prorated --reason moved',
      'End the subscription, and refund the unused time',
    ],
  ],
  async run(context, args, options) {
    refuseStrayAmount(args, context.flags.reason);
    const how = await chooseRefund(context, options.refund, options.item);
    return runPurchaseWrites(
      context,
      { args, options },
      { write: (ref) => revoke.write({ ref, how }) },
    );
  },
});

async function chooseRefund(
  { prompter, flags }: Context,
  refund: 'full' | 'prorated' | undefined,
  productId: string | undefined,
): Promise<RevokeRefund | null> {
  if (productId !== undefined) {
    if (refund !== 'prorated') return { productId };
    throw badInput('Google refunds a single item only in full.', 'Leave out --refund or --item.');
  }
  if (refund || !prompter || flags.yes) return refund ?? null;
  return prompter.choose<RevokeRefund>('What should be refunded?', [
    { label: 'The whole latest charge (--refund full)', value: 'full' },
    { label: 'The unused time of a subscription (--refund prorated)', value: 'prorated' },
  ]);
}
