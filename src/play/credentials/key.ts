import { readFileSync, statSync } from 'node:fs';
import { decodeText } from '../../support/text.js';
import { PlaybillError, systemCodeOf } from '../../support/errors.js';
import { isObject, parseJson, type JsonObject } from '../../support/json.js';

/** A credential file of any type. Its content is secret; `origin` and `account` are not. */
export interface Key {
  origin: string;
  account: string | null;
  content: JsonObject;
}

const LARGEST_KEY_FILE = 1024 * 1024;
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
  const value = given.trim().replace(/^\uFEFF/, '');
  const inline = parseKeyText(value);
  if (inline) return checkKey(inline, origin);
  if (/^["']?\{|-----BEGIN|private_key/.test(value) || value.length > 1000) {
    throw unusable(`The key in ${origin} is not whole JSON.`);
  }
  const path = resolvePath(value);
  const content = parseKeyText(readKeyFile(path, origin, value));
  if (!content) throw unusable(`${path} is not a JSON key file.`);
  return checkKey(content, path);
}

function readKeyFile(path: string, origin: string, given: string): string {
  try {
    if (statSync(path).size <= LARGEST_KEY_FILE) return decodeText(readFileSync(path));
  } catch (error) {
    const name = /^[^\n]{1,200}\.\w{2,4}$/.test(given) ? ` ${path}` : '';
    const code = systemCodeOf(error);
    const cause = code === 'ENOENT' ? 'does not exist' : `cannot be read (${code ?? 'error'})`;
    throw unusable(`The key file${name}, named by ${origin}, ${cause}.`);
  }
  return '';
}

/** Undoes what CI secrets do to a key: quotes, base64, escaping, and line breaks made real. */
function parseKeyText(text: string, depth = 0): JsonObject | null {
  const bare = text.trim().replace(/^'([^]*)'$/, '$1');
  const parsed =
    parseJson(bare) ??
    parseJson(bare.replace(/-----BEGIN[^"]*/, (pem) => pem.replace(/\\?\r?\n/g, '\\n'))) ??
    parseJson(
      bare
        .replaceAll('\\"', '"')
        .replace(/\\n(?=\s*["}])/g, '')
        .replace(/^"([^]*)"$/, '$1'),
    );
  if (isObject(parsed)) return parsed;
  if (depth > 1) return null;
  if (typeof parsed === 'string') return parseKeyText(parsed, depth + 1);
  if (!/^[\w+/=\s-]{40,}$/.test(bare)) return null;
  return parseKeyText(decodeText(Buffer.from(bare, 'base64')), depth + 1);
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
  return { origin, account: accountOf(content), content };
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
