import type { ItemFacts, PurchaseFacts, PurchaseState } from '../../billing/purchase/purchase.js';
import type { JsonObject } from '../../support/json.js';
import { Fields } from './fields.js';
import type { Google } from './google-types.js';

const STATES = new Map<string | null, PurchaseState>([
  ['PURCHASED', 'purchased'],
  ['CANCELLED', 'canceled'],
  ['PENDING', 'pending'],
]);

export function productFacts(packageName: string, token: string, raw: JsonObject): PurchaseFacts {
  const reply = new Fields<Google.Schema$ProductPurchaseV2>(raw);
  reply.skip('kind');
  const googleState = reply.child('purchaseStateContext').text('purchaseState');
  const state = STATES.get(googleState) ?? 'unknown';
  const orderId = reply.text('orderId');
  const test = reply.has('testPurchaseContext');
  const items = reply.list('productLineItem').map((item) => itemFacts(item, orderId));
  return {
    kind: 'product',
    packageName,
    token,
    state,
    googleState,
    test,
    // This reply has no promo marker; a completed purchase without an order is how one shows.
    promo: state === 'purchased' && !orderId && !test,
    acknowledged:
      reply.text('acknowledgementState') === 'ACKNOWLEDGEMENT_STATE_ACKNOWLEDGED' ||
      items.some((item) => item.consumed),
    startedAt: reply.time('purchaseCompletionTime'),
    region: reply.text('regionCode'),
    orderId,
    declinedOrderId: null,
    linkedToken: null,
    resumesAt: null,
    cancellation: null,
    account: {
      accountId: reply.text('obfuscatedExternalAccountId'),
      profileId: reply.text('obfuscatedExternalProfileId'),
      externalId: null,
    },
    previous: null,
    etag: null,
    items,
    unrecognised: reply.unread(),
    raw,
  };
}

function itemFacts(item: Fields<Google.Schema$ProductLineItem>, orderId: string | null): ItemFacts {
  const offer = item.child('productOfferDetails');
  offer.skip('offerToken');
  return {
    productId: item.text('productId') ?? 'unknown',
    plan: offer.has('rentOfferDetails') ? 'rental' : 'one-time',
    planId: offer.text('purchaseOptionId'),
    offerId: offer.text('offerId'),
    offerTags: offer.texts('offerTags'),
    phase: null,
    expiresAt: null,
    autoRenewing: false,
    price: null,
    orderId,
    quantity: offer.integer('quantity') ?? 1,
    refundableQuantity: offer.integer('refundableQuantity'),
    consumed: offer.text('consumptionState') === 'CONSUMPTION_STATE_CONSUMED',
    topUpFrom: null,
    releasesAt: offer.child('preorderOfferDetails').time('preorderReleaseTime'),
    instalments: null,
    priceChange: null,
    priceStepUp: null,
    transition: null,
    targetedOffers: [],
    replacedBy: null,
    replaces: null,
    removalScheduled: false,
    promotion: null,
  };
}
