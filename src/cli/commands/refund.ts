import refund from '../../actions/refund.js';
import type { Ref } from '../../intake/ref.js';
import { badInput } from '../../support/errors.js';
import { defineCommand } from '../core/command.js';
import type { Context } from '../core/context.js';
import { wholeNumber } from '../input/option-values.js';
import { chosenRefs, WRITE_REF_OPTIONS, writeToRefs } from '../input/purchase-commands.js';
import type { RefInput } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';

const MOST_ORDERS = 200;

export default defineCommand({
  description:
    'Refunds an order in full. A token means its latest paid order. Running --last N again refunds nothing more, even after a renewal; to refund a later charge, name its order id. Google refunds orders up to three years old; only Play Console can refund part of one.',
  arguments: REF_ARGUMENT,
  options: {
    keepAccess: { help: 'leave access as it is; a subscription keeps renewing' },
    revoke: { help: "end access too; for a subscription's latest order only" },
    last: { value: 'N', help: "a subscription's N latest paid orders" },
    ...WRITE_REF_OPTIONS,
  },
  effect: 'changes-google',
  undo: 'None. Money that was refunded cannot be charged again.',
  examples: [
    ['playbill refund $ORDER --revoke --dry-run', 'See the amount and the effect first'],
    ['playbill refund $ORDER --keep-access --reason goodwill', 'Refund, and let them keep it'],
    ['playbill --sandbox refund renewed --last 3 --revoke', 'Give back three charges, and end it'],
  ],
  async run(context, args, options) {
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
  return prompter.choose('What happens to their access?', [
    { label: 'They keep it, and a subscription keeps renewing (--keep-access)', value: false },
    { label: 'It ends now (--revoke)', value: true },
  ]);
}
