import type { AuthClient } from 'google-auth-library';
import { Compute, GoogleAuth, Impersonated } from 'google-auth-library';
import type { Clock } from '../../support/clock.js';
import { interrupted, PlaybillError } from '../../support/errors.js';
import { isObject, type JsonObject } from '../../support/json.js';
import { MINUTE } from '../../support/time/time.js';
import type { Api } from '../http/request.js';
import { Backoff, parseRetryAfter, SINGLE_COMMAND } from '../http/retry.js';
import type { HttpFailure, HttpReply, Transport } from '../http/transport.js';
import { checkPrivateKey, type Key } from './key.js';
import { explainSignInFailure, isOutage } from './sign-in-errors.js';

export interface AccessToken {
  value: string;
  expiresAt: number;
}

export interface SignInOptions {
  signal?: AbortSignal;
  /** Sees each exchange, for tracing. `path` is the address without its query. */
  observe?: (
    request: { method: string; path: string },
    result: HttpReply | HttpFailure,
    milliseconds: number,
  ) => void;
}

const scopeOf = (name: string) => [`https://www.googleapis.com/auth/${name}`];

/** Signs in through Google's auth library. `key` is `null` for the metadata server. */
export async function exchangeForToken(
  key: Key | null,
  api: Api,
  transport: Transport,
  clock: Clock,
  signInOptions: SignInOptions = {},
): Promise<AccessToken> {
  if (key) checkPrivateKey(key);
  const backoff = new Backoff(clock, SINGLE_COMMAND);
  for (;;) {
    const adapter = new TransportAdapter(transport, clock, signInOptions);
    try {
      const scopes = scopeOf(api);
      const client = key ? createClient(key.content, scopes, adapter) : new Compute({ scopes });
      const { token } = await client.getAccessToken();
      if (!token || !/^[!-~]+$/.test(token)) throw new Error('the reply held no access token');
      const expiresAt = client.credentials.expiry_date || clock.now() + 30 * MINUTE;
      return { value: token, expiresAt };
    } catch (error) {
      if (signInOptions.signal?.aborted) throw interrupted();
      if (adapter.ownError) throw adapter.ownError;
      const { reply, url } = adapter;
      const found = explainSignInFailure(error, reply, url, key);
      const retryAfter = reply && 'headers' in reply ? reply.headers['retry-after'] : undefined;
      const pause = backoff.pauseAfter(found, parseRetryAfter(retryAfter, clock.now()));
      if (pause === null) throw PlaybillError.from(found);
      await clock.sleep(pause, signInOptions.signal);
    }
  }
}

function createClient(
  content: JsonObject,
  scopes: string[],
  adapter: TransportAdapter,
): AuthClient {
  const options = { transporterOptions: { fetchImplementation: adapter.fetch } };
  const { source_credentials: source, service_account_impersonation_url: url, delegates } = content;
  if (content.type !== 'impersonated_service_account' || !isObject(source)) {
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- the operator chose this file
    const client = new GoogleAuth({ scopes }).fromJSON(content, options);
    // Workload identity makes a second client for its token exchange, and passes it no options.
    const { stsCredential } = client as { stsCredential?: Pick<AuthClient, 'transporter'> };
    if (stsCredential) stsCredential.transporter = client.transporter;
    return client;
  }
  // Left to the library, the source would get the wrong scope and bypass playbill's transport.
  return new Impersonated({
    sourceClient: createClient(source, scopeOf('cloud-platform'), adapter),
    targetPrincipal: typeof url === 'string' ? /([^/]+):generate\w+$/.exec(url)?.[1] : undefined,
    targetScopes: scopes,
    delegates: Array.isArray(delegates) ? delegates.filter((one) => typeof one === 'string') : [],
  });
}

/** Takes the library's requests over playbill's own transport, with its proxy and time limit. */
class TransportAdapter {
  reply: HttpReply | HttpFailure | null = null;
  /** Where that reply came from. */
  url = '';
  /** Kept here because the library rewords whatever is thrown at it. */
  ownError: PlaybillError | null = null;

  constructor(
    private readonly transport: Transport,
    private readonly clock: Clock,
    private readonly signInOptions: SignInOptions,
  ) {}

  readonly fetch: typeof fetch = async (url, init) => {
    const { method, headers, body } = init ?? {};
    const reply = await this.exchange(new Request(url, { method, headers, body }));
    // The library would repeat anything but an abort, on a schedule of its own.
    if (!reply || 'failure' in reply || isOutage(reply)) {
      throw new DOMException('no answer', 'AbortError');
    }
    const type = reply.headers['content-type'] ?? 'application/json';
    return new Response(reply.text || null, {
      status: reply.status,
      headers: { 'content-type': type },
    });
  };

  private async exchange(request: Request): Promise<HttpReply | HttpFailure | null> {
    const { url, method } = request;
    const startedAt = this.clock.now();
    this.url = url;
    try {
      this.reply = await this.transport.exchange({
        url,
        method,
        headers: { ...Object.fromEntries(request.headers), 'accept-encoding': 'identity' },
        body: (await request.text()) || null,
        signal: this.signInOptions.signal,
      });
    } catch (error) {
      if (!(error instanceof PlaybillError)) throw error;
      this.ownError = error;
      return null;
    }
    const { origin, pathname } = new URL(url);
    const path = origin + pathname;
    this.signInOptions.observe?.({ method, path }, this.reply, this.clock.now() - startedAt);
    return this.reply;
  }
}
