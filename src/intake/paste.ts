import { isPackageName } from '../billing/purchase/package-name.js';
import type { PurchaseKind } from '../billing/purchase/purchase.js';
import { badInput, type PlaybillError } from '../support/errors.js';
import { makeRef, looksGenuine, parseBareId, undoTypography, type Ref } from './ref.js';

export interface Paste {
  refs: Ref[];
  /** Nothing but ids, so each was named on purpose. A receipt or a log only mentions them. */
  isList: boolean;
}

/** Finds the purchases in whatever was pasted. Only ids are taken from it, never a state. */
export function parsePaste(text: string): Paste {
  const plain = removeSpacesInOrderIds(unwrap(undoTypography(text)));
  const listed = parseList(plain);
  if (listed) return { refs: listed, isList: true };
  const refs = collectRefs(scan(plain));
  if (refs.length === 0) throw explainEmptyPaste(plain);
  return { refs, isList: false };
}

function parseList(text: string): Ref[] | null {
  const single = parseBareId(text);
  if (single) return [single];
  const refs: Ref[] = [];
  for (const [line] of text.matchAll(/\S[^\r\n]*/g)) {
    const words = parseBareId(line) ? [line] : line.split(/[\s,;]+/).filter(Boolean);
    for (const word of words) {
      const ref = parseBareId(word);
      if (!ref || !looksGenuine(ref)) return null;
      refs.push(ref);
    }
  }
  return refs.length > 0 ? refs : null;
}

/** Without its ending, "GPA.… ..2" would name the first payment instead of a renewal. */
function removeSpacesInOrderIds(text: string): string {
  const spaced = /GPA ?\. ?\d{4}(?: ?- ?\d{4}){2} ?- ?\d{5}(?: ?\. ?\. ?\d{1,6}\b)?/gi;
  return text.replace(spaced, (id) => id.replaceAll(' ', ''));
}

