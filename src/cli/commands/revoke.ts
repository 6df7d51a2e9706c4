import revoke from '../../actions/revoke.js';
import type { RevokeRefund } from '../../billing/purchase/revocation.js';
import { badInput } from '../../support/errors.js';
import { defineCommand } from '../core/command.js';
import type { Context } from '../core/context.js';
import { WRITE_REF_OPTIONS, runPurchaseWrites } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';

export default defineCommand({
  description:
    'Ends a subscription now and refunds its unused time, or ends and refunds one add-on. To refund the whole latest charge, use refund --revoke; --refund full does the same, also for a one-time product.',
  arguments: REF_ARGUMENT,
  options: {
    refund: { value: 'HOW', choices: ['full', 'prorated'], help: 'what to refund' },
    item: { value: 'PRODUCT', help: 'revoke only this add-on, and refund it in full' },
    ...WRITE_REF_OPTIONS,
  },
  effect: 'changes-google',
  undo: 'None. The customer would have to buy again.',
  examples: [
    ['playbill revoke $TOKEN --refund prorated --dry-run', 'Estimate a refund of the unused time'],
    ['playbill revoke $TOKEN --refund prorated --reason moved', 'End it and refund that time'],
  ],
  async run(context, args, options) {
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
