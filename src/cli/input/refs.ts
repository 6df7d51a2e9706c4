import { statSync } from 'node:fs';
import { parsePaste, type Paste } from '../../intake/paste.js';
import { mayHoldMail, MIME_HEADER } from '../../intake/paste/markup.js';
import { MEBIBYTE, readInput } from '../../intake/read-input.js';
import { makeRef, targetOf, type Ref } from '../../intake/ref.js';
import type { PurchaseSummary } from '../../sandbox/index.js';
import { badInput } from '../../support/errors.js';
import { decodeText, detectEncoding } from '../../support/text.js';
import type { Context } from '../core/context.js';

export const REF_ARGUMENT = {
  '[ref...]': 'a purchase token, an order id, pasted text, a file, or - for standard input',
};

const PASTE_LIMIT = { bytes: 8 * MEBIBYTE, hint: 'For a long list or a table, use --from FILE.' };
const POSSIBLE_EXTERNAL_ID = /(?<![\w-])(?=[\w-]{0,62}\d)[\w-]{4,63}(?![\w-])/g;

/** What each REF on the command line holds. */
export async function readPastes(context: Context, args: readonly string[]): Promise<Paste[]> {
  if (args.length === 0) {
    throw badInput(
      'No purchase is named.',
      'Give a token, an order id, a receipt in quotes, a file, or - to paste on standard input.',
    );
  }
  const pastes: Paste[] = [];
  for (const arg of new Set(rejoinSplitOrderIds(args))) {
    const seeded = await seededPurchase(context, arg);
    pastes.push(seeded ?? (await pasteIn(context, await textOf(context, arg))));
  }
  return pastes;
}

async function pasteIn(context: Context, text: string): Promise<Paste> {
  try {
    return parsePaste(text);
  } catch (error) {
    const { explainPastedError } = await import('./pasted-error.js');
    const explained = explainPastedError(text, context.flags.package ?? null);
    if (explained) throw explained;
    const words = new Set(text.slice(0, 5000).match(POSSIBLE_EXTERNAL_ID));
    await (await import('./external-ids.js')).refuseIfKnown(context, [...words].slice(0, 20));
    throw error;
  }
}

/** For a command about Play's purchases: Google's purchase API knows no external transaction. */
export async function refuseExternalIds(context: Context, refs: readonly Ref[]): Promise<void> {
  const ids = refs.flatMap(({ token }) => (token && /^[\w-]{1,63}$/.test(token) ? token : []));
  if (ids.length > 0) await (await import('./external-ids.js')).refuseIfKnown(context, ids);
}

/** Each purchase once, in the order given. */
export function distinctRefs(pastes: readonly Paste[]): Ref[] {
  const given = pastes.flatMap((paste) => paste.refs);
  const besideToken = new Set(given.map(({ token, orderId }) => token && orderId));
  const refs = new Map<string, Ref>();
  for (const ref of given) {
    if (!refs.has(targetOf(ref)) && !besideToken.has(targetOf(ref))) refs.set(targetOf(ref), ref);
  }
  return [...refs.values()];
}

/** An argument as text: standard input for `-`, a file's content, or else the argument itself. Mail is decoded. */
export async function textOf(context: Context, arg: string): Promise<string> {
  const { signal, platform } = context.host;
  if (arg === '-') {
    // Opening standard input costs start-up time, so it waits until it is needed.
    const { stdin } = context.host;
    const end = platform === 'win32' ? 'Ctrl-Z and Enter' : 'Ctrl-D';
    if (stdin.isTTY) context.output.note(`Paste the text, then press Enter and ${end}.`);
    return textOfBytes(await readInput(stdin, PASTE_LIMIT, signal));
  }
  const path = context.resolvePath(arg);
  if (arg !== '' && (exists(path) || looksLikePath(arg))) {
    return textOfBytes(await readInput(path, PASTE_LIMIT, signal));
  }
  return withMailDecoded(arg, 'utf8');
}

function textOfBytes(bytes: Buffer): Promise<string> {
  const text = decodeText(bytes);
  // A mail's parts each name their own charset, so its parser needs the bytes as they came.
  return detectEncoding(bytes) === 'windows-1252' && MIME_HEADER.test(text)
    ? withMailDecoded(bytes.toString('latin1'), 'latin1')
    : withMailDecoded(text, 'utf8');
}

async function withMailDecoded(text: string, encoding: BufferEncoding): Promise<string> {
  if (!mayHoldMail(text)) return text;
  return (await import('../../intake/paste/mail.js')).readMail(text, encoding);
}

/** Unquoted, "GPA.… ..3" arrives as two arguments, and the first alone is a different order. */
function rejoinSplitOrderIds(args: readonly string[]): string[] {
  const joined: string[] = [];
  for (const arg of args) {
    const continues = isStartOfOrderId(joined.at(-1) ?? '', arg);
    joined.push(continues ? `${joined.pop() ?? ''}${arg}` : arg);
  }
  return joined;
}

function isStartOfOrderId(start: string, next: string): boolean {
  if (!/^(GPA|\d{4}-[\d-]+\.*$)/i.test(start) || !/^[.\d][-.\d]{0,24}$/.test(next)) return false;
  // Digits that are a whole order id are another order.
  return /^GPA\W?$/i.test(start) || !/^\d{4}-\d{4}-\d{4}-/.test(next);
}

/** In the sandbox, a purchase can be called by its name in `sandbox list`. */
export async function sandboxPurchase(
  context: Context,
  arg: string,
): Promise<PurchaseSummary | null> {
  if (!/^[\w-]{1,64}$/.test(arg)) return null;
  if ((await context.settings()).target.kind !== 'sandbox') return null;
  const sandbox = await context.sandbox();
  try {
    return sandbox.purchase(arg);
  } catch {
    // Not a name, so it is looked up like any other token.
    return null;
  }
}

async function seededPurchase(context: Context, arg: string): Promise<Paste | null> {
  const purchase = await sandboxPurchase(context, arg);
  return purchase && { refs: [makeRef({ token: purchase.token })], isList: true };
}

function exists(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch {
    // A pasted receipt is too long to be a file name.
    return false;
  }
}

function looksLikePath(arg: string): boolean {
  if (arg.length > 260 || /[\n{"]|:\/\/|\/tokens\//.test(arg)) return false;
  return /^(\.{0,2}|~|[A-Z]:)[\\/]|\.(json|jsonl|txt|log|csv|tsv|xlsx|zip|eml|mbox)$/i.test(arg);
}