/** Decodes nested encodings: base64, JSON inside JSON strings, percent and HTML escapes. */
function unwrap(text: string): string {
  const unescape = (escaped: string) =>
    escaped
      .replace(/(?<!\\)\\+(u00[2-7][\da-f]|[nrt]|)/gi, (_, code: string) =>
        code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : code && ' ',
      )
      .replace(/%([2-7][\dA-F])/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
      .replace(/&(quot|#34|#39);/g, '"');
  const decodeJsonInBase64 = (blob: string) => {
    const decoded = Buffer.from(blob, 'base64').toString();
    return /^\{\s*"/.test(decoded) ? ` ${unescape(decoded)} ` : blob;
  };
  const blobs = /(?<![\w+/.-])e[yw][\w+/-]{20,}(?:\r?\n(?!ey)[\w+/-]{1,76}(?![\w+/.:-]))*={0,2}/g;
  return unescape(text.replaceAll('\\/', '/'))
    .replace(blobs, decodeJsonInBase64)
    .replace(blobs, decodeJsonInBase64);
}

/** What stands between a pair of braces, or on one line outside any. */
interface Scope {
  parent: Scope | null;
  tokens: Set<string>;
  packageName: string | null;
  kindHint: PurchaseKind | null;
}

interface Mention {
  type: 'token' | 'order';
  id: string;
  scope: Scope;
}

interface ScanResult {
  mentions: Mention[];
  packages: Set<string>;
}

const DEEPEST_SCOPE = 32;
const SCAN_PATTERN = new RegExp(
  [
    String.raw`(?<bracket>[{}\n])`,
    String.raw`(?<![\w.-])(?<key>[A-Za-z_][\w]{0,60}(?: (?:token|id|name|number))?)["'\]]{0,2} ?(?:=>|[:=])\s{0,80}(?:string\(\d+\) )?["']{0,2}(?<value>(?:inapp:[\w.]+:)?[\w.-]+(?![\w.-]|["']? ?[:=]))?`,
    String.raw`/applications/(?<app>[\w.]+)`,
    String.raw`/tokens/(?<inPath>[\w.-]+)`,
    String.raw`(?<word>[\w-][\w.-]{15,})`,
  ].join('|'),
  'gi',
);

const TOKEN_KEYS = /^(purchasetoken(android)?|serververificationdata|googlepurchasetoken)$/;
const ORDER_KEYS = /^(order(id|number)?|latestsuccessfulorderid)$/;
const PACKAGE_KEYS = /^(package(name)?(android)?|packageid|applicationid)$/;
/** These name some other purchase than the one the paste is about, or an unpaid order. */
const OTHER_KEYS = /^((linked|expired|old)purchasetoken|pendingorderid|latestorderid)$/;
const KIND_KEYS: [RegExp, PurchaseKind][] = [
  [/^(subscription(notification|id|state|details)|autorenewing(android)?true)/, 'subscription'],
  [/^(onetime(productnotification|purchasedetails)|consumptionstate)/, 'product'],
];

function scan(text: string): ScanResult {
  const open = (parent: Scope | null): Scope => ({
    parent,
    tokens: new Set(),
    packageName: null,
    kindHint: null,
  });
  const findings: ScanResult = { mentions: [], packages: new Set() };
  let scope = open(null);
  let depth = 0;
  const mention = (type: Mention['type'], id: string) => {
    findings.mentions.push({ type, id, scope });
    if (type === 'token') scope.tokens.add(id);
  };
  for (const { groups = {} } of text.matchAll(SCAN_PATTERN)) {
    const { bracket, key = '', value, app, inPath, word } = groups;
    if (bracket === '{' && ++depth <= DEEPEST_SCOPE) scope = open(scope);
    if (bracket === '}' && depth > 0 && depth-- <= DEEPEST_SCOPE) scope = scope.parent ?? scope;
    if (bracket === '\n' && depth === 0) scope = open(null);
    if (bracket) continue;

    const name = key.toLowerCase().replace(/[_ ]/g, '');
    scope.kindHint ??= KIND_KEYS.find(([sign]) => sign.test(name + (value ?? '')))?.[1] ?? null;
    const packageName = app ?? (PACKAGE_KEYS.test(name) ? value?.replace(/\.$/, '') : undefined);
    if (packageName && isPackageName(packageName)) {
      scope.packageName = packageName;
      findings.packages.add(packageName);
      continue;
    }
    const ref = OTHER_KEYS.test(name) ? null : parseBareId(value ?? inPath ?? word ?? '');
    if (!ref) continue;
    const named = TOKEN_KEYS.test(name) || inPath !== undefined;
    if (
      ref.token &&
      (looksGenuine(ref) || (named && !/^(null|none|nil|undefined)$/i.test(ref.token)))
    ) {
      mention('token', ref.token);
    } else if (ref.orderId && (ORDER_KEYS.test(name) || /^G/.test(ref.orderId))) {
      mention('order', ref.orderId);
    }
  }
  return findings;
}

/** One REF for each token, and one for each order that stands beside no token. */
function collectRefs({ mentions, packages }: ScanResult): Ref[] {
  const [onlyPackage = null] = packages.size === 1 ? packages : [];
  const context = (scope: Scope) => ({
    packageName: nearest(scope, ({ packageName }) => packageName) ?? onlyPackage,
    kindHint: nearest(scope, ({ kindHint }) => kindHint),
  });
  const ownerOf = new Map<string, string>();
  const orderOf = new Map<string, string>();
  for (const { type, id, scope } of mentions) {
    const tokens = type === 'order' && nearest(scope, (s) => (s.tokens.size > 0 ? s.tokens : null));
    const [token] = tokens && tokens.size === 1 ? tokens : [];
    if (token === undefined || (orderOf.get(token) ?? id) !== id) continue;
    ownerOf.set(id, token);
    orderOf.set(token, id);
  }
  const refs = new Map<string, Ref>();
  for (const { type, id, scope } of mentions) {
    if (refs.has(id) || (type === 'order' && ownerOf.has(id))) continue;
    const ids = type === 'token' ? { token: id, orderId: orderOf.get(id) } : { orderId: id };
    refs.set(id, makeRef({ ...ids, ...context(scope) }));
  }
  return [...refs.values()];
}

function nearest<T>(scope: Scope | null, pick: (scope: Scope) => T | null): T | null {
  return scope && (pick(scope) ?? nearest(scope.parent, pick));
}

function explainEmptyPaste(text: string): PlaybillError {
  const wanted = 'Give a purchase token, an order id (GPA.…), or a receipt or log that holds one.';
  if (text.trim() === '') return badInput('The input is empty.', wanted);
  if (text.includes('testNotification')) {
    return badInput("This is Play Console's test notification, which names no purchase.", wanted);
  }
  if (/^\s*[^\s@]{1,64}@[^\s@]+\s*$/.test(text)) {
    return badInput(
      'Google cannot look a purchase up by e-mail address.',
      "Ask the customer for the order id (GPA.…) on Google Play's receipt.",
    );
  }
  if (text.includes('linkedPurchaseToken')) {
    return badInput('The only token in this text belongs to an earlier, linked purchase.', wanted);
  }
  return badInput('No purchase token or order id was found in the input.', wanted);
}
