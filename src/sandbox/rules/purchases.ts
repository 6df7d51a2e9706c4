import { DAY } from '../calendar.js';
import { lookUp, type App } from '../catalog.js';
import { SandboxError } from '../errors.js';
import { purchaseToken } from '../ids.js';
import type { Purchase, Subscription, SubscriptionItem } from '../model.js';
import type { World } from '../world.js';

const PAYMENT_WINDOW = 7 * DAY;
const READABLE_AFTER_EXPIRY = 60 * DAY;

/** Finds a purchase by its name, its token or one of its order ids. */
export function findPurchase(world: World, ref: string): Purchase {
  const purchase =
    world.purchases.get(ref) ??
    world.purchases.get(world.orders.get(ref)?.token ?? purchaseToken(ref));
  if (purchase) return purchase;
  throw new SandboxError(
    'not-found',
    `The sandbox has no purchase "${ref}".`,
    'See their names with: playbill sandbox list',
  );
}

/** Stores a changed purchase, filed under the time when it next changes by itself. */
export function save(world: World, purchase: Purchase): void {
  purchase.revision++;
  world.purchases.put(purchase.token, purchase, nextChange(purchase));
}

export function nextChange(purchase: Purchase): number | undefined {
  if (purchase.status === 'pending') return purchase.createdAt + PAYMENT_WINDOW;
  if (!isHeld(purchase)) return undefined;
  const deadline = purchase.acknowledged ? undefined : purchase.acknowledgeBy;
  if (purchase.kind === 'product') return deadline;
  return Math.min(deadline ?? Infinity, purchase.statusUntil ?? purchase.paidUntil);
}

/** Paid for and not over, though access may be suspended. */
export function isHeld({ status }: Purchase): boolean {
  return !['pending', 'abandoned', 'revoked', 'expired'].includes(status);
}

/** Completes a sentence about a purchase that is not held. */
export function whyNotHeld({ status }: Purchase): string {
  if (status === 'pending') return 'is still waiting for its first payment';
  return status === 'abandoned' ? 'was never paid for' : 'has ended';
}

export function isGone(purchase: Purchase, now: number): boolean {
  if (purchase.status !== 'expired') return false;
  return (
    now > Math.max(...purchase.items.map((item) => item.expiresAt ?? 0)) + READABLE_AFTER_EXPIRY
  );
}

export function isPrepaid(app: App, { items }: Subscription): boolean {
  return lookUp(app, items[0]).plan.type === 'prepaid';
}

/** The items that the customer owns now, or would if the subscription were not suspended. */
export function ownedItems({ items }: Subscription): SubscriptionItem[] {
  return items.filter((item) => item.expiresAt !== undefined && item.leaving !== 'ended');
}

export function instalmentsLeft(app: App, item: SubscriptionItem): number {
  return Math.max(0, (lookUp(app, item).plan.committedPayments ?? 0) - item.cycles);
}

export function isCommitted(app: App, { items }: Subscription): boolean {
  return items.some((item) => instalmentsLeft(app, item) > 0);
}

export function willRenew(app: App, subscription: Subscription, item: SubscriptionItem): boolean {
  const over = subscription.status === 'expired' || subscription.status === 'abandoned';
  return !over && !subscription.cancellation && !item.leaving && !isPrepaid(app, subscription);
}
