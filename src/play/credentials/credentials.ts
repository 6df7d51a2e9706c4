import type { Api } from '../http/request.js';

export interface Authorization {
  headers: Record<string, string>;
  /** Whose token it is, where that is known. */
  account: string | null;
}

export interface Credentials {
  /** Throws `PlaybillError` when no token can be had. */
  authorize(api: Api): Promise<Authorization>;
  /** Drops a token that Google rejected. True if asking again can bring a different one. */
  forget(api: Api): boolean;
}

export function fixedToken(token: string): Credentials {
  const authorization = { headers: { authorization: `Bearer ${token}` }, account: null };
  return { authorize: () => Promise.resolve(authorization), forget: () => false };
}
