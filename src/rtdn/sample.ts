import { randomBytes, randomInt } from 'node:crypto';
import { NOTIFICATION_TYPES, PAYLOAD_KEYS } from '../billing/purchase/notification.js';
import type { NotificationType } from '../billing/purchase/notification.js';
import type { PurchaseKind } from '../billing/purchase/purchase.js';
import { badInput } from '../support/errors.js';
import type { JsonObject } from '../support/json.js';
import { quoted } from '../support/words.js';

/** What a made-up notification is about. Whatever is `null` is made up too. */
export interface Subject {
  packageName: string;
  token: string | null;
  orderId: string | null;
  productId: string | null;
  kind: PurchaseKind | null;
}

const SHORT_NAMES: Record<string, string> = {
  VOIDED: 'VOIDED_PURCHASE',
  REFUND_REVIEW: 'PENDING_REFUND_REVIEW',
  TEST: 'TEST_NOTIFICATION',
};

/** By Google's name in any case, that name without its prefix, or a subscription type's number. */
export function parseType(text: string): Pick<NotificationType, 'kind' | 'code'> {
  if (/^\d{1,4}$/.test(text)) return { kind: 'subscription', code: Number(text) };
  const name = text.toUpperCase().replaceAll('-', '_');
  const names = [name, `SUBSCRIPTION_${name}`, `ONE_TIME_${name}`, SHORT_NAMES[name]];
  const type = NOTIFICATION_TYPES.find((known) => names.includes(known.name));
  if (type) return type;
  throw badInput(
    `${quoted(text)} is not a type of notification. These are:`,
    'Case does not matter, and SUBSCRIPTION_ may be left out.',
    NOTIFICATION_TYPES.map((known) => known.name),
  );
}

/** A notification with the fields that Google sends today, and no others. */
export function sampleNotification(
  { kind, code }: Pick<NotificationType, 'kind' | 'code'>,
  subject: Subject,
  now: Date,
): JsonObject {
  const version = '1.0';
  const purchaseToken = subject.token ?? madeUpToken();
  const orderId = subject.orderId ?? `GPA.${[4, 4, 4, 5].map(digits).join('-')}`;
  const payloads: Record<NotificationType['kind'], JsonObject> = {
    subscription: { version, notificationType: code, purchaseToken },
    product: {
      version,
      notificationType: code,
      purchaseToken,
      sku: subject.productId ?? 'coins_100',
    },
    voided: {
      purchaseToken,
      orderId,
      productType: subject.kind === 'product' ? 2 : 1,
      refundType: 1,
    },
    'refund-review': {
      version,
      pendingRefundToken: randomBytes(48).toString('base64url'),
      orderId,
      refundReason: 7,
    },
    test: { version },
  };
  return {
    version,
    packageName: subject.packageName,
    eventTimeMillis: String(now.getTime()),
    [PAYLOAD_KEYS[kind]]: payloads[kind],
  };
}

export function newMessageId(): string {
  return `1${digits(7)}${digits(8)}`;
}

function digits(length: number): string {
  return String(randomInt(10 ** length)).padStart(length, '0');
}

function madeUpToken(): string {
  const letters = Buffer.from(randomBytes(24).map((byte) => 97 + (byte % 16))).toString();
  return `${letters}.AO-J1O${randomBytes(72).toString('base64url')}`;
}
