import { messageOf, problem, type Problem } from '../../support/errors.js';
import { isObject, parseJson } from '../../support/json.js';
import type { HttpFailure, HttpReply } from '../http/transport.js';
import type { Key } from './key.js';

const DIAGNOSES: [sign: RegExp, cause: string, fix: string][] = [
  [
    /short-lived|reasonable timeframe/i,
    "Google rejected the sign-in because this computer's clock is wrong.",
    'Synchronise the clock, then try again.',
  ],
  [
    /JWT signature/i,
    "Google rejected the key's signature: the key was deleted, or belongs to another account.",
    'Create a new key under Cloud console > Service accounts > Keys.',
  ],
  [
    /account not found|disabled_client|account.*disabled/i,
    'The service account was deleted or disabled.',
    'Use the key of a current service account.',
  ],
  [
    /expired or revoked|reauth/i,
    'The saved sign-in has expired or was revoked.',
    'Sign in again, or use a service-account key.',
  ],
  [
    /iam\.serviceAccounts\.getAccessToken/,
    'These credentials may not act as the service account.',
    'On that account, give them the role Service Account Token Creator or Workload Identity User.',
  ],
];

export function isOutage({ status }: HttpReply): boolean {
  return status >= 500 || status === 429 || status === 408;
}

/** `reply` is the last one that the sign-in got, from `url`, if it got as far as asking. */
export function explainSignInFailure(
  error: unknown,
  reply: HttpReply | HttpFailure | null,
  url: string,
  key: Key | null,
): Problem {
  const source = isTokenSource(url, key) ? new URL(url).host : null;
  if (source && reply && 'status' in reply && reply.status >= 300 && !isOutage(reply)) {
    return problem(
      'credentials',
      `The identity provider at ${source} answered ${reply.status}, so Google was not asked.`,
      {
        hint: 'Check credential_source in the file. In GitHub Actions, the job needs "id-token: write", and the file works only in the job that wrote it.',
      },
    );
  }
  const unreachable = (cause: string, fix?: string) =>
    cannotReach(
      source ? `the identity provider at ${source}` : "Google's sign-in service",
      cause,
      fix,
    );
  if (reply && 'failure' in reply) return unreachable(reply.failure, reply.fix);
  if (reply && isOutage(reply)) return unreachable(`it answered ${reply.status}`);
  const body = reply && parseJson(reply.text);
  if (!reply || reply.status < 300) return localFailure(error, key);
  if (!isObject(body)) return unreachable(`something else answered ${reply.status} in its place`);

  // OAuth answers {error, error_description}; impersonation answers as Google's APIs do.
  const [name, description] = isObject(body.error)
    ? [body.error.status, body.error.message]
    : [body.error, body.error_description];
  const reason = typeof name === 'string' ? name : null;
  const googleMessage = typeof description === 'string' ? description.slice(0, 500) : null;
  const said = `${reason ?? ''} ${googleMessage ?? ''}`;
  const [, cause, hint] = DIAGNOSES.find(([sign]) => sign.test(said)) ?? [];
  const fallback = `Google refused to sign in ${key?.account ?? 'with these credentials'}.`;
  return problem('credentials', cause ?? fallback, {
    hint: hint ?? 'Check that the credentials are current and allowed this API.',
    status: reply.status,
    reason,
    googleMessage,
  });
}

/** Workload identity first asks its own provider, such as GitHub, for a token to exchange. */
function isTokenSource(url: string, key: Key | null): boolean {
  const source = key?.content.credential_source;
  const named = isObject(source) ? source.url : null;
  return typeof named === 'string' && URL.canParse(named) && new URL(named).href === url;
}

function cannotReach(service: string, cause: string, fix?: string): Problem {
  return problem('unreachable', `Cannot reach ${service}: ${cause}.`, {
    hint: fix ?? 'Check the network and HTTPS_PROXY, then run the same command again.',
    systemic: true,
  });
}

function localFailure(error: unknown, key: Key | null): Problem {
  // A JSON parser's complaint quotes the text, which here would be a token.
  const cause =
    error instanceof SyntaxError ? 'a token it refers to is not JSON.' : messageOf(error);
  const source = key ? `the key in ${key.origin}` : 'the metadata server';
  return problem('credentials', `Cannot sign in with ${source}: ${cause.slice(0, 300)}`, {
    hint: key
      ? 'Check the file, and whatever it refers to.'
      : '--adc works on Google Cloud only. Behind a proxy, put the metadata server in NO_PROXY.',
  });
}
