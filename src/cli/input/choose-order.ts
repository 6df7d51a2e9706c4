import { formatMoney } from '../../billing/money/money.js';
import type { Order } from '../../billing/purchase/order.js';
import { formatDay } from '../../support/time/time.js';
import type { Paste } from '../../intake/paste.js';
import { makeRef } from '../../intake/ref.js';
import { orderCandidates } from '../../operations/purchases/order-candidates.js';
import { badInput } from '../../support/errors.js';
import type { Context } from '../core/context.js';

const MOST_TO_CHOOSE_FROM = 25;

/** Money moves only for an order that someone named or picked, never for all that a text mentions. */
export async function chooseOrder(context: Context, paste: Paste): Promise<Paste> {
  const { refs, isList } = paste;
  const [first] = refs;
  if (isList || (refs.length === 1 && !(first?.token && first.orderId))) return paste;
  const hint = 'Run it again with the order id that you mean, or list several with --from FILE.';
  if (refs.length > MOST_TO_CHOOSE_FROM) {
    throw badInput(`The text mentions ${refs.length} purchases.`, hint);
  }
  const { orders, unmatched } = await orderCandidates(await context.session(), refs);
  let [chosen] = orders;
  // The write itself says why there is no order. It gets no tokens that it might all act on.
  if (!chosen && (refs.length === 1 || refs.every(({ token }) => !token))) return paste;
  if (!chosen || orders.length + unmatched.length > 1) {
    const { prompter, output } = context;
    const unknown = unmatched.map((id) => `${id}  Google has no order for this`);
    if (!prompter || !chosen) {
      const listed = [...orders.map(describe), ...unknown];
      throw badInput('The text could mean several orders.', hint, listed);
    }
    for (const line of unknown) output.warn(line);
    const choices = orders.map((order) => ({ label: describe(order), value: order }));
    chosen = await prompter.choose('The text could mean several orders. Which one?', choices);
  }
  const { orderId, packageName } = chosen;
  return { refs: [makeRef({ orderId, packageName })], isList: true };
}

function describe({ orderId, createdAt, total, items, state }: Order): string {
  const products = items.map(({ productId }) => productId).join(' + ');
  return [
    orderId,
    createdAt && formatDay(createdAt),
    total && formatMoney(total),
    products,
    state !== 'processed' && state,
  ]
    .filter(Boolean)
    .join('  ');
}
