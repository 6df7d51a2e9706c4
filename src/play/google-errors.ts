import { problem, type ErrorCode, type Problem } from '../support/errors.js';
import { isObject, parseJson, type Json } from '../support/json.js';
import type { PlayRequest } from './request.js';

interface GoogleError {
  status: number;
  /** Every machine-readable name in the body, the most specific first. */
  reasons: string[];
  message: string | null;
}

interface Situation {
  request: PlayRequest;
  app: string;
  account: string;
}

interface Rule {
  reasons?: string[];
  statuses?: number[];
  message?: RegExp;
  code: ErrorCode;
  systemic?: true;
  explain(situation: Situation): [cause: string, fix: string];
}

export const CONSOLE_PERMISSIONS =
  '"View financial data, orders, and cancellation survey responses" and "Manage orders and subscriptions"';

const RETRY_LATER = 'Run the same command again in a moment.';

function missingPermission({ request, app, account }: Situation): [string, string] {
  switch (request.api) {
    case 'pubsub':
      return [
        `Google denies ${account} this Pub/Sub subscription.`,
        'Give it the Pub/Sub Subscriber role on the subscription in the Cloud console.',
      ];
    case 'playintegrity':
      return [
        `Google does not let ${account} decode integrity tokens for ${app}.`,
        "Use a service account of the Cloud project linked under the app's App integrity page.",
      ];
    case 'androidpublisher':
      return [
        `Play Console has not given ${account} permission for ${app}.`,
        `In Play Console, under Users and permissions, invite that account and grant ${CONSOLE_PERMISSIONS}. A new grant can take 24 to 48 hours. Check too that this is the right developer account's key.`,
      ];
  }
}

const badToken = (): [string, string] => [
  'Google did not accept the access token.',
  'A ready token lasts an hour and needs the androidpublisher scope. Get a new one, or use --key.',
];

