import { timestamp } from './calendar.js';
import type { Purchase } from './model.js';
import { orderById } from './rules/orders.js';
import { isGone } from './rules/purchases.js';
import { SEEDED_NAMES } from './seed.js';
import type { World } from './world.js';

/** A purchase as those who drive the sandbox see it. */
export interface PurchaseSummary {
  name: string;
  /** What a seeded purchase was like when it was seeded. */
  description: string | null;
  kind: Purchase['kind'];
  productId: string;
  /** With add-ons, more than one. */
  productIds: string[];
  planId: string;
  state: string;
  token: string;
  /** The latest paid order. */
  orderId: string | null;
  /** Every order, oldest first. */
  orderIds: string[];
  acknowledged: boolean;
  accountId: string | null;
  expiresAt: string | null;
  /** Answers the chargeback review, while the latest order has one. */
  pendingRefundToken: string | null;
}

const STATE_WORDS: Partial<Record<Purchase['status'], string>> = {
  abandoned: 'pending-canceled',
  hold: 'on-hold',
  revoked: 'refunded',
};

function stateOf(purchase: Purchase, now: number): string {
  if (isGone(purchase, now)) return 'gone';
  if (purchase.status === 'active' && purchase.cancellation) return 'canceled';
  if (purchase.status === 'purchased' && purchase.consumed) return 'consumed';
  return STATE_WORDS[purchase.status] ?? purchase.status;
}

export function summarize(world: World, purchase: Purchase): PurchaseSummary {
  const { name, kind, token, orderIds, acknowledged, items } = purchase;
  const expiries =
    purchase.kind === 'subscription' ? purchase.items.flatMap((item) => item.expiresAt ?? []) : [];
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
    pendingRefundToken: orderById(world, purchase.latestPaidOrderId)?.review?.token ?? null,
  };
}

/** The seeded purchases in the order of their list, then those bought since. */
export function summarizeAll(world: World): PurchaseSummary[] {
  const rank = ({ name }: Purchase) =>
    SEEDED_NAMES.includes(name) ? SEEDED_NAMES.indexOf(name) : SEEDED_NAMES.length;
  const purchases = world.purchases.all().sort((a, b) => rank(a) - rank(b));
  return purchases.map((purchase) => summarize(world, purchase));
}
