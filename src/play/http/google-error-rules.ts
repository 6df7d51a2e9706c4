import type { ErrorCode } from '../../support/errors.js';
import type { PlayRequest } from './request.js';

interface RuleContext {
  request: PlayRequest;
  app: string;
  account: string;
  /** Google's own words. */
  said: string;
}

export interface Rule {
  reasons?: string[];
  statuses?: number[];
  message?: RegExp;
  code: ErrorCode;
  systemic?: true;
  explain(situation: RuleContext): [cause: string, fix: string];
}

export const CONSOLE_PERMISSIONS =
  '"View financial data, orders, and cancellation survey responses" and "Manage orders and subscriptions"';

export const API_DISABLED = "The API is not enabled in the credentials' Cloud project.";
export const NO_QUOTA_PROJECT =
  'A personal sign-in needs a Cloud project that it may count its calls against.';
export const RETRY_LATER = 'Run the same command again in a moment.';

function missingPermission({ request, app, account }: RuleContext): [string, string] {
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

const noQuotaProject = (): [string, string] => [
  NO_QUOTA_PROJECT,
  'Run `gcloud auth application-default set-quota-project PROJECT`, or use a service-account key.',
];

/** Google publishes no status or reason for this, so its wording counts before either. */
export const STALE_ETAG: Rule = {
  code: 'conflict',
  explain: () => [
    'The subscription changed after playbill read it.',
    'Inspect it to see what changed. Running the command again plans from the new state.',
  ],
};

/** Tried by reason first, then by wording, then by status: a 401 or a 403 can mean anything. */
export const RULES: Rule[] = [
  {
    reasons: [
      'rateLimitExceeded',
      'userRateLimitExceeded',
      'dailyLimitExceeded',
      'quotaExceeded',
      'RATE_LIMIT_EXCEEDED',
      'RESOURCE_EXHAUSTED',
    ],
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
    message: /has not been used in project/i,
    code: 'permission',
    explain: ({ request, said }) => {
      // Google gives a personal sign-in without a project the same reason.
      if (/requires a quota project/i.test(said)) return noQuotaProject();
      const project = /in project ([\w-]+) /.exec(said)?.[1];
      const page = `apis/library/${request.api}.googleapis.com${project ? `?project=${project}` : ''}`;
      return [
        API_DISABLED,
        `Enable it at https://console.cloud.google.com/${page} and wait a few minutes.`,
      ];
    },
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
    reasons: ['USER_PROJECT_DENIED'],
    message: /requires a quota project/i,
    code: 'permission',
    explain: noQuotaProject,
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
    message: /does not match the (product|subscription) ID/i,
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
    message: /expired for too long/i,
    code: 'gone',
    explain: () => [
      'The subscription expired more than 60 days ago, and Google no longer serves it.',
      'It gives no access. Its orders can still be inspected and refunded by order id.',
    ],
  },
  {
    statuses: [410],
    code: 'gone',
    explain: () => [
      'Google no longer serves this. That happens to a subscription 60 days after it expires.',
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
