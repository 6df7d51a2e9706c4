import type { JsonObject } from '../../support/json.js';
import type { Money } from '../money/money.js';

export type PurchaseKind = 'subscription' | 'product';

export type PurchaseState =
  | 'pending'
  | 'pending-canceled'
  | 'purchased'
  | 'active'
  | 'grace'
  | 'on-hold'
  | 'paused'
  | 'canceled'
  | 'expired'
  | 'unknown';

/** Why a purchase stands as it does. `refunded` and `canceled` mean that nothing shows by whom. */
export type Cause =
  | 'in-good-standing'
  | 'price-rise-pending'
  | 'payment-pending'
  | 'never-paid'
  | 'payment-failed'
  | 'paused'
  | 'canceled-by-customer'
  | 'canceled-by-us'
  | 'canceled-by-google'
  | 'canceled'
  | 'price-rise-not-accepted'
  | 'replaced'
  | 'refunded-by-us'
  | 'refunded-by-google'
  | 'refunded'
  | 'partly-refunded'
  | 'charged-back'
  | 'never-acknowledged'
  | 'expired'
  | 'unknown';

export interface AccountIds {
  accountId: string | null;
  profileId: string | null;
  externalId: string | null;
}

export interface Cancellation {
  by: 'user' | 'system' | 'developer' | 'replacement' | 'unknown';
  at: Date | null;
  reason: string | null;
  comment: string | null;
}

export interface PriceChange {
  newPrice: Money | null;
  kind: string | null;
  state: string | null;
  at: Date | null;
}

/** A move that Google will make at a renewal: to another plan, or to an accepted retention offer. */
export interface PlanTransition {
  productId: string | null;
  planId: string | null;
  /** The retention offer that the customer accepted. */
  offerId: string | null;
  /** `scheduled`, or `in-progress` once the customer has been told. */
  state: string | null;
  /** When Google expects it. A pause or a hold moves it. */
  at: Date | null;
  /** The new plan's own price, before any offer. */
  price: Money | null;
}

export interface ItemFacts {
  productId: string;
  plan: 'auto-renewing' | 'prepaid' | 'one-time' | 'rental' | 'paid-app' | 'unknown';
  /** The base plan of a subscription, or the purchase option of a one-time product. */
  planId: string | null;
  offerId: string | null;
  offerTags: string[];
  phase: 'base' | 'trial' | 'introductory' | 'proration' | null;
  expiresAt: Date | null;
  autoRenewing: boolean | null;
  /** The list price of a renewal. The order has what was really charged. */
  price: Money | null;
  orderId: string | null;
  quantity: number | null;
  refundableQuantity: number | null;
  consumed: boolean | null;
  topUpFrom: Date | null;
  releasesAt: Date | null;
  instalments: { committed: number; remaining: number; cancellationPending: boolean } | null;
  priceChange: PriceChange | null;
  priceStepUp: PriceChange | null;
  /** Only while it is pending. */
  transition: PlanTransition | null;
  /** The retention offers that are aimed at this subscriber. */
  targetedOffers: { offerId: string; since: Date | null }[];
  /** The product that takes over at the next renewal. */
  replacedBy: string | null;
  replaces: { productId: string | null; mode: string | null } | null;
  removalScheduled: boolean;
  promotion: { code: string | null } | null;
}

/** What Google says of a purchase, in the project's own terms and before any judgement. */
export interface PurchaseFacts {
  kind: PurchaseKind;
  packageName: string;
  token: string;
  state: PurchaseState;
  googleState: string | null;
  test: boolean;
  promo: boolean;
  acknowledged: boolean;
  startedAt: Date | null;
  region: string | null;
  /** The latest paid order. */
  orderId: string | null;
  declinedOrderId: string | null;
  linkedToken: string | null;
  resumesAt: Date | null;
  cancellation: Cancellation | null;
  account: AccountIds;
  /** The expired subscription behind a re-subscription made in the Play Store. */
  previous: (AccountIds & { token: string | null }) | null;
  etag: string | null;
  items: ItemFacts[];
  /** Fields of Google's reply that playbill does not know, by path. */
  unrecognised: JsonObject;
  /** Google's reply. */
  raw: JsonObject;
}

export interface Item extends ItemFacts {
  entitled: boolean | null;
  /** Bought, but starts only when another item ends. */
  upcoming: boolean;
}

/**
 * A purchase.
 * @schema purchase
 */
export interface Purchase extends PurchaseFacts {
  /** Whether it gives access now. `null` when Google's state is one that playbill does not know. */
  entitled: boolean | null;
  /** Why it stands as it does. Later releases may add causes. */
  cause: Cause;
  /** No record states the cause, but the evidence points to it. */
  causeInferred: boolean;
  explanation: string;
  expiresAt: Date | null;
  autoRenewing: boolean;
  /** Needed, and still possible. */
  needsAcknowledgement: boolean;
  acknowledgeBy: Date | null;
  manageUrl: string | null;
  items: Item[];
  warnings: string[];
}

export function isPrepaid({ items }: PurchaseFacts): boolean {
  return items.some((item) => item.plan === 'prepaid');
}

export function isPaidApp({ items }: PurchaseFacts): boolean {
  return items.some((item) => item.plan === 'paid-app');
}

export function isConsumed({ items }: PurchaseFacts): boolean {
  return items.length > 0 && items.every((item) => item.consumed);
}

export function productNames({ items }: PurchaseFacts): string {
  return items.map((item) => item.productId).join(' + ') || 'this purchase';
}
