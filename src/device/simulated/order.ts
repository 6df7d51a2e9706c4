// From a cart to an order for the sandbox. Cart.java and OfferChoice.java make the same choices.
import type { BuyOptions, ReplacementMode } from '../../sandbox/index.js';
import type { BuyParams, CartItem } from '../companion/cart.js';
import { companionFailure } from '../companion/failures.js';
import type { SentOffer, SentProduct } from '../companion/protocol.js';
import { UNFETCHED } from './catalog.js';
import type { PlayStore } from './play-store.js';

/** One product of a cart. An item that a plan change keeps as it is has no offer. */
type Line = SentProduct & { offer: SentOffer | null };

export function chooseLines(store: PlayStore, params: BuyParams): [Line, ...Line[]] {
  requireOldProducts(store, params);
  const lineOf = (item: CartItem): Line => {
    const product = store.product(item.product);
    if (typeof product === 'string') {
      throw companionFailure({
        code: 'no-product',
        message: `${item.product}: ${UNFETCHED[product]}`,
      });
    }
    return { ...product, offer: item.mode === 'keep-existing' ? null : chooseOffer(product, item) };
  };
  const [lead, ...addOns] = params.items;
  return [lineOf(lead), ...addOns.map(lineOf)];
}

export function toOrder(
  { account }: PlayStore,
  [lead, ...addOns]: [Line, ...Line[]],
  { items, oldToken, subscriptionMode, accountId, profileId }: BuyParams,
): BuyOptions {
  const choiceOf = ({ productId, offer }: Line) => ({
    productId,
    planId: (offer && planOf(offer)) ?? undefined,
    offerId: offer?.offerId ?? undefined,
  });
  const mode = items[0].mode ?? subscriptionMode;
  return {
    ...choiceOf(lead),
    ...(!lead.offer && oldToken ? { planId: account.sandbox.purchase(oldToken).planId } : {}),
    addOns: addOns.map(choiceOf),
    accountId,
    profileId,
    replaces: oldToken,
    replacementMode: mode?.toUpperCase().replaceAll('-', '_') as ReplacementMode | undefined,
  };
}

/** Each item that takes over from an old product must leave no doubt about which. */
function requireOldProducts({ account }: PlayStore, { items, oldToken }: BuyParams): void {
  for (const { product, mode, oldProduct } of items) {
    if (!mode || oldProduct) continue;
    const old = oldToken && account.find(oldToken)?.productIds;
    if (!old) {
      const message = 'This account does not own the purchase to be replaced.';
      throw companionFailure({ code: 'not-owned', message });
    }
    if (old.length === 1 || old.includes(product)) continue;
    const message = `Name the old product to replace, one of [${old.join(', ')}].`;
    throw companionFailure({ code: 'bad-request', message });
  }
}

/** Unless a trial is wanted, the plain price wins over the offers built on it. */
function chooseOffer({ productId, offers }: SentProduct, item: CartItem): SentOffer {
  const fitting = offers.filter((offer) => fits(offer, item));
  const trials = item.trial === 'prefer' ? fitting.filter(hasTrial) : [];
  const plain = fitting.filter(({ offerId }) => !offerId);
  const best = [trials, plain].find(({ length }) => length > 0) ?? fitting;
  const [only] = best;
  if (only && best.length === 1) return only;
  throw companionFailure(
    only
      ? { code: 'ambiguous-offer', message: `Several offers of ${productId} fit: ${names(best)}.` }
      : {
          code: 'no-offer',
          message: `No offer of ${productId} fits. This account can buy: ${names(offers)}.`,
        },
  );
}

function fits(offer: SentOffer, item: CartItem): boolean {
  const pairs = [
    [item.plan, planOf(offer)],
    [item.basePlan, offer.basePlanId],
    [item.purchaseOption, offer.purchaseOptionId],
    [item.offer, offer.offerId],
  ];
  return (
    pairs.every(([wanted, actual]) => !wanted || wanted === actual) &&
    (!item.tag || offer.tags.includes(item.tag)) &&
    item.trial !== (hasTrial(offer) ? 'avoid' : 'require')
  );
}

function planOf({ basePlanId, purchaseOptionId }: SentOffer) {
  return basePlanId ?? purchaseOptionId;
}

function hasTrial({ phases }: SentOffer): boolean {
  return phases.some(({ micros }) => micros === '0');
}

function names(offers: SentOffer[]): string {
  return offers.map((offer) => [planOf(offer), offer.offerId].filter(Boolean).join(':')).join(', ');
}
