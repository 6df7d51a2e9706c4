import type { Purchase } from './model.js';
import { ownedBy } from './rules/buy.js';
import { acknowledge } from './rules/changes.js';
import { ownedItems, save, willRenew } from './rules/purchases.js';
import type { World } from './world.js';

/** A purchase as the Play Store app on its buyer's phone knows it. */
export interface CustomerPurchase {
  token: string;
  description: string | null;
  kind: Purchase['kind'];
  status: Purchase['status'];
  /** What it gives now. A deferred plan change still gives the old product. */
  productIds: string[];
  planId: string;
  firstOrderId: string | null;
  boughtAt: number;
  quantity: number;
  acknowledged: boolean;
  autoRenewing: boolean;
  accountId: string | null;
  profileId: string | null;
  /** The token of the subscription that it takes over from. */
  replaces: string | null;
}

export function customerPurchases(world: World, customer: string): CustomerPurchase[] {
  return ownedBy(world, customer).map((purchase) => {
    const subscription = purchase.kind === 'subscription' ? purchase : null;
    const paid = purchase.status !== 'pending';
    const items = subscription && paid ? ownedItems(subscription) : purchase.items;
    return {
      token: purchase.token,
      description: purchase.description ?? null,
      kind: purchase.kind,
      status: purchase.status,
      productIds: items.map(({ productId }) => productId),
      planId: purchase.items[0].planId,
      firstOrderId: purchase.orderIds[0] ?? null,
      boughtAt: purchase.paidAt ?? purchase.createdAt,
      quantity: purchase.kind === 'product' ? purchase.quantity : 1,
      acknowledged: purchase.acknowledged,
      autoRenewing:
        paid && !!subscription?.items.some((item) => willRenew(world.app, subscription, item)),
      accountId: purchase.accountId ?? null,
      profileId: purchase.profileId ?? null,
      replaces: subscription?.replaces?.token ?? null,
    };
  });
}

/** What an app does through the billing library. It is no API call, so no fault or quota applies. */
export function finishInApp(
  world: World,
  customer: string,
  action: 'acknowledge' | 'consume',
  token: string,
): 'done' | 'not-owned' | 'refused' {
  const purchase = ownedBy(world, customer).find((owned) => owned.token === token);
  if (!purchase) return 'not-owned';
  if (purchase.status === 'pending') return 'refused';
  if (action === 'consume') {
    if (purchase.kind !== 'product') return 'refused';
    purchase.consumed = true;
  }
  acknowledge(purchase);
  save(world, purchase);
  return 'done';
}
