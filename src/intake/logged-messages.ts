import type { Notification } from '../billing/purchase/notification.js';
import { badInput } from '../support/errors.js';
import { isObject, type Json } from '../support/json.js';
import { beginsNotification, cutEntries, withTaken } from './cut-messages.js';
import { dumpedObjects } from './dumps.js';
import { DEEPEST_WRAPPING, isTooDeep, placedJson } from './embedded-json.js';
import { decodeMessage, fromBase64, isNotification, NO_DELIVERY } from './notification.js';
import { toNotification, type DecodedMessage } from './notification.js';
import { undoTypography } from './ref.js';

const BASE64_JSON = /(?<![\w+/.-])e[yw][\w+/-]{14,}(?:\r?\n(?!eyJ2ZX)[\w+/-]{1,76}(?![\w+/.:-]))*/g;

export interface LoggedMessage extends DecodedMessage {
  /** Only for a message that breaks off. `line` is `null` inside one large JSON value. */
  cut?: { line: number | null };
}

const CUT: LoggedMessage = { ...NO_DELIVERY, notification: null, cut: { line: null } };

/** The messages in one stretch of a text. */
interface Find {
  start: number;
  end: number;
  messages: LoggedMessage[];
}

/** Every notification in a paste. Throws `bad-input` if there is none, or if one is cut off. */
export function parseNotifications(text: string): Notification[] {
  const messages = parseMessages(text);
  const cut = messages.find((message) => message.cut)?.cut;
  if (cut) throw cutOff(cut);
  const notifications = messages.flatMap(({ notification }) => notification ?? []);
  if (notifications.length > 0) return notifications;
  throw badInput(
    "The message's data is not a notification.",
    'It should be JSON in base64. Check that it was copied whole.',
  );
}

/** The messages in push envelopes, pull output, bare base64, notifications, or a log of those. */
export function parseMessages(text: string): LoggedMessage[] {
  const messages = findMessages(text);
  const [only, other] = messages;
  if (only?.cut && !other) throw cutOff(only.cut);
  if (only) return messages;
  throw badInput(
    text.trim() === '' ? 'The input is empty.' : 'No notification was found in the input.',
    'Give a Pub/Sub push body, pull output as JSON, the base64 data, or the notification itself.',
  );
}

export function findMessages(text: string): LoggedMessage[] {
  // In a CSV cell, each quotation mark is doubled.
  const unquoted = /\{\s*""\w/.test(text) ? text.replaceAll('""', '"') : text;
  const messages = messagesInText(unquoted, 0);
  if (messages.some(({ cut }) => !cut)) return messages;
  return messagesInText(undoTypography(unquoted), 0);
}

export function cutOff({ line }: { line: number | null }) {
  return badInput(
    `${line === null ? 'A message' : `The message on line ${line}`} is cut off.`,
    'Copy it whole. If the log shortens long lines, take the message from its source.',
  );
}

/** What gcloud or Pub/Sub prints for a subscription with nothing waiting. */
export function isEmptyPull(text: string): boolean {
  return ['[]', '{}', '{"receivedMessages":[]}'].includes(text.replace(/\s/g, ''));
}

/** Each form is looked for in what the one before it left, so a log may mix them. */
function messagesInText(text: string, depth: number): LoggedMessage[] {
  const placed = placedJson(text);
  const inJson = placed
    .map(({ start, end, value }) => ({ start, end, messages: messagesInValue(value, depth + 1) }))
    .filter(({ messages }) => messages.length > 0);
  const [first] = inJson;
  if (first?.end === text.length && first.start === 0) return first.messages;

  const rest = withTaken(text, inJson);
  const inBase64 = findBase64(rest, depth);
  const cuts = [...cutEntries(withTaken(rest, inBase64))];
  const dumped = dumpedObjects(withTaken(rest, cuts)).flatMap((value) =>
    messagesInValue(value, depth + 1),
  );
  const inDumps = dumped.some(({ notification }) => notification?.type)
    ? [{ start: text.length, end: text.length, messages: dumped.filter(({ cut }) => !cut) }]
    : [];
  const finds = withoutEchoes([inJson, inDumps, inBase64]).concat(
    cuts.map((place) => ({ ...place, messages: [CUT] })),
  );
  return withLines(
    text,
    finds.sort((a, b) => a.start - b.start),
  );
}

function findBase64(text: string, depth: number): Find[] {
  return [...text.matchAll(BASE64_JSON)].flatMap(({ 0: blob, index: start }) => {
    // What follows a blob on the next line may or may not be part of it.
    const value = fromBase64(blob) ?? fromBase64(blob.replace(/\s[^]*/, ''));
    if (value === undefined && !beginsNotification(blob)) return [];
    const messages = value === undefined ? [CUT] : messagesInValue(value, depth + 1);
    return messages.length > 0 ? [{ start, end: start + blob.length, messages }] : [];
  });
}

/** A program often logs one message twice, as it came and decoded. The earlier form is kept. */
function withoutEchoes(forms: Find[][]): Find[] {
  const seen = new Set<string>();
  const keyOf = ({ notification: one }: LoggedMessage) =>
    one && [one.kind, one.typeCode, one.token, one.orderId, one.eventTime?.getTime()].join();
  return forms.flatMap((finds) => {
    const fresh = finds.map((find) => ({
      ...find,
      messages: find.messages.filter((message) => !seen.has(keyOf(message) ?? '')),
    }));
    for (const key of finds.flatMap(({ messages }) => messages.map(keyOf))) if (key) seen.add(key);
    return fresh;
  });
}

function withLines(text: string, finds: Find[]): LoggedMessage[] {
  let line = 1;
  let nextBreak = text.indexOf('\n');
  return finds.flatMap(({ start, messages }) => {
    for (; nextBreak >= 0 && nextBreak < start; line++)
      nextBreak = text.indexOf('\n', nextBreak + 1);
    return messages.map((message) => (message.cut ? { ...message, cut: { line } } : message));
  });
}

function messagesInValue(value: Json, depth: number): LoggedMessage[] {
  if (depth > DEEPEST_WRAPPING) return [];
  if (typeof value === 'string') {
    // A line within a string is no line of the file.
    return messagesInText(value, depth).map((message) => (message.cut ? CUT : message));
  }
  if (typeof value !== 'object' || value === null) return [];
  if (isObject(value)) {
    if ('messageId' in value || 'message_id' in value) {
      if ('data' in value || 'publishTime' in value) {
        // playbill's own output has the notification under `raw`.
        return [decodeMessage({ data: value.raw ?? null, ...value })];
      }
    }
    if (isNotification(value) && !isTooDeep(value)) {
      return [{ ...NO_DELIVERY, notification: toNotification(value) }];
    }
  }
  return Object.values(value).flatMap((inner) => messagesInValue(inner, depth + 1));
}
