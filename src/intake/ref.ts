import type { PurchaseKind } from '../billing/purchase/purchase.js';
import { isUsualOrderId, respellOrderIds } from './order-id.js';

/** One purchase as the outside world names it: by token, by order id, or by both. */
export interface Ref {
  token: string | null;
  orderId: string | null;
  /** The app, where the input itself names it. */
  packageName: string | null;
  kindHint: PurchaseKind | null;
  warnings: string[];
}

export function makeRef(known: Partial<Ref>): Ref {
  const { token = null, orderId = null, packageName = null, kindHint = null } = known;
  const warnings = known.warnings ?? (orderId ? orderIdWarnings(orderId) : []);
  return { token, orderId, packageName, kindHint, warnings };
}

export function targetOf({ token, orderId }: Ref): string {
  return token ?? orderId ?? '';
}

const ORDER_ID = /^([A-Z]{2,4}\.\d+(-\d+)+|\d{10,}\.\d{10,})(\.\.\d+)?$/i;
const USUAL_TOKEN = /^[a-z]{20,}\.[\w-]{40,}$/;

/** The zero of each script whose keyboards type digits of their own: Arabic, Persian, Hindi, Bengali. */
const ZEROS = [0x660, 0x6f0, 0x966, 0x9e6];

/** Undoes what mail programs, word processors and keyboards do to an id. */
export function undoTypography(text: string): string {
  if (!/[\u00a0-\uffff]/.test(text)) return text;
  return text
    .replace(/[\u00ad\u061c\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]/g, '')
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u0660-\u0669\u06f0-\u06f9\u0966-\u096f\u09e6-\u09ef]/g, (digit) => {
      const code = digit.charCodeAt(0);
      return String(code - (ZEROS.findLast((zero) => zero <= code) ?? code));
    })
    .replace(/[\u2010-\u2015\u2212]|(?<=\d)\u30fc(?=\d)/g, '-')
    .replace(/[\u2018\u2019]/g, "'")
    .replace(/[\u201c-\u201e\u00ab\u00bb]/g, '"')
    .replace(/[\u00a0\u2009\u202f\u3000]/g, ' ')
    .replace(/(?<=\d ?)(\u2025|\u2026|\u3002\u3002)(?=\d)/g, '..');
}

/** A REF for text that is one id and nothing else, or `null`. Google decides if it exists. */
export function parseBareId(text: string): Ref | null {
  if (text.length > 4096) return null;
  const id = undoTypography(text)
    .replace(/^[\s"'`<([]+/, '')
    .replace(/(?<![\s"'`>)\],;.])[\s"'`>)\],;.]+$/, '');
  const withoutSpaces = id.replace(/\s+/g, '');
  if (isUsualOrderId(withoutSpaces)) return makeRef({ orderId: withoutSpaces.toUpperCase() });
  const respelled = id.length < 50 ? respellOrderIds(id) : id;
  if (/^GPA\.[\w.-]+$/.test(respelled)) return makeRef({ orderId: respelled });
  if (ORDER_ID.test(id)) return makeRef({ orderId: id.toUpperCase() });
  if (isWrappedToken(id, withoutSpaces)) return makeRef({ token: withoutSpaces });
  const isToken = /^[\w-][\w.-]*$/.test(id) || /^inapp:[\w.:]+$/.test(id);
  if (!isToken || isSecret(id)) return null;
  return /^GPA\./i.test(id) ? makeRef({ orderId: id }) : makeRef({ token: id });
}

/** An OAuth token, API key or client secret in a token's place. It must be neither sent nor shown. */
function isSecret(text: string): boolean {
  return /\bya29\.|^AIza[\w-]{35}|^GOCSPX-/.test(text);
}

/** Whether an id has the shape of a real one, as opposed to being just any word. */
export function looksGenuine({ token, orderId }: Ref): boolean {
  return token ? USUAL_TOKEN.test(token) : ORDER_ID.test(orderId ?? '');
}

/**
 * A mail program breaks a long token over lines. A token has one dot, so two joined do not match.
 */
function isWrappedToken(id: string, withoutSpaces: string): boolean {
  const [first = '', ...rest] = id.split(/\s*\n\s*/);
  return (
    rest.length > 0 &&
    USUAL_TOKEN.test(withoutSpaces) &&
    first.length <= 100 &&
    first.includes('.') &&
    [first, ...rest].every((line) => !/\s/.test(line))
  );
}

function orderIdWarnings(orderId: string): string[] {
  if (!/^\d+\.\d+/.test(orderId)) return [];
  return [
    `The order id ${orderId} is not in Google's usual form (GPA.…). Tampered devices make up such ids; trust only what Google answers.`,
  ];
}
