import type { Order, OrderItem, OrderState } from './order.js';
import type { ItemFacts, PurchaseFacts, PurchaseState } from './purchase.js';

const UNPAID: Partial<Record<OrderState, PurchaseState>> = {
  pending: 'pending',
  canceled: 'canceled',
  unknown: 'unknown',
};

/** Google keeps no purchase for a paid app, so its order stands in for one. */
export function paidAppFacts(order: Order): PurchaseFacts {
  const { packageName, orderId, state, raw } = order;
  return {
    kind: 'product',
    packageName,
    token: order.token ?? orderId,
    state: UNPAID[state] ?? 'purchased',
    googleState: typeof raw.state === 'string' ? raw.state : null,
    test: false,
    promo: false,
    acknowledged: true,
    startedAt: order.createdAt,
    region: order.country,
    orderId,
    declinedOrderId: null,
    linkedToken: null,
    resumesAt: null,
    cancellation: null,
    account: { accountId: null, profileId: null, externalId: null },
    previous: null,
    etag: null,
    items: order.items.map((item) => itemFacts(item, orderId)),
    unrecognised: {},
    raw,
  };
}

function itemFacts({ productId }: OrderItem, orderId: string): ItemFacts {
  return {
    productId,
    plan: 'paid-app',
    planId: null,
    offerId: null,
    offerTags: [],
    phase: null,
    expiresAt: null,
    autoRenewing: false,
    price: null,
    orderId,
    quantity: null,
    refundableQuantity: null,
    consumed: null,
    topUpFrom: null,
    releasesAt: null,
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
