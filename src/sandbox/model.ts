import type { Market, Micros } from './money.js';

/**
 * What the sandbox stores. Times are epoch milliseconds on its own clock. A time's name is or ends
 * in `at`, `by`, `from` or `until`, which is how ageing a purchase finds them all.
 */

export const REPLACEMENT_MODES = [
  'WITH_TIME_PRORATION',
  'CHARGE_PRORATED_PRICE',
  'WITHOUT_PRORATION',
  'CHARGE_FULL_PRICE',
  'DEFERRED',
  'KEEP_EXISTING',
] as const;
export type ReplacementMode = (typeof REPLACEMENT_MODES)[number];

export type Phase = 'base' | 'trial' | 'intro' | 'proration';

export interface Item {
  productId: string;
  planId: string;
  offerId?: string;
}

interface PurchaseBase extends Market {
  name: string;
  description?: string;
  token: string;
  /** Counts changes; the etag is made from it. */
  revision: number;
  tester: boolean;
  createdAt: number;
  paidAt?: number;
  acknowledged: boolean;
  acknowledgeBy?: number;
  accountId?: string;
  profileId?: string;
  developerPayload?: string;
  /** Oldest first, declined renewals included. */
  orderIds: string[];
  latestPaidOrderId?: string;
}

export interface ProductPurchase extends PurchaseBase {
  kind: 'product';
  status: 'pending' | 'abandoned' | 'purchased' | 'revoked';
  items: [Item, ...Item[]];
  quantity: number;
  refundedQuantity: number;
  consumed: boolean;
  promo: boolean;
}

/** A move to another plan, or to an accepted retention offer, at the first renewal after `from`. */
export interface Transition extends Item {
  from: number;
  definite?: true;
}

export interface SubscriptionItem extends Item {
  /** The recurring price, before any offer. */
  price: Micros;
  /** Billing cycles paid so far, free ones included. */
  cycles: number;
  phase?: Phase;
  /** Missing until the item is owned. */
  expiresAt?: number;
  orderId?: string;
  /** Set once the item is on its way out, whatever becomes of the others. */
  leaving?: 'removed' | 'replaced' | 'ended';
  replaces?: Item & { mode: ReplacementMode };
  priceChange?: { price: Micros; state: 'OUTSTANDING' | 'CONFIRMED' | 'APPLIED'; from: number };
  transition?: Transition;
  targetedOffers?: { offerId: string; at: number }[];
}

export interface Cancellation {
  by: 'user' | 'developer' | 'system' | 'replacement';
  at: number;
  restorable?: boolean;
  surveyReason?: string;
}

export interface Subscription extends PurchaseBase {
  kind: 'subscription';
  status: 'pending' | 'abandoned' | 'active' | 'grace' | 'hold' | 'paused' | 'expired';
  items: [SubscriptionItem, ...SubscriptionItem[]];
  /** When the paid time runs out. Grace gives access beyond it. */
  paidUntil: number;
  /** When the present grace, hold or pause ends. */
  statusUntil?: number;
  cancellation?: Cancellation;
  /** A cancellation that waits for the last committed instalment. */
  scheduledCancellation?: Cancellation;
  cardDeclines?: boolean;
  declinedOrderId?: string;
  /** The length of a pause that starts when the paid time runs out. */
  pauseFor?: number;
  /** After a top-up, when the time bought before it runs out and another is allowed. */
  extendableFrom?: number;
  replaces?: { token: string; mode: ReplacementMode };
  /** The lapsed subscription behind one that was bought again in the Play Store. */
  lapsed?: { token: string; accountId?: string; profileId?: string };
}

export type Purchase = ProductPurchase | Subscription;

export interface OrderLine extends Item {
  listPrice: Micros;
  total: Micros;
  quantity?: number;
  service?: { from: number; until: number; phase: Phase };
}

export interface Refund {
  at: number;
  total: Micros;
  chargeback?: boolean;
}

export interface Order extends Market {
  id: string;
  token: string;
  createdAt: number;
  processedAt?: number;
  canceledAt?: number;
  lines: OrderLine[];
  partialRefunds: Refund[];
  /** The refund of all that was left. */
  refund?: Refund;
  boughtInStore?: boolean;
  review?: { token: string; openedAt: number; preference?: string };
}

export interface VoidedPurchase {
  serial: number;
  kind: Purchase['kind'];
  token: string;
  orderId?: string;
  purchasedAt: number;
  voidedAt: number;
  source: number;
  reason: number;
  quantity?: number;
}

export interface Message {
  /** Its place in the topic, from 1. */
  position: number;
  id: string;
  publishedAt: number;
  notification: object;
  /** Missing on a message about no purchase. */
  tester?: boolean;
}
