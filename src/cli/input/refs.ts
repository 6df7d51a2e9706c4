import { statSync } from 'node:fs';
import { parsePaste, type Paste } from '../../intake/paste.js';
import { MEBIBYTE, readInput } from '../../intake/read-input.js';
import { makeRef, targetOf, type Ref } from '../../intake/ref.js';
import { badInput } from '../../support/errors.js';
import { decodeText } from '../../support/text.js';
import type { Context } from '../core/context.js';

export const REF_ARGUMENT = {
  '[ref...]': 'a purchase token, an order id, pasted text, a file, or - for standard input',
};

const PASTE_LIMIT = { bytes: 8 * MEBIBYTE, hint: 'For a long list or a table, use --from FILE.' };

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
    pastes.push(seeded ?? parsePaste(await textOf(context, arg)));
  }
  return pastes;
}

/** Each purchase once, in the order given. */
export function distinctRefs(pastes: readonly Paste[]): Ref[] {
  const refs = new Map<string, Ref>();
  for (const ref of pastes.flatMap((paste) => paste.refs)) {
    if (!refs.has(targetOf(ref))) refs.set(targetOf(ref), ref);
  }
  return [...refs.values()];
}

/** An argument as text: standard input for `-`, a file's content, or else the argument itself. */
export async function textOf(context: Context, arg: string): Promise<string> {
  const { signal, platform } = context.host;
  if (arg === '-') {
    // Opening standard input costs start-up time, so it waits until it is needed.
    const { stdin } = context.host;
    const end = platform === 'win32' ? 'Ctrl-Z and Enter' : 'Ctrl-D';
    if (stdin.isTTY) context.output.note(`Paste the text, then press Enter and ${end}.`);
    return decodeText(await readInput(stdin, PASTE_LIMIT, signal));
  }
  const path = context.resolvePath(arg);
  if (arg !== '' && (exists(path) || looksLikePath(arg))) {
    return decodeText(await readInput(path, PASTE_LIMIT, signal));
  }
  return arg;
}

/** Unquoted, "GPA.… ..3" arrives as two arguments, and the first alone is a different order. */
function rejoinSplitOrderIds(args: readonly string[]): string[] {
  const joined: string[] = [];
  for (const arg of args) {
    const continues = /^GPA\b/i.test(joined.at(-1) ?? '') && /^[.\d][-.\d]{0,22}$/.test(arg);
    joined.push(continues ? `${joined.pop() ?? ''}${arg}` : arg);
  }
  return joined;
}

/** In the sandbox, a seeded purchase can be called by its name in `sandbox list`. */
async function seededPurchase(context: Context, arg: string): Promise<Paste | null> {
  if (!/^[\w-]{1,64}$/.test(arg)) return null;
  if ((await context.settings()).target.kind !== 'sandbox') return null;
  const sandbox = await context.sandbox();
  try {
    return { refs: [makeRef({ token: sandbox.purchase(arg).token })], isList: true };
  } catch {
    // Not a name, so it is looked up like any other token.
    return null;
  }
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
  return /^(\.{0,2}|~|[A-Z]:)[\\/]|\.(json|jsonl|txt|log|csv|tsv|xlsx|zip|eml)$/i.test(arg);
}
