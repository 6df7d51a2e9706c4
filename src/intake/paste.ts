import { isPackageName } from '../billing/purchase/package-name.js';
import type { PurchaseKind } from '../billing/purchase/purchase.js';
import { respellOrderIds } from './order-id.js';
import { parseIdLines, recordsOf } from './paste/lists.js';
import { joinSoftBreaks, mendSplitIds } from './paste/markup.js';
import { explainEmptyPaste, explainLookalike } from './paste/wrong-input.js';
import { makeRef, looksGenuine, parseBareId, targetOf, undoTypography, type Ref } from './ref.js';

export interface Paste {
  refs: Ref[];
  /**
   * Lines of ids, a JSON list or a table, where each purchase was named on purpose. A mail, a
   * receipt or a log only mentions them.
   */
  isList: boolean;
}

/** Finds the purchases in whatever was pasted. Only ids are taken from it, never a state. */
export function parsePaste(text: string): Paste {
  // The usual input is one clean id, which need not wait for every pattern below to compile.
  const bare = parseBareId(text);
  if (bare && targetOf(bare) === text && looksGenuine(bare)) return { refs: [bare], isList: true };
  const plain = toPlainText(text);
  const listed = parseIdLines(plain);
  const refs = listed ?? refsIn(plain);
  const lookalike = refs.some(isCredible) ? null : explainLookalike(plain);
  if (lookalike) throw lookalike;
  if (refs.length === 0) throw explainEmptyPaste(plain);
  return { refs, isList: listed !== null || (refs.length > 1 && namesOneInEachRecord(text)) };
}

function toPlainText(text: string): string {
  const unwrapped = unwrap(joinSoftBreaks(undoTypography(text)));
  return respellOrderIds(undoTypography(mendSplitIds(unwrapped)).trim());
}

function refsIn(plain: string): Ref[] {
  return withoutCutTokens(collectRefs(scan(plain)));
}

function isCredible(ref: Ref): boolean {
  return looksGenuine(ref) || (ref.orderId?.startsWith('GPA.') ?? false);
}

function namesOneInEachRecord(text: string): boolean {
  return recordsOf(text)?.every((record) => refsIn(toPlainText(record)).length === 1) ?? false;
}

/** A log or a wrapped line may show the start of a token that the text also has whole. */
function withoutCutTokens(refs: Ref[]): Ref[] {
  const tokens = refs.flatMap(({ token }) => token ?? []).sort();
  const cut = new Set(
    tokens.filter((token, at) => token.length > 60 && tokens[at + 1]?.startsWith(token)),
  );
  return refs.filter((ref) => ref.orderId !== null || !cut.has(targetOf(ref)));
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
  /** Whether it, or a scope inside it, names a purchase. */
  hasId: boolean;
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
  /** `latestOrderId` may be an unpaid order, so it counts only where there is no other id. */
  lastResorts: Mention[];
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
const OTHER_KEYS = /^((linked|expired|old)purchasetoken|pendingorderid)$/;
const KIND_KEYS: [RegExp, PurchaseKind][] = [
  [/^(subscription(notification|id|state|details)|autorenewing(android)?true)/, 'subscription'],
  [/^(onetime(productnotification|purchasedetails)|consumptionstate)/, 'product'],
];

function scan(text: string): ScanResult {
  const open = (parent: Scope | null): Scope => ({
    parent,
    tokens: new Set(),
    hasId: false,
    packageName: null,
    kindHint: null,
  });
  const findings: ScanResult = { mentions: [], lastResorts: [], packages: new Set() };
  let scope = open(null);
  let depth = 0;
  const mention = (type: Mention['type'], id: string) => {
    findings.mentions.push({ type, id, scope });
    if (type === 'token') scope.tokens.add(id);
    for (let outer: Scope | null = scope; outer; outer = outer.parent) outer.hasId = true;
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
    const id = value ?? inPath ?? word ?? '';
    const isOtherNumber = /^\d+$/.test(id) && !ORDER_KEYS.test(name) && !TOKEN_KEYS.test(name);
    const ref = OTHER_KEYS.test(name) || isOtherNumber ? null : parseBareId(id);
    if (!ref) continue;
    const named = TOKEN_KEYS.test(name) || inPath !== undefined;
    if (
      ref.token &&
      (looksGenuine(ref) || (named && !/^(null|none|nil|undefined)$/i.test(ref.token)))
    ) {
      mention('token', ref.token);
    } else if (ref.orderId && name === 'latestorderid') {
      findings.lastResorts.push({ type: 'order', id: ref.orderId, scope });
    } else if (ref.orderId && (ORDER_KEYS.test(name) || /^G/.test(ref.orderId))) {
      mention('order', ref.orderId);
    }
  }
  return findings;
}

/** One REF for each token, and one for each order that stands beside no token. */
function collectRefs({ mentions: certain, lastResorts, packages }: ScanResult): Ref[] {
  const standsAlone = ({ scope }: Mention) =>
    certain.length === 0 ||
    (scope.parent !== null && !scope.hasId && !nearest(scope, (s) => s.tokens.size > 0 || null));
  const mentions = [...certain, ...lastResorts.filter(standsAlone)];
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
