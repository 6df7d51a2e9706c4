import { createPrivateKey } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { decodeText } from '../../support/text.js';
import { PlaybillError, systemCodeOf } from '../../support/errors.js';
import { isObject, type JsonObject } from '../../support/json.js';
import { isKeyContent, parseKeyText } from './key-text.js';

/** A credential file of any type. Its content is secret; `origin` and `account` are not. */
export interface Key {
  origin: string;
  /** `null` for a key that was given inline. */
  file: string | null;
  account: string | null;
  content: JsonObject;
}

const LARGEST_KEY_FILE = 64 * 1024;
const READ_FAILURES: Record<string, string> = {
  ENOENT: 'does not exist',
  ENAMETOOLONG: 'does not exist',
  EISDIR: 'is a folder',
  EACCES: 'may not be read by this user',
};
const NEW_KEY =
  'Use the whole JSON file from Cloud console > Service accounts > Keys, as a path, inline or in base64.';

const REQUIRED_FIELDS = new Map([
  ['service_account', ['client_email', 'private_key']],
  ['authorized_user', ['client_id', 'client_secret', 'refresh_token']],
  ['external_account', ['audience', 'subject_token_type', 'credential_source']],
  ['external_account_authorized_user', ['refresh_token']],
  ['impersonated_service_account', ['source_credentials', 'service_account_impersonation_url']],
]);

/** `given` is a path, JSON, or JSON in base64. No error repeats it, as it may be the secret. */
export function loadKey(given: string, origin: string, resolvePath: (path: string) => string): Key {
  const value = given.trim();
  const inline = parseKeyText(value);
  if (inline) return checkKey(inline, origin);
  if (isKeyContent(value)) throw unusable(`The key in ${origin} ${describeNonKey(value)}.`);
  // A Windows shell keeps the quotes of `set NAME="…"` in the value.
  const name = value.replace(/^"(.*)"$/, '$1');
  const path = resolvePath(name);
  const text = readKeyFile(path, origin, name);
  const content = parseKeyText(text);
  if (content) return { ...checkKey(content, path), file: path };
  const fault = /\.p12$/i.test(path) ? 'is in the old P12 format' : describeNonKey(text);
  throw unusable(`The key in ${path} ${fault}.`);
}

function readKeyFile(path: string, origin: string, given: string): string {
  try {
    return decodeText(readStart(path));
  } catch (error) {
    const name = /^[^\n]{1,200}\.\w{2,4}$/.test(given) ? ` ${path}` : '';
    const code = systemCodeOf(error) ?? 'error';
    const cause = READ_FAILURES[code] ?? `cannot be read (${code})`;
    throw unusable(`The key file${name}, named by ${origin}, ${cause}.`);
  }
}

/** Not by the file's size, as `--key <(vault read …)` is a pipe and has none. */
function readStart(path: string): Buffer {
  const buffer = Buffer.alloc(LARGEST_KEY_FILE);
  const file = openSync(path, 'r');
  try {
    let size = 0;
    for (let read = 1; read > 0 && size < buffer.length; size += read) {
      read = readSync(file, buffer, size, buffer.length - size, null);
    }
    return buffer.subarray(0, size);
  } finally {
    closeSync(file);
  }
}

function describeNonKey(text: string): string {
  if (text.trim() === '') return 'is empty';
  if (/^\s*-----BEGIN/.test(text)) return 'is only the private key, without its account';
  return 'is not whole JSON: it was cut short or edited';
}

function checkKey(given: JsonObject, origin: string): Key {
  if ('installed' in given || 'web' in given) {
    throw unusable(`${origin} is an OAuth client's secret, which signs nobody in.`);
  }
  if ('project_info' in given) {
    throw unusable(`${origin} is a google-services.json, which holds no credential.`);
  }
  const inferred = 'refresh_token' in given ? 'authorized_user' : 'service_account';
  const type = typeof given.type === 'string' ? given.type : inferred;
  const required = REQUIRED_FIELDS.get(type);
  if (!required) throw unusable(`The key in ${origin} is of a type that playbill cannot use.`);
  const missing = required.find((field) => !given[field]);
  if (missing) throw unusable(`The key in ${origin} has no ${missing}.`);
  const content: JsonObject = { ...given, type };
  if (typeof given.private_key === 'string') content.private_key = repairPem(given.private_key);
  if (isObject(given.source_credentials)) {
    content.source_credentials = checkKey(given.source_credentials, origin).content;
  }
  return { origin, file: null, account: accountOf(content), content };
}

/** Throws for a key that cannot sign. Not part of loading, as a cached token needs no signature. */
export function checkPrivateKey({ content, origin }: Key): void {
  const signer = isObject(content.source_credentials) ? content.source_credentials : content;
  if (signer.type !== 'service_account') return;
  try {
    createPrivateKey(signer.private_key as string);
  } catch {
    throw unusable(`The private key in ${origin} is damaged or cut short.`);
  }
}

/** Rebuilds a PEM block whose line breaks became spaces or "\n", or that lost its frame. */
function repairPem(pem: string): string {
  const label = /BEGIN (RSA )?PRIVATE KEY/.exec(pem)?.[1] ? 'RSA PRIVATE KEY' : 'PRIVATE KEY';
  const body = pem.replace(/-----[A-Z ]+-----|\\+[rn]|[\s\\]/g, '');
  return `-----BEGIN ${label}-----\n${body.replace(/.{1,64}/g, '$&\n')}-----END ${label}-----\n`;
}

function accountOf({ client_email, service_account_impersonation_url: url }: JsonObject) {
  if (typeof client_email === 'string') return client_email;
  return (typeof url === 'string' && /serviceAccounts\/([^:/]+):/.exec(url)?.[1]) || null;
}

function unusable(message: string): PlaybillError {
  return new PlaybillError('credentials', message, { hint: NEW_KEY });
}
