import { createHash } from 'node:crypto';
import type { Notification } from '../billing/purchase/notification.js';
import { isTooDeep } from '../intake/embedded-json.js';
import { decodeMessage, isNotification, toNotification } from '../intake/notification.js';
import type { NewMessage } from '../ledger/tables/notifications.js';
import { isObject, parseJson, type JsonObject } from '../support/json.js';

/** The body of a Pub/Sub push. */
export interface Envelope extends JsonObject {
  message: JsonObject;
}

type ReceivedMessage = Pick<NewMessage, 'messageId' | 'body' | 'receivedAt'>;

/** The id to deduplicate by: Pub/Sub's if there is one, and else a digest of the body. */
export function messageIdOf(body: string, idInHeader?: string): string {
  const envelope = parseJson(body);
  const message = isObject(envelope) && isObject(envelope.message) ? envelope.message : {};
  const id = message.messageId ?? message.message_id ?? idInHeader;
  const text = typeof id === 'number' && Number.isSafeInteger(id) ? String(id) : id;
  if (typeof text === 'string' && /^[!-~]{1,200}$/.test(text)) return text;
  return `sha256-${createHash('sha256').update(body).digest('hex').slice(0, 32)}`;
}

/** `null` for a malformed message. */
export function notificationIn({ messageId, body }: ReceivedMessage): Notification | null {
  const parsed = parseJson(body);
  if (!isObject(parsed) || isTooDeep(parsed)) return null;
  // With payload unwrapping, Pub/Sub sends the notification bare.
  const notification = isObject(parsed.message)
    ? decodeMessage(parsed.message).notification
    : isNotification(parsed) && toNotification(parsed);
  return notification ? { ...notification, messageId } : null;
}

/** A stored message as Pub/Sub would push it, however it arrived. */
export function envelopeOf({ messageId, body, receivedAt }: ReceivedMessage): Envelope {
  const parsed = parseJson(body);
  return isObject(parsed) && isObject(parsed.message) && !isTooDeep(parsed)
    ? { ...parsed, message: parsed.message }
    : wrapInEnvelope(body, messageId, receivedAt);
}

export function wrapInEnvelope(data: string, messageId: string, at: Date): Envelope {
  const publishTime = at.toISOString();
  return {
    message: {
      data: Buffer.from(data).toString('base64'),
      // Pub/Sub sends both spellings.
      messageId,
      message_id: messageId,
      publishTime,
      publish_time: publishTime,
    },
    subscription: 'projects/playbill/subscriptions/playbill',
  };
}
