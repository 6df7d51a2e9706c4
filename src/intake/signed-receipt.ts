import { createPublicKey, verify, type KeyObject } from 'node:crypto';
import type { Check } from '../billing/purchase/checks.js';
import { badInput } from '../support/errors.js';
import { isObject, parseJson, type Json } from '../support/json.js';
import { DEEPEST_WRAPPING, embeddedJson } from './embedded-json.js';

/** The text that Play's billing library handed to the app, and the signatures found beside it. */
export interface SignedReceipt {
  token: string;
  data: string;
  signatures: string[];
}

/** The app's public key: base64 as Play Console shows it, or PEM. */
export function parseLicenseKey(text: string): KeyObject {
  const der = Buffer.from(text.replace(/-----[A-Z ]+-----|\\n|[\s"']/g, ''), 'base64');
  try {
    const key = createPublicKey({ key: der, format: 'der', type: 'spki' });
    if (key.asymmetricKeyType === 'rsa') return key;
  } catch {
    // OpenSSL's own words would not help.
  }
  throw badInput(
    'The licence key is not an RSA public key.',
    'Copy it whole from Play Console, under Monetization setup > Licensing. It starts with MIIB.',
  );
}

/** The receipts in a text, however a billing plugin wrapped them. `signature` fits any of them. */
export function findSignedReceipts(text: string, signature: string | null): SignedReceipt[] {
  // An editor adds a line break at the end, which Google never signs.
  return receiptsInText(text.trim(), signature === null ? [] : [signature], 0);
}

function receiptsInText(text: string, signatures: string[], depth: number): SignedReceipt[] {
  const values = embeddedJson(text);
  const inner = values.flatMap((value) => receiptsInValue(value, signatures, depth + 1));
  const whole = parseJson(text);
  const token = isObject(whole) ? whole.purchaseToken : null;
  return typeof token === 'string' ? [{ token, data: text, signatures }, ...inner] : inner;
}

function receiptsInValue(value: Json, given: string[], depth: number): SignedReceipt[] {
  if (depth > DEEPEST_WRAPPING) return [];
  if (typeof value === 'string') return receiptsInText(value, given, depth);
  if (typeof value !== 'object' || value === null) return [];
  const members = Object.entries(value);
  const beside = members.flatMap(([key, inner]) =>
    /signature/i.test(key) && typeof inner === 'string' ? [inner] : [],
  );
  const signatures = [...given, ...beside.slice(0, 4)];
  return members.flatMap(([, inner]) => receiptsInValue(inner, signatures, depth + 1));
}

/** The receipt must name this token. Otherwise one genuine receipt would pass for any token. */
export function checkSignature(
  receipts: readonly SignedReceipt[],
  token: string,
  key: KeyObject,
): Check {
  const signed = receipts.filter((found) => found.token === token && found.signatures.length > 0);
  const passed = signed.some(({ data, signatures }) =>
    signatures.some((signature) =>
      verify('sha1', Buffer.from(data), key, Buffer.from(signature, 'base64')),
    ),
  );
  const failure =
    signed.length > 0
      ? "The signature does not fit: the receipt was changed or reformatted, or the key is another app's."
      : "No signed receipt for this token was found. It takes valid JSON that has the app's original JSON as a string, and its signature.";
  return { name: 'signature', passed, detail: passed ? 'Google signed this receipt.' : failure };
}
