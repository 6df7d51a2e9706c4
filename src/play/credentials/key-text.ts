import { isObject, parseJson, type JsonObject } from '../../support/json.js';
import { decodeText } from '../../support/text.js';

const LONGEST_PATH = 1000;

/** Undoes what CI secrets do to a key: quotes, base64, escaping, and line breaks made real. */
export function parseKeyText(text: string, depth = 0): JsonObject | null {
  const bare = text.trim().replace(/^'([^]*)'$/, '$1');
  const parsed = parseJson(bare) ?? parseJson(escapeBreaksInPem(bare)) ?? parseJson(unescape(bare));
  if (isObject(parsed)) return parsed;
  if (depth > 1) return null;
  if (typeof parsed === 'string') return parseKeyText(parsed, depth + 1);
  const unwrapped = bare.replace(/\\[rn]/g, '');
  if (!/^[\w+/=\s-]{40,}$/.test(unwrapped)) return null;
  return parseKeyText(decodeText(Buffer.from(unwrapped, 'base64')), depth + 1);
}

/** Whether text is meant as a key itself, whole or broken, and so is no path and must stay unprinted. */
export function isKeyContent(text: string): boolean {
  return (
    text.length > LONGEST_PATH ||
    /^\s*["']?\{|-----BEGIN|"private_key/.test(text) ||
    parseKeyText(text) !== null
  );
}

function escapeBreaksInPem(json: string): string {
  return json.replace(/-----BEGIN[^"]*/, (pem) => pem.replace(/\\?\r?\n|\r/g, '\\n'));
}

/** JSON that was put on one line with its quotes and line breaks escaped. */
function unescape(json: string): string {
  const plain = json.replace(/^"([^]*)"$/, '$1').replaceAll('\\"', '"');
  // Inside a string an escaped break is valid as it is; between strings it must go.
  return escapeBreaksInPem(plain).replace(/("[^"]*")|\\[rnt]/g, '$1');
}
