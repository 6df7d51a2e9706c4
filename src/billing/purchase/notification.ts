import type { JsonObject } from '../../support/json.js';
import type { PurchaseKind } from './purchase.js';

export type NotificationKind = PurchaseKind | 'voided' | 'refund-review' | 'test' | 'unknown';

/**
 * A real-time developer notification. It says only that something changed, never what is true.
 * @schema notification
 */
export interface Notification {
  kind: NotificationKind;
  /**
   * Google's name, or null if playbill does not know it. The families without types are
   * VOIDED_PURCHASE, PENDING_REFUND_REVIEW and TEST_NOTIFICATION.
   */
  type: string | null;
  /** Google's notificationType. */
  typeCode: number | null;
  description: string;
  packageName: string | null;
  token: string | null;
  orderId: string | null;
  productId: string | null;
  /** The kind of purchase that it is about. */
  productType: PurchaseKind | null;
  refundType: 'full' | 'partial' | null;
  /** What answering a chargeback review takes. */
  pendingRefundToken: string | null;
  /** chargeback, or Google's number for another. */
  refundReason: string | null;
  accountId: string | null;
  messageId: string | null;
  eventTime: Date | null;
  publishTime: Date | null;
  /** Pub/Sub's is_test_purchase attribute. Google sets it only for apps with a topic for testers. */
  isTestPurchase: boolean | null;
  /** The notification itself, without Pub/Sub's envelope. */
  raw: JsonObject;
}

export interface NotificationType {
  kind: Exclude<NotificationKind, 'unknown'>;
  code: number | null;
  name: string;
  description: string;
}

/** The member of a notification that holds each family's payload. */
export const PAYLOAD_KEYS = {
  subscription: 'subscriptionNotification',
  product: 'oneTimeProductNotification',
  voided: 'voidedPurchaseNotification',
  'refund-review': 'pendingRefundReviewNotification',
  test: 'testNotification',
} as const satisfies Record<NotificationType['kind'], string>;

const SUBSCRIPTION_TYPES: [code: number, name: string, description: string][] = [
  [1, 'RECOVERED', 'A subscription came back from a hold or a pause.'],
  [2, 'RENEWED', 'A subscription renewed.'],
  [3, 'CANCELED', 'A subscription was canceled. Access lasts until it expires.'],
  [4, 'PURCHASED', 'A subscription was bought. It has to be acknowledged.'],
  [5, 'ON_HOLD', 'A renewal failed, and the subscription went on hold.'],
  [6, 'IN_GRACE_PERIOD', 'A renewal failed, and the grace period began.'],
  [7, 'RESTARTED', 'A cancellation was undone before the subscription expired.'],
  [8, 'PRICE_CHANGE_CONFIRMED', 'The customer accepted a new price.'],
  [9, 'DEFERRED', 'The next renewal was pushed back.'],
  [10, 'PAUSED', 'A pause began.'],
  [11, 'PAUSE_SCHEDULE_CHANGED', 'A planned pause was changed.'],
  [12, 'REVOKED', 'A subscription was ended early.'],
  [13, 'EXPIRED', 'A subscription ran out.'],
  [17, 'ITEMS_CHANGED', 'An item of a subscription with add-ons changed.'],
  [18, 'CANCELLATION_SCHEDULED', 'An instalment plan will stop when its commitment ends.'],
  [19, 'PRICE_CHANGE_UPDATED', 'A price change was announced or updated.'],
  [20, 'PENDING_PURCHASE_CANCELED', 'A pending payment was abandoned.'],
  [21, 'PLAN_TRANSITION_UPDATED', 'A scheduled plan change was updated.'],
  [22, 'PRICE_STEP_UP_CONSENT_UPDATED', 'Consent to a higher price was asked for, or given.'],
];

// Google names no type for the last three families, so they go by the name of their payload.
const OTHER_TYPES: [NotificationType['kind'], number | null, string, string][] = [
  ['product', 1, 'ONE_TIME_PRODUCT_PURCHASED', 'A product was bought. It has to be acknowledged.'],
  ['product', 2, 'ONE_TIME_PRODUCT_CANCELED', 'A product purchase was canceled or revoked.'],
  ['voided', null, 'VOIDED_PURCHASE', 'An order was refunded or charged back.'],
  ['refund-review', null, 'PENDING_REFUND_REVIEW', 'A chargeback awaits your review for 24 hours.'],
  ['test', null, 'TEST_NOTIFICATION', 'A test from Play Console. It names no purchase.'],
];

export const NOTIFICATION_TYPES: readonly NotificationType[] = [
  ...SUBSCRIPTION_TYPES.map(([code, name, description]) => ({
    kind: 'subscription' as const,
    code,
    name: `SUBSCRIPTION_${name}`,
    description,
  })),
  ...OTHER_TYPES.map(([kind, code, name, description]) => ({ kind, code, name, description })),
];
