/** Someone driving the sandbox asked for something that cannot be. */
export class SandboxError extends Error {
  override name = 'SandboxError';

  constructor(
    readonly code: 'bad-input' | 'not-found' | 'refused' | 'already-owned',
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

interface ErrorDetails {
  domain?: string;
  status?: string;
  /** The parameter at fault. */
  location?: string;
}

/** A refusal, in the shape that Google sends. */
export class ApiError extends Error {
  override name = 'ApiError';

  constructor(
    readonly code: number,
    readonly reason: string,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message);
  }

  get body(): object {
    const { code, reason, message } = this;
    const { domain = 'androidpublisher', status, location } = this.details;
    const locationType = location && 'parameter';
    const errors = [{ message, domain, reason, location, locationType }];
    return { error: { code, message, errors, status } };
  }
}

/** The token endpoint refuses in OAuth's shape. */
export class OAuthError extends ApiError {
  constructor(reason: string, message: string) {
    super(400, reason, message);
  }

  override get body(): object {
    return { error: this.reason, error_description: this.message };
  }
}

const globalError = (code: number, reason: string, status: string) => (message: string) =>
  new ApiError(code, reason, message, { domain: 'global', status });

const tokenError = (code: number, reason: string, message: string) => () =>
  new ApiError(code, reason, message, { location: 'token' });

export const invalidArgument = globalError(400, 'badRequest', 'INVALID_ARGUMENT');
export const failedPrecondition = globalError(400, 'failedPrecondition', 'FAILED_PRECONDITION');
export const unauthenticated = globalError(401, 'required', 'UNAUTHENTICATED');
export const invalidCredentials = globalError(401, 'authError', 'UNAUTHENTICATED');
export const notFound = globalError(404, 'notFound', 'NOT_FOUND');
export const alreadyExists = globalError(409, 'alreadyExists', 'ALREADY_EXISTS');
export const aborted = globalError(409, 'aborted', 'ABORTED');

export const invalidValue = () =>
  new ApiError(400, 'invalid', 'Invalid Value', { domain: 'global' });

export const tokenNotFound = tokenError(
  404,
  'purchaseTokenNotFound',
  'The purchase token was not found.',
);
export const wrongPackage = tokenError(
  400,
  'purchaseTokenDoesNotMatchPackageName',
  'The purchase token does not match the package name.',
);
export const wrongProduct = tokenError(
  400,
  'purchaseTokenDoesNotMatchProductId',
  'The purchase token does not match the product ID.',
);
export const wrongSubscription = tokenError(
  400,
  'purchaseTokenMismatch',
  'The subscription purchase token does not match the subscription ID.',
);
export const invalidState = tokenError(
  400,
  'invalidPurchaseState',
  'The purchase is not in a valid state to perform the desired operation.',
);
export const notOwned = tokenError(
  400,
  'productNotOwnedByUser',
  'The product purchase is not owned by the user.',
);
export const subscriptionExpired = tokenError(
  400,
  'subscriptionExpired',
  'The subscription has expired.',
);
export const expiredTooLong = tokenError(
  410,
  'subscriptionPurchaseNoLongerAvailable',
  'The subscription purchase is no longer available for query because it has been expired for too long.',
);

export const applicationNotFound = () =>
  new ApiError(404, 'applicationNotFound', 'No application was found for the given package name.', {
    location: 'packageName',
  });

export const permissionDenied = () =>
  new ApiError(
    401,
    'permissionDenied',
    'The current user has insufficient permissions to perform the requested operation.',
  );

export const concurrentUpdate = () =>
  new ApiError(
    409,
    'concurrentUpdate',
    'The operation could not be performed since the object was already in the process of being updated.',
  );

export const quotaExceeded = (code: 403 | 429, limit = 'Queries per minute') =>
  new ApiError(
    code,
    'rateLimitExceeded',
    `Quota exceeded for quota metric 'Queries' and limit '${limit}' of service 'androidpublisher.googleapis.com'.`,
    code === 403
      ? { domain: 'usageLimits', status: 'PERMISSION_DENIED' }
      : { domain: 'global', status: 'RESOURCE_EXHAUSTED' },
  );

export const serverError = (code: number) =>
  code === 503
    ? globalError(code, 'backendError', 'UNAVAILABLE')('The service is currently unavailable.')
    : globalError(code, 'backendError', 'INTERNAL')('Internal error encountered.');
