import type { PurchaseKind } from '../billing/purchase/purchase.js';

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
const USUAL_ORDER_ID = /^GPA\.\d{4}-\d{4}-\d{4}-\d{5}(\.\.\d+)?$/i;
const USUAL_TOKEN = /^[a-z]{20,}\.[\w-]{40,}$/;

/** Undoes what mail programs and word processors do to an id. */
export function undoTypography(text: string): string {
  return text
    .replace(/[\u00ad\u200b-\u200f\u2060\ufeff]/g, '')
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/[\u2018\u2019]/g, "'")
    .replace(/[\u201c-\u201e\u00ab\u00bb]/g, '"')
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/(?<=\d)(\u2025|\u2026)(?=\d)/g, '..');
}

/** A REF for text that is one id and nothing else, or `null`. Google decides if it exists. */
export function parseBareId(text: string): Ref | null {
  if (text.length > 4096) return null;
  const id = undoTypography(text)
    .replace(/^[\s"'`<([]+/, '')
    .replace(/(?<![\s"'`>)\],;.])[\s"'`>)\],;.]+$/, '');
  const withoutSpaces = id.replace(/\s+/g, '');
  if (USUAL_ORDER_ID.test(withoutSpaces)) return makeRef({ orderId: withoutSpaces.toUpperCase() });
  if (ORDER_ID.test(id)) return makeRef({ orderId: id.toUpperCase() });
  if (isWrappedToken(id, withoutSpaces)) return makeRef({ token: withoutSpaces });
  const isToken = /^[\w-][\w.-]*$/.test(id) || /^inapp:[\w.:]+$/.test(id);
  if (!isToken) return null;
  return /^GPA\./i.test(id) ? makeRef({ orderId: id }) : makeRef({ token: id });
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
