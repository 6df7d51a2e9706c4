import { createPublicKey } from 'node:crypto';
import { OAuth2Client } from 'google-auth-library';
import { HOUR, SECOND } from '../support/time/time.js';
import type { Transport } from '../play/http/transport.js';
import { systemClock } from '../support/clock.js';
import { messageOf, PlaybillError } from '../support/errors.js';
import { isObject, parseJson, type Json } from '../support/json.js';
import { quoted } from '../support/words.js';

export interface PushIdentity {
  audience: string;
  serviceAccount: string;
  certsUrl: string;
}

export interface Rejection {
  status: 401 | 403;
  why: string;
}

const ISSUERS = ['https://accounts.google.com', 'accounts.google.com'];
/** A token that names an unknown key must not make every request a request to Google. */
const LEAST_BETWEEN_FETCHES = 30 * SECOND;
const MOST_TOKENS_KEPT = 1000;
const UNKNOWN_KEY = /^No pem found/;

// The library's errors have no codes, so their messages are matched. Those messages quote the
// token, and so are never shown.
const FAULTS: [sign: RegExp, why: string][] = [
  [UNKNOWN_KEY, 'its token was signed with an unknown key'],
  [/^Invalid token signature/, 'its token has a wrong signature'],
  [/^Token used too late/, 'its token has expired'],
  [/^Token used too early/, "its token is not valid yet; check this machine's clock"],
  [/^Invalid issuer/, 'its token was not issued by Google'],
  [/^Wrong recipient/, 'its token is for another audience than --audience'],
];

/** Checks the OpenID Connect token on a push. Like the library, it goes by the real clock. */
export class PushAuth {
  private readonly client = new OAuth2Client();
  /** Pub/Sub uses one token for many pushes. Each is kept with its expiry. */
  private readonly accepted = new Map<string, number>();
  private keys: { certs: Record<string, string>; fetchedAt: number; lifetime: number } | null =
    null;
  private fetching: Promise<Record<string, string>> | null = null;

  constructor(
    private readonly expected: PushIdentity,
    private readonly transport: Transport,
  ) {}

  /** `null` for a genuine push. Throws `unreachable` when the keys cannot be had. */
  async check(authorization: string | undefined): Promise<Rejection | null> {
    const token = /^Bearer +(\S+)$/i.exec(authorization ?? '')?.[1];
    if (!token) return { status: 401, why: 'it has no bearer token' };
    if ((this.accepted.get(token) ?? 0) > systemClock.now()) return null;
    const { audience, serviceAccount } = this.expected;
    const verify = (certs: Record<string, string>) =>
      this.client.verifySignedJwtWithCertsAsync(token, certs, audience, ISSUERS).then(
        (ticket) => ticket.getPayload() ?? '',
        (error: unknown) => messageOf(error),
      );
    let claims = await verify(await this.certs(Infinity));
    if (typeof claims === 'string' && UNKNOWN_KEY.test(claims)) {
      claims = await verify(await this.certs(LEAST_BETWEEN_FETCHES));
    }
    if (typeof claims === 'string') {
      const why = FAULTS.find(([sign]) => sign.test(claims))?.[1];
      return { status: 401, why: why ?? 'its token is malformed' };
    }
    // The library would allow five minutes more.
    const expiresAt = claims.exp * SECOND;
    if (expiresAt <= systemClock.now()) return { status: 401, why: 'its token has expired' };
    // Anyone can have Google sign a token for any audience, so it is the account that counts.
    if (claims.email?.toLowerCase() !== serviceAccount.toLowerCase()) {
      const sender = quoted(claims.email ?? 'nobody', 100);
      return { status: 403, why: `it comes from ${sender}, not from --service-account` };
    }
    if (claims.email_verified !== true) return { status: 403, why: 'its sender is not verified' };
    if (this.accepted.size >= MOST_TOKENS_KEPT) this.accepted.clear();
    this.accepted.set(token, expiresAt);
    return null;
  }

  private async certs(maxAge: number): Promise<Record<string, string>> {
    const { keys } = this;
    if (keys && systemClock.now() - keys.fetchedAt < Math.min(maxAge, keys.lifetime)) {
      return keys.certs;
    }
    return (this.fetching ??= this.fetchCerts().finally(() => (this.fetching = null)));
  }

  private async fetchCerts(): Promise<Record<string, string>> {
    const url = this.expected.certsUrl;
    const reply = await this.transport.exchange({ url, method: 'GET', headers: {}, body: null });
    const fail = (cause: string) =>
      new PlaybillError(
        'unreachable',
        `Cannot get the signing keys from ${new URL(url).host}: ${cause}.`,
      );
    if ('failure' in reply) throw fail(reply.failure);
    if (reply.status !== 200) throw fail(`it answered ${reply.status}`);
    const pems = pemsIn(parseJson(reply.text));
    if (pems.length === 0) throw fail('its reply holds neither PEM nor JWK keys');
    const maxAge = /max-age=(\d+)/.exec(reply.headers['cache-control'] ?? '')?.[1];
    const lifetime = Math.max(maxAge ? Number(maxAge) * SECOND : HOUR, LEAST_BETWEEN_FETCHES);
    this.keys = { certs: Object.fromEntries(pems), fetchedAt: systemClock.now(), lifetime };
    return this.keys.certs;
  }
}

/** Google serves its keys as PEM by key id at /v1/certs, and as a JWK set at /v3/certs. */
function pemsIn(body: Json | undefined): [id: string, pem: string][] {
  if (!isObject(body)) return [];
  if (!Array.isArray(body.keys)) {
    return Object.entries(body).flatMap(([id, pem]) =>
      typeof pem === 'string' && pem.includes('-----BEGIN') ? [[id, pem]] : [],
    );
  }
  return body.keys.filter(isObject).flatMap(({ kid, n, e }) => {
    if (typeof kid !== 'string' || typeof n !== 'string' || typeof e !== 'string') return [];
    const key = createPublicKey({ format: 'jwk', key: { kty: 'RSA', n, e } });
    return [[kid, key.export({ type: 'spki', format: 'pem' }).toString()]];
  });
}
