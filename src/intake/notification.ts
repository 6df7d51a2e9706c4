import { NOTIFICATION_TYPES, PAYLOAD_KEYS } from '../billing/purchase/notification.js';
import type { Notification, NotificationKind } from '../billing/purchase/notification.js';
import { isObject, parseJson, type Json, type JsonObject } from '../support/json.js';
import { isTooDeep } from './embedded-json.js';

/** What Pub/Sub adds to a notification. */
export type Delivery = Pick<Notification, 'messageId' | 'publishTime'> &
  Partial<Pick<Notification, 'isTestPurchase'>>;

/** One message. `notification` is `null` when its data is not a JSON object. */
export interface DecodedMessage extends Delivery {
  notification: Notification | null;
}

export const NO_DELIVERY: Delivery = { messageId: null, publishTime: null };

/** A `PubsubMessage`, as pushed or pulled. */
export function decodeMessage(message: JsonObject): DecodedMessage {
  const delivery = {
    messageId: idOf(message.messageId ?? message.message_id),
    publishTime: timeOf(textOf(message.publishTime ?? message.publish_time)),
    isTestPurchase: flagOf(
      isObject(message.attributes) ? message.attributes.is_test_purchase : null,
    ),
  };
  const data = dataOf(message.data);
  const sound = isObject(data) && !isTooDeep(data);
  return { ...delivery, notification: sound ? toNotification(data, delivery) : null };
}

/** Reads a notification, or only its inner payload. Whatever it does not know stays in `raw`. */
export function toNotification(raw: JsonObject, delivery: Delivery = NO_DELIVERY): Notification {
  const [kind, payload] = payloadOf(raw) ?? ['unknown', unknownPayload(raw)];
  const typeCode = integerOf(payload.notificationType);
  const type = NOTIFICATION_TYPES.find(
    (known) =>
      known.kind === kind &&
      (known.code === null || known.code === typeCode || known.name === payload.notificationType),
  );
  const reason = integerOf(payload.refundReason);
  return {
    kind,
    type: type?.name ?? null,
    typeCode: typeCode ?? type?.code ?? null,
    description: type?.description ?? 'playbill does not know this kind of notification.',
    packageName: textOf(raw.packageName),
    token: textOf(payload.purchaseToken),
    orderId: textOf(payload.orderId),
    productId: textOf(payload.subscriptionId ?? payload.sku),
    productType:
      kind === 'subscription' || kind === 'product'
        ? kind
        : oneOf(payload.productType, 'subscription', 'product'),
    refundType: oneOf(payload.refundType, 'full', 'partial'),
    pendingRefundToken: textOf(payload.pendingRefundToken),
    refundReason: reason === 7 ? 'chargeback' : (reason?.toString() ?? null),
    accountId: textOf(payload.obfuscatedAccountId),
    messageId: delivery.messageId,
    eventTime: timeOf(integerOf(raw.eventTimeMillis)),
    publishTime: delivery.publishTime,
    isTestPurchase: delivery.isTestPurchase ?? null,
    raw,
  };
}

export function isNotification(raw: JsonObject): boolean {
  return payloadOf(raw) !== null || 'eventTimeMillis' in raw || 'notificationType' in raw;
}

function payloadOf(raw: JsonObject): [NotificationKind, JsonObject] | null {
  for (const [kind, key] of Object.entries(PAYLOAD_KEYS)) {
    const payload = raw[key];
    if (isObject(payload)) return [kind as NotificationKind, payload];
  }
  if ('pendingRefundToken' in raw) return ['refund-review', raw];
  if (!('purchaseToken' in raw)) return null;
  if ('refundType' in raw || ('productType' in raw && 'orderId' in raw)) return ['voided', raw];
  if (!('notificationType' in raw)) return null;
  if ('sku' in raw) return ['product', raw];
  // Types 1 and 2 exist in both families, so alone they do not say which this is.
  const isSubscription = 'subscriptionId' in raw || (integerOf(raw.notificationType) ?? 0) > 2;
  return isSubscription ? ['subscription', raw] : null;
}

/** A family that Google adds later will very likely name its purchase in the same way. */
function unknownPayload(raw: JsonObject): JsonObject {
  const inner = Object.entries(raw).find(([key]) => key.endsWith('Notification'))?.[1];
  return isObject(inner) ? inner : raw;
}

/** Base64 on the wire. Client libraries and gcloud log it decoded, or as a Node buffer. */
function dataOf(data: Json | undefined): Json | undefined {
  if (typeof data === 'string') return parseJson(data) ?? fromBase64(data);
  if (!isObject(data) || data.type !== 'Buffer' || !Array.isArray(data.data)) return data;
  return parseJson(Buffer.from(data.data.filter((byte) => typeof byte === 'number')).toString());
}

export function fromBase64(text: string): Json | undefined {
  return parseJson(Buffer.from(text, 'base64').toString());
}

function textOf(value: Json | undefined): string | null {
  return typeof value === 'string' && value !== '' ? value : null;
}

/** An attribute is text on the wire, and may be a boolean in a log. */
function flagOf(value: Json | undefined): boolean | null {
  if (typeof value === 'boolean') return value;
  const word = textOf(value)?.toLowerCase();
  return word === 'true' || word === 'false' ? word === 'true' : null;
}

function idOf(value: Json | undefined): string | null {
  return textOf(typeof value === 'number' ? String(value) : value);
}

function integerOf(value: Json | undefined): number | null {
  const text = idOf(value);
  return text !== null && /^\d{1,15}$/.test(text) ? Number(text) : null;
}

function oneOf<const Word>(code: Json | undefined, first: Word, second: Word): Word | null {
  return [first, second][(integerOf(code) ?? 0) - 1] ?? null;
}

function timeOf(value: string | number | null): Date | null {
  const time = new Date(value ?? NaN);
  return time.getUTCFullYear() >= 1970 && time.getUTCFullYear() <= 9999 ? time : null;
}
