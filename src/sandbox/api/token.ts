import { SECOND } from '../calendar.js';
import { OAuthError } from '../errors.js';
import { mintAccessToken, readJwt, TOKEN_LIFETIME } from '../rules/sign-in.js';
import type { Call, Route } from './route.js';

const JWT_GRANT = 'urn:ietf:params:oauth:grant-type:jwt-bearer';

function serveToken({ world, query: form }: Call): object {
  if (form.get('grant_type') !== JWT_GRANT) {
    throw new OAuthError(
      'unsupported_grant_type',
      `The grant_type must be ${JWT_GRANT}, in a form.`,
    );
  }
  const claims = readJwt(world, form.get('assertion') ?? '');
  if (typeof claims === 'string') throw new OAuthError('invalid_grant', claims);
  // Some clients name the key's token_uri here, and others always name Google's.
  if (!String(claims.aud).endsWith('/token')) {
    throw new OAuthError('invalid_grant', 'Invalid JWT: aud must be the token endpoint.');
  }
  if (!String(claims.scope).includes('https://www.googleapis.com/auth/')) {
    throw new OAuthError('invalid_scope', 'Invalid OAuth scope or ID token audience provided.');
  }
  const expiresIn = TOKEN_LIFETIME / SECOND - 1;
  return { access_token: mintAccessToken(world), expires_in: expiresIn, token_type: 'Bearer' };
}

/** The key's `token_uri`, and the older paths that a client may put after a host of your choice. */
export const tokenRoutes = ['/token', '/oauth2/v4/token', '/o/oauth2/token'].map((path): Route => ({
  call: 'oauth2.token',
  method: 'POST',
  path,
  form: true,
  serve: serveToken,
}));
