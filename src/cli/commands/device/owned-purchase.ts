import type { OwnedPurchase } from '../../../device/companion/protocol.js';
import { parsePaste } from '../../../intake/paste.js';
import { badInput, PlaybillError } from '../../../support/errors.js';
import { abbreviate, listOf } from '../../../support/words.js';
import type { Context } from '../../core/context.js';
import { textOf } from '../../input/refs.js';

export const PURCHASE_HELP =
  'a product id, token, order id or receipt of something the account owns';

/** The one owned purchase that an argument names. */
export async function findOwned(
  context: Context,
  owned: readonly OwnedPurchase[],
  arg: string,
): Promise<OwnedPurchase> {
  const ofProduct = owned.filter(({ productIds }) => productIds.includes(arg));
  const refs = ofProduct.length > 0 ? [] : parsePaste(await textOf(context, arg)).refs;
  // The phone keeps a subscription's first order id through all its renewals.
  const named = ({ token, orderId }: OwnedPurchase) =>
    refs.some(
      (ref) => ref.token === token || (orderId && ref.orderId?.replace(/\.\.\d+$/, '') === orderId),
    );
  const [purchase, ...others] = [...ofProduct, ...owned.filter(named)];
  if (others.length > 0) {
    throw badInput(
      `${abbreviate(arg)} names several purchases.`,
      'Give one token from playbill device purchases.',
    );
  }
  if (purchase) return purchase;
  const products = listOf(owned.flatMap(({ productIds }) => productIds)) || 'nothing';
  throw new PlaybillError('not-found', `The device's account does not own ${abbreviate(arg)}.`, {
    hint: `It owns ${products}. What is consumed, refunded or expired is no longer owned.`,
  });
}
