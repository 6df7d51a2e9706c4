import { problem, type Problem } from '../../support/errors.js';
import { isObject, parseJson, type Json } from '../../support/json.js';
import {
  API_DISABLED,
  NO_QUOTA_PROJECT,
  RETRY_LATER,
  RULES,
  STALE_ETAG,
  type Rule,
} from './google-error-rules.js';
import type { PlayRequest } from './request.js';

export { CONSOLE_PERMISSIONS } from './google-error-rules.js';

interface GoogleError {
  status: number;
  /** Every machine-readable name in the body, the most specific first. */
  reasons: string[];
  message: string | null;
}

/** ABORTED and CANCELLED, which Pub/Sub asks its clients to try again. */
const PUBSUB_RETRYABLE = [409, 499];

/** What an error reply means and what to do about it. `account` names whoever asked. */
export function explainReply(
  status: number,
  body: string,
  request: PlayRequest,
  account: string | null,
): Problem {
  const error = parseGoogleError(status, body);
  const said = {
    status,
    reason: error?.reasons[0] ?? null,
    googleMessage: error?.message?.slice(0, 500) ?? null,
  };
  if (request.api === 'pubsub' && PUBSUB_RETRYABLE.includes(status)) {
    return problem('unreachable', 'Pub/Sub broke off the request.', { ...said, hint: RETRY_LATER });
  }
  const rule =
    status >= 400 && status < 500 ? findRule(error ?? statusOnly(status, body)) : undefined;
  if (rule) {
    const app = request.packageName ?? 'this app';
    const [cause, hint] = rule.explain({
      request,
      app,
      account: account ?? 'this account',
      said: error?.message ?? '',
    });
    return problem(rule.code, cause, { ...said, hint, systemic: rule.systemic });
  }
  if (!error && status < 500) {
    return problem('unreachable', "The reply did not come from Google's API.", {
      ...said,
      hint: 'A proxy or firewall may be answering in its place. Check HTTPS_PROXY and the network.',
    });
  }
  if (status >= 500 || status < 400 || status === 408) {
    return problem('unreachable', 'Google failed to answer.', { ...said, hint: RETRY_LATER });
  }
  return problem('rejected', 'Google rejected the request.', {
    ...said,
    hint: "Google's own words name the cause. Sending the same request again will not help.",
  });
}

/** The fault lies in the Cloud project, so Play Console was never asked. */
export function meansApiDisabled({ message }: Problem): boolean {
  return message === API_DISABLED || message === NO_QUOTA_PROJECT;
}

/**
 * A web page proves nothing about a purchase, so without Google's error body only 401 and 429
 * count, and a 410 that has no body at all.
 */
function statusOnly(status: number, body: string): GoogleError {
  const counts = [401, 429].includes(status) || (status === 410 && body.trim() === '');
  return { status: counts ? status : 0, reasons: [], message: null };
}

function findRule({ status, reasons, message }: GoogleError): Rule | undefined {
  if (status === 412 || /\betag\b/i.test(message ?? '')) return STALE_ETAG;
  return (
    RULES.find((rule) => rule.reasons?.some((reason) => reasons.includes(reason))) ??
    RULES.find((rule) => rule.message?.test(message ?? '')) ??
    RULES.find((rule) => rule.statuses?.includes(status))
  );
}

function parseGoogleError(status: number, body: string): GoogleError | null {
  const parsed = parseJson(body);
  if (!isObject(parsed)) return null;
  const error = isObject(parsed.error) ? parsed.error : parsed;
  // A gateway's own JSON, such as {"message": "Not Found"}, says nothing about a purchase.
  if (error === parsed && !Array.isArray(parsed.errors)) return null;
  const reasonsIn = (list: Json | undefined) =>
    Array.isArray(list) ? list.filter(isObject).map((entry) => entry.reason) : [];
  const names = [...reasonsIn(error.errors), ...reasonsIn(error.details), error.status];
  return {
    status,
    reasons: names.filter((name) => typeof name === 'string'),
    message: typeof error.message === 'string' ? error.message : null,
  };
}
