import { createHmac, verify } from 'node:crypto';
import { HOUR, MINUTE, SECOND } from '../calendar.js';
import { opaque } from '../ids.js';
import type { World } from '../world.js';
import { privateKey } from './signing.js';

/** Signing in goes by the real clock, as the client's does. */

export const SANDBOX_ACCOUNT = 'backend@playbill-sandbox.iam.gserviceaccount.com';
export const TOKEN_LIFETIME = HOUR;
const CLOCK_SKEW = 5 * MINUTE;
const ACCESS_TOKEN = /^sandbox\.(\d+)\.([\w-]+)$/;

const realNow = ({ now, state }: World) => now - state.clockOffset;
const accountKey = (world: World) => privateKey(world, 'account');

/** A key file as Google Cloud would download it. No Google service knows this account. */
export function serviceAccountKey(world: World, rootUrl: string): object {
  const pem = accountKey(world);
  return {
    type: 'service_account',
    project_id: 'playbill-sandbox',
    private_key_id: opaque(pem, 40),
    private_key: pem,
    client_email: SANDBOX_ACCOUNT,
    client_id: '100000000000000000002',
    token_uri: `${rootUrl}/token`,
  };
}

function decodePart(part: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(Buffer.from(part, 'base64url').toString()) as object) };
  } catch {
    return {};
  }
}

/** The claims of a current JWT that the sandbox's account signed, or else what is wrong with it. */
export function readJwt(world: World, jwt: string): Record<string, unknown> | string {
  const [header = '', payload = '', signature, ...rest] = jwt.split('.');
  if (!signature || rest.length > 0 || decodePart(header).alg !== 'RS256') {
    return 'Invalid JWT: It must be signed with RS256.';
  }
  const claims = decodePart(payload);
  if (claims.iss !== SANDBOX_ACCOUNT) {
    return 'Invalid grant: account not found. The sandbox knows only the key from --write-key.';
  }
  const signed = Buffer.from(`${header}.${payload}`);
  if (!verify('sha256', signed, accountKey(world), Buffer.from(signature, 'base64url'))) {
    return 'Invalid JWT Signature.';
  }
  const [issued, expires] = [Number(claims.iat) * SECOND, Number(claims.exp) * SECOND];
  const now = realNow(world);
  const isCurrent = issued <= now + CLOCK_SKEW && now < expires;
  return isCurrent && expires - issued <= TOKEN_LIFETIME + CLOCK_SKEW
    ? claims
    : 'Invalid JWT: It must last an hour at most, and be valid now. Check iat and exp.';
}

const sealOf = (world: World, expiry: string) =>
  createHmac('sha256', accountKey(world)).update(expiry).digest('base64url');

/** It carries its own expiry, so that it outlives a reset. */
export function mintAccessToken(world: World): string {
  const expiry = String(realNow(world) + TOKEN_LIFETIME);
  return `sandbox.${expiry}.${sealOf(world, expiry)}`;
}

/** An access token from the token endpoint, or a JWT that the client signed itself. */
export function isSignedIn(world: World, token: string): boolean {
  const [, expiry, seal] = ACCESS_TOKEN.exec(token) ?? [];
  if (!expiry) return typeof readJwt(world, token) !== 'string';
  return seal === sealOf(world, expiry) && realNow(world) < Number(expiry);
}