/** Tried by reason first, then by wording, then by status: a 401 or a 403 can mean anything. */
const RULES: Rule[] = [
  {
    reasons: [
      'rateLimitExceeded',
      'userRateLimitExceeded',
      'dailyLimitExceeded',
      'quotaExceeded',
    ].concat(['RATE_LIMIT_EXCEEDED', 'RESOURCE_EXHAUSTED']),
    message: /^quota exceeded/i,
    statuses: [429],
    code: 'quota',
    explain: () => [
      "Google's quota for this call is spent. This is not a permission problem.",
      'Wait a minute and run it again, with a lower --rate if other programs share the quota. Daily quotas reset at midnight Pacific time; the Cloud console can raise them.',
    ],
  },
  {
    reasons: ['accessNotConfigured', 'SERVICE_DISABLED'],
    message: /has not been used in project|it is disabled/i,
    code: 'permission',
    explain: ({ request }) => [
      "The API is not enabled in the credentials' Cloud project.",
      `Enable it at https://console.cloud.google.com/apis/library/${request.api}.googleapis.com and wait a few minutes.`,
    ],
  },
  {
    reasons: ['projectNotLinked'],
    code: 'permission',
    explain: ({ account }) => [
      "Play Console does not count the credentials' Cloud project as linked.",
      `Linking is no longer needed: invite ${account} under Users and permissions. If that is done, saving any product again in Play Console has helped others.`,
    ],
  },
  {
    reasons: ['insufficientPermissions', 'ACCESS_TOKEN_SCOPE_INSUFFICIENT'],
    code: 'credentials',
    explain: ({ request }) => [
      'The credentials lack the OAuth scope for this API.',
      `Sign in again with the scope https://www.googleapis.com/auth/${request.api}, or use a service-account key.`,
    ],
  },
  {
    reasons: ['permissionDenied', 'userInsufficientPermission'],
    message: /insufficient permissions/i,
    statuses: [403],
    code: 'permission',
    explain: missingPermission,
  },
  { reasons: ['authError'], statuses: [401], code: 'credentials', explain: badToken },
  {
    reasons: ['applicationNotFound'],
    message: /no application was found|package not found/i,
    code: 'not-found',
    systemic: true,
    explain: ({ app }) => [
      `Google knows no app ${app}.`,
      'Check the package name. A new app needs one build uploaded by hand in Play Console.',
    ],
  },
  {
    reasons: ['purchaseTokenDoesNotMatchPackageName', 'purchaseTokenMismatch'],
    code: 'not-found',
    explain: ({ app }) => [
      `The token does not belong to ${app}.`,
      'It comes from another app. Name that one with --package.',
    ],
  },
  {
    reasons: ['purchaseTokenDoesNotMatchProductId', 'purchaseTokenDoesNotMatchSubscriptionId'],
    code: 'rejected',
    explain: () => [
      'Google says the token belongs to another product.',
      'Inspect the purchase to see its products; in a multi-product order only the first counts.',
    ],
  },
  {
    reasons: ['purchaseTokenNotFound'],
    code: 'not-found',
    explain: ({ app }) => [
      `Google does not know this token for ${app}.`,
      'Check that the token is whole and the package is right.',
    ],
  },
  {
    reasons: ['invalid', 'invalidValue'],
    code: 'rejected',
    explain: () => [
      'Google found a value in the request invalid.',
      'Check that the token or id is whole, and that it belongs to this package.',
    ],
  },
  {
    reasons: ['invalidPurchaseState', 'subscriptionExpired'],
    code: 'rejected',
    explain: () => [
      "Google says the purchase's state does not allow this.",
      'Inspect it: it may be pending, expired or changed since it was read.',
    ],
  },
  {
    reasons: ['productNotOwnedByUser'],
    code: 'rejected',
    explain: () => [
      'Google says the customer no longer owns this purchase.',
      'It was probably refunded or consumed. Inspect it; trying again will not help.',
    ],
  },
  {
    reasons: ['concurrentUpdate'],
    statuses: [409],
    code: 'conflict',
    explain: () => ['Something else was changing the same record at Google.', RETRY_LATER],
  },
  {
    reasons: ['purchaseTokenNoLongerValid'],
    code: 'gone',
    explain: () => [
      'Google has dropped this token for good; the account may have been deleted.',
      'Grant nothing for it. An order id from the customer can still be inspected.',
    ],
  },
  {
    reasons: ['subscriptionPurchaseNoLongerAvailable', 'subscriptionNoLongerAvailable'],
    statuses: [410],
    code: 'gone',
    explain: () => [
      'The subscription expired more than 60 days ago, and Google no longer serves it.',
      'It gives no access. Its orders can still be inspected and refunded by order id.',
    ],
  },
  {
    statuses: [404],
    code: 'not-found',
    explain: ({ request, app }) =>
      request.api === 'pubsub'
        ? ['Google knows no such subscription.', 'Check its name. Idle ones go after 31 days.']
        : [`Google has no such record for ${app}.`, 'Check the id and the package name.'],
  },
];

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
  const rule = status >= 400 && status < 500 ? findRule(error ?? statusOnly(status)) : undefined;
  if (rule) {
    const app = request.packageName ?? 'this app';
    const [cause, hint] = rule.explain({ request, app, account: account ?? 'this account' });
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

/** A web page proves nothing about a purchase, so only a few bare statuses are believed. */
function statusOnly(status: number): GoogleError {
  return { status: [401, 410, 429].includes(status) ? status : 0, reasons: [], message: null };
}

function findRule({ status, reasons, message }: GoogleError): Rule | undefined {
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
  const reasonsIn = (list: Json | undefined) =>
    Array.isArray(list) ? list.filter(isObject).map((entry) => entry.reason) : [];
  const names = [...reasonsIn(error.errors), ...reasonsIn(error.details), error.status];
  return {
    status,
    reasons: names.filter((name) => typeof name === 'string'),
    message: typeof error.message === 'string' ? error.message : null,
  };
}
