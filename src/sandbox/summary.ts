import { timestamp } from './calendar.js';
import type { Purchase } from './model.js';
import { orderById } from './rules/orders.js';
import { isGone } from './rules/purchases.js';
import { SEEDED_NAMES } from './seed.js';
import type { World } from './world.js';

/**
 * A purchase in the sandbox.
 * @schema sandbox-purchase
 */
export interface PurchaseSummary {
  /** Stands for the purchase in the sandbox commands. */
  name: string;
  /** What a seeded purchase was like when it was seeded. */
  description: string | null;
  kind: Purchase['kind'];
  /** The first product. */
  productId: string;
  /** Every product, add-ons included. */
  productIds: string[];
  /** The base plan or purchase option of the first product. */
  planId: string;
  /** As the sandbox holds it. */
  state: StateWord;
  /** The purchase token. */
  token: string;
  /** The latest paid order. */
  orderId: string | null;
  /** Every order, oldest first, declined renewals included. */
  orderIds: string[];
  /** Whether it has been acknowledged. */
  acknowledged: boolean;
  /** The obfuscated account id. */
  accountId: string | null;
  /**
   * The latest expiry among its items.
   * @narrow { "$ref": "common.schema.json#/$defs/timeOrNull" }
   */
  expiresAt: string | null;
  /** Answers the chargeback review of the latest order, if it has one. */
  pendingRefundToken: string | null;
  /** The answer that this review was given: APPROVE, DECLINE or NEUTRAL. */
  refundPreference: string | null;
}

type StateWord = ReturnType<typeof stateOf>;

function stateOf(purchase: Purchase, now: number) {
  if (isGone(purchase, now)) return 'gone';
  if (purchase.status === 'active' && purchase.cancellation) return 'canceled';
  if (purchase.status === 'purchased' && purchase.consumed) return 'consumed';
  if (purchase.status === 'abandoned') return 'pending-canceled';
  if (purchase.status === 'hold') return 'on-hold';
  return purchase.status === 'revoked' ? 'refunded' : purchase.status;
}

export function summarize(world: World, purchase: Purchase): PurchaseSummary {
  const { name, kind, token, orderIds, acknowledged, items } = purchase;
  const expiries =
    purchase.kind === 'subscription' ? purchase.items.flatMap((item) => item.expiresAt ?? []) : [];
  const review = orderById(world, purchase.latestPaidOrderId)?.review;
  return {
    name,
    description: purchase.description ?? null,
    kind,
    productId: items[0].productId,
    productIds: items.map((item) => item.productId),
    planId: items[0].planId,
    state: stateOf(purchase, world.now),
    token,
    orderId: purchase.latestPaidOrderId ?? null,
    orderIds,
    acknowledged,
    accountId: purchase.accountId ?? null,
    expiresAt: expiries.length > 0 ? timestamp(Math.max(...expiries)) : null,
    pendingRefundToken: review?.token ?? null,
    refundPreference: review?.preference ?? null,
  };
}

/** The seeded purchases in the order of their list, then those bought since. */
export function summarizeAll(world: World): PurchaseSummary[] {
  const rank = ({ name }: Purchase) =>
    SEEDED_NAMES.includes(name) ? SEEDED_NAMES.indexOf(name) : SEEDED_NAMES.length;
  const purchases = world.purchases.all().sort((a, b) => rank(a) - rank(b));
  return purchases.map((purchase) => summarize(world, purchase));
}
