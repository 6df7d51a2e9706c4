import { quoted } from '../support/words.js';
import { findMessages, type LoggedMessage } from './logged-messages.js';
import { looksGenuine, makeRef, parseBareId, type Ref } from './ref.js';
import { plainName } from './table/table.js';

export type IdKind = 'token' | 'order';

const NAMES: Record<IdKind, RegExp> = {
  token: /^(google|play|googleplay|android)?(purchase|subscription)?tokens?(android)?$/,
  order: /^(google|play|googleplay|gpa)?order(id|number|no|num)?s?$|^gpa(id)?$/,
};
const SCIENTIFIC_NOTATION = /^\d([.,]\d+)?E\+?\d+$/i;
const BULLET =
  /^(?:[-*+>–—]\s|[-*](?=GPA\.)|[•◦▪‣·●・]|\(?(?:\d{1,4}[.)]|[a-z]\))(?:\s|(?=GPA\.)))\s*(?:\[ \] )?/;
const LABELLED = /^([a-z_ .]{2,30}?) ?(?:[:#=]+ ?| (?=GPA\.))(\S+)$/i;
const MENTIONED_ID = /GPA\.\d{4}-[\d-]+(?:\.\.\d+)?|(?<![a-z])[a-z]{20,}\.[\w-]{40,}/g;

/**
 * The purchase that a cell names: by its id, which may follow a list's bullet or a label that only
 * says what it is ("Order ID: …"), or by a notification about it.
 */
export function idIn(cell: string): Ref | null {
  const [message, other] = messagesIn(cell);
  if (message) {
    const { token, orderId, packageName, productType: kindHint } = message.notification ?? {};
    return (token ?? orderId) && !other ? makeRef({ token, orderId, packageName, kindHint }) : null;
  }
  if (SCIENTIFIC_NOTATION.test(cell)) return null;
  const item = cell.replace(BULLET, '');
  const bare = item === cell ? parseBareId(cell) : null;
  if (bare) return bare;
  const [, label = '', id = item] = LABELLED.exec(item) ?? [];
  if (label && !kindOfName(label) && plainName(label) !== 'id') return null;
  const ref = parseBareId(id.replace(/^\*+|\*\*?$/g, ''));
  return ref && looksGenuine(ref) ? ref : null;
}

function messagesIn(cell: string): LoggedMessage[] {
  return /^(\{|e[yw])/.test(cell) ? findMessages(cell) : [];
}

export function isTestNotification(cell: string): boolean {
  const [message, other] = messagesIn(cell);
  return message?.notification?.kind === 'test' && !other;
}

export function idsMentioned(cell: string): string[] {
  return cell.match(MENTIONED_ID) ?? (kindOfId(cell) ? [cell] : []);
}

export function kindOfName(name: string): IdKind | null {
  const plain = plainName(name);
  return NAMES.token.test(plain) ? 'token' : NAMES.order.test(plain) ? 'order' : null;
}

export function kindOfId(cell: string): IdKind | null {
  const ref = cell.length > 12 ? idIn(cell) : null;
  // Two runs of digits with a dot between them are an old order id, or just a precise number.
  if (!ref || !looksGenuine(ref) || /^\d{1,14}\.\d/.test(cell)) return null;
  return ref.token ? 'token' : 'order';
}

/** A damaged id at the top of a list must be reported, and not be taken for the list's title. */
export function isDamagedId(cell: string): boolean {
  return SCIENTIFIC_NOTATION.test(cell) || /^(GPA\.\d|[a-p]{20,}\.|eyJ2ZXJzaW9u)/.test(cell);
}

export function whyNotAnId(text: string, kind: IdKind): string {
  const wanted = kind === 'token' ? 'a purchase token' : 'an order id';
  if (text === '') return `It is empty, and should hold ${wanted}.`;
  const [message, other] = messagesIn(text);
  if (other) return 'It holds several notifications. Put each in a row of its own.';
  if (message?.cut) return 'The notification in it is cut off. Export it again, whole.';
  if (message) return 'The message in it names no purchase.';
  if (idsMentioned(text).length > 1)
    return 'It holds more than one id. Put each on a line of its own.';
  if (idsMentioned(text).length > 0) {
    return `${quoted(text)} has other words beside the id, which may change what is meant. Leave only the id.`;
  }
  return SCIENTIFIC_NOTATION.test(text)
    ? `A spreadsheet turned this id into the number ${text}, and digits were lost. Export it again with the column as text.`
    : `${quoted(text)} is not ${wanted}.`;
}
