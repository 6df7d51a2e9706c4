import { createPrivateKey } from 'node:crypto';
import { Compute, GoogleAuth, type AuthClient, type JWTInput } from 'google-auth-library';
import { MINUTE } from '../../billing/time.js';
import type { Clock } from '../../support/clock.js';
import { messageOf, PlaybillError } from '../../support/errors.js';
import { isObject, parseJson } from '../../support/json.js';
import type { Api } from '../request.js';
import type { Transport } from '../transport.js';
import type { Key } from './key.js';

export interface AccessToken {
  value: string;
  expiresAt: number;
}

const NEW_KEY = 'Create a new key under Cloud console > Service accounts > Keys.';

const DIAGNOSES: [sign: RegExp, cause: string, fix: string][] = [
  [
    /short-lived|reasonable timeframe/i,
    "Google rejected the sign-in because this computer's clock is wrong.",
    'Synchronise the clock, then try again.',
  ],
  [
    /signature/i,
    "Google rejected the key's signature: the key was deleted, or belongs to another account.",
    NEW_KEY,
  ],
  [
    /account not found|disabled/i,
    'The service account was deleted or disabled.',
    'Use the key of a current service account.',
  ],
  [
    /expired or revoked|reauth/i,
    'The saved sign-in has expired or was revoked.',
    'Sign in again, or use a service-account key.',
  ],
];

/** Signs in through Google's auth library. `key` is `null` for the metadata server. */
export async function exchangeForToken(
  key: Key | null,
  api: Api,
  transport: Transport,
  clock: Clock,
): Promise<AccessToken> {
  checkPrivateKey(key);
  let lastReply: TokenReply = null;
  try {
    const client = createClient(
      key,
      api,
      fetchThrough(transport, (reply) => (lastReply = reply)),
    );
    const { token } = await client.getAccessToken();
    if (!token || !/^[!-~]+$/.test(token)) throw new Error('the reply held no access token');
    return { value: token, expiresAt: client.credentials.expiry_date ?? clock.now() + 30 * MINUTE };
  } catch (error) {
    throw explainFailure(error, lastReply, key);
  }
}

type TokenReply = Awaited<ReturnType<Transport['exchange']>> | null;

function createClient(key: Key | null, api: Api, fetchImplementation: typeof fetch): AuthClient {
  const scopes = [`https://www.googleapis.com/auth/${api}`];
  if (!key) return new Compute({ scopes });
  const options = { transporterOptions: { fetchImplementation } };
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- the operator chose this file
  const client = new GoogleAuth({ scopes, clientOptions: options }).fromJSON(
    key.content as JWTInput,
    options,
  );
  return client;
}

/** The library's requests take playbill's own route, with its proxy and its time limit. */
function fetchThrough(transport: Transport, record: (reply: TokenReply) => void): typeof fetch {
  return async (url, init) => {
    const request = new Request(url, {
      method: init?.method,
      headers: init?.headers,
      body: init?.body,
    });
    const reply = await transport.exchange({
      url: request.url,
      method: request.method,
      headers: { ...Object.fromEntries(request.headers), 'accept-encoding': 'identity' },
      body: (await request.text()) || null,
    });
    record(reply);
    // The library tries anything but an abort again, which would multiply the time limit.
    if ('failure' in reply) throw new DOMException(reply.failure, 'AbortError');
    const headers = { 'content-type': reply.headers['content-type'] ?? 'application/json' };
    return new Response(reply.text || null, { status: reply.status, headers });
  };
}

function checkPrivateKey(key: Key | null): void {
  if (typeof key?.content.private_key !== 'string') return;
  try {
    createPrivateKey(key.content.private_key);
  } catch {
    const message = `The private key in ${key.origin} is damaged or cut short.`;
    throw new PlaybillError('credentials', message, { hint: NEW_KEY });
  }
}

function explainFailure(error: unknown, reply: TokenReply, key: Key | null): PlaybillError {
  if (reply && ('failure' in reply || reply.status >= 500 || reply.status === 429)) {
    const cause = 'failure' in reply ? reply.failure : `it answered ${reply.status}`;
    return new PlaybillError('unreachable', `Cannot reach Google's sign-in service: ${cause}.`, {
      hint: 'Check the network and HTTPS_PROXY, then run the same command again.',
      systemic: true,
    });
  }
  if (!reply || reply.status < 400) {
    const source = key ? `the key in ${key.origin}` : 'the metadata server';
    return new PlaybillError('credentials', `Cannot sign in with ${source}: ${messageOf(error)}`, {
      hint: key
        ? 'Check the file, and whatever it refers to.'
        : '--adc works on Google Cloud only.',
    });
  }
  const body = parseJson(reply.text);
  const { error: name, error_description: description } = isObject(body) ? body : {};
  const googleMessage = typeof description === 'string' ? description : null;
  const [, cause, hint] = DIAGNOSES.find(([sign]) => sign.test(googleMessage ?? '')) ?? [];
  const fallback = `Google refused to sign in ${key?.account ?? 'with these credentials'}.`;
  return new PlaybillError('credentials', cause ?? fallback, {
    hint: hint ?? 'Check that the credentials are current and allowed this API.',
    status: reply.status,
    reason: typeof name === 'string' ? name : null,
    googleMessage,
  });
}
