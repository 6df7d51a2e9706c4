import refund from '../../actions/refund.js';
import type { Ref } from '../../intake/ref.js';
import { badInput } from '../../support/errors.js';
import { defineCommand } from '../core/command.js';
import type { Context } from '../core/context.js';
import { wholeNumber } from '../input/option-values.js';
import { chosenRefs, WRITE_REF_OPTIONS, writeToRefs } from '../input/purchase-commands.js';
import type { RefInput } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';
import { refuseStrayAmount } from '../input/stray-amount.js';

const MOST_ORDERS = 200;

export default defineCommand({
  description:
    'Refunds an order in full. If you give a token, playbill refunds its latest paid order. Google can refund orders that are up to three years old. To refund only part of an order, use Play Console.\n\nIf you run --last N a second time, playbill refunds nothing more, even after a renewal. To refund a later charge, give its order id.',
  arguments: REF_ARGUMENT,
  options: {
    keepAccess: { help: 'let the customer keep access; a subscription keeps renewing' },
    revoke: { help: 'also end access; for a subscription, this works only on its latest order' },
    last: { value: 'N', help: 'refund the N latest paid orders of a subscription' },
    ...WRITE_REF_OPTIONS,
  },
  effect: 'changes-google',
  undo: 'Not possible. Money that was refunded cannot be charged again.',
  examples: [
    ['playbill refund $ORDER --revoke --dry-run', 'See the amount and the effect first'],
    [
      'playbill refund $ORDER --keep-access --reason goodwill',
      'Refund, and let the customer keep access',
    ],
    [
      'playbill --sandbox refund renewed --last 3 --revoke',
      'Refund three charges, and end the subscription',
    ],
  ],
  async run(context, args, options) {
    refuseStrayAmount(args, context.flags.reason);
    const input = { args, options };
    const count = wholeNumber('--last', options.last, 1, MOST_ORDERS);
    if (count !== null && options.from !== undefined) throw lastNeedsOne();
    const revoke = await chooseRevoke(context, options);
    if (count !== null) return refundLast(context, input, { count, revoke });
    const refs = await chosenRefs(context, input, 'order');
    const write = await writerFor(context, refs, revoke);
    return writeToRefs(context, input, refs, { write, unit: 'order' });
  },
});

function lastOrders() {
  return import('../../operations/purchases/last-orders.js');
}

async function writerFor(context: Context, refs: Ref[], revoke: boolean) {
  if (refs.length < 2) return (ref: Ref) => refund.write({ ref, revoke });
  const { olderOrders, refundAmongSeveral } = await lastOrders();
  const older = await olderOrders(await context.session(), refs);
  return (ref: Ref) => refundAmongSeveral(ref, revoke, older.has(ref.orderId));
}

async function refundLast(
  context: Context,
  input: RefInput,
  wanted: { count: number; revoke: boolean },
): Promise<number> {
  const [ref, another] = await chosenRefs(context, input);
  if (!ref || another) throw lastNeedsOne();
  const { refundsOfLast } = await lastOrders();
  const { runBulkWrites } = await import('../writes/bulk.js');
  const { writes, ...wording } = await refundsOfLast(await context.session(), ref, wanted);
  const read = (index: number) => ({
    line: null,
    tasks: writes.slice(index, index + 1).map((write) => ({ key: write.target, write })),
  });
  const source = { size: writes.length, read };
  return runBulkWrites(context, refund, { file: null, options: input.options, source }, wording);
}

function lastNeedsOne(): Error {
  return badInput(
    '--last works on one subscription.',
    'Name it by its token or any of its orders.',
  );
}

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
  return prompter.choose("What should happen to the customer's access?", [
    { label: 'They keep it, and a subscription keeps renewing (--keep-access)', value: false },
    { label: 'It ends now (--revoke)', value: true },
  ]);
}
