import type { Money } from '../money/money.js';
import type { Order } from './order.js';

/** A write of the team's own that took effect. */
export interface OwnWrite {
  action: string;
  orderId: string | null;
  operator: string;
  reason: string | null;
  amount: Money | null;
  at: Date;
  /** It ended the whole purchase, and not only one item of it. */
  endsAccess: boolean;
}

/** A row of Google's list of voided purchases. */
export interface Void {
  orderId: string | null;
  source: string | null;
  reason: string | null;
  at: Date | null;
}

export interface OpenReview {
  orderId: string;
  answerBy: Date;
}

/** All that is known of a purchase besides Google's record of the purchase itself. */
export interface Evidence {
  /** The latest paid order. */
  order: Order | null;
  /** Another of its orders, which was asked about. */
  namedOrder: Order | null;
  /** Those of its orders before the latest that were read besides. */
  earlierOrders: readonly Order[];
  /** The newer token that names this one as its linked purchase. */
  replacedBy: string | null;
  /** Oldest first. */
  writes: readonly OwnWrite[];
  voids: readonly Void[];
  /** Google has voided every unit of a product. */
  voidedWhole: boolean;
  /** Chargeback reviews of its orders whose time has not run out. */
  reviews: readonly OpenReview[];
}

export const NO_EVIDENCE: Evidence = {
  order: null,
  namedOrder: null,
  earlierOrders: [],
  replacedBy: null,
  writes: [],
  voids: [],
  voidedWhole: false,
  reviews: [],
};
