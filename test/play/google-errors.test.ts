import { describe, expect, it } from 'vitest';
import { fakeGoogle } from '../support/fake-google.js';
import { apiError } from '../support/google-proxy.js';

const ORDER = 'GPA.1111-2222-3333-44444';
const LIST = 'catalog list --kind subscription --json';
const NO_PRODUCTS = { body: {} };

const DISABLED =
  'Google Play Android Developer API has not been used in project 123456 before or it is disabled.';
const DENIED = 'The current user has insufficient permissions to perform the requested operation.';
const QUOTA = "Quota exceeded for quota metric 'Queries' and limit 'Queries per day'";
const bare = (status, error) => ({ status, body: { error: { code: status, ...error } } });

// prettier-ignore
const REPLIES = [
  [apiError(401, 'permissionDenied', DENIED), 'permission', 3, /has not given .* permission for com.example.app/, /Manage orders and subscriptions.*24 to 48 hours/],
  [apiError(403, 'userInsufficientPermission', 'No.'), 'permission', 3, /has not given/, /Users and permissions/],
  [bare(401, { message: DENIED }), 'permission', 3, /has not given/, /View financial data/],
  [apiError(401, 'required', 'Request is missing required authentication credential.'), 'credentials', 3, /did not accept the access token/, /Get a new one/],
  [apiError(403, 'insufficientPermissions', 'Request had insufficient authentication scopes.'), 'credentials', 3, /lack the OAuth scope/, /auth\/androidpublisher/],
  [apiError(403, 'projectNotLinked', 'The project id has not been linked.'), 'permission', 3, /linked/, /invite/],
  [apiError(403, 'accessNotConfigured', DISABLED), 'permission', 3, /not enabled/, /androidpublisher.googleapis.com\?project=123456 /],
  [bare(403, { status: 'PERMISSION_DENIED', details: [{ reason: 'SERVICE_DISABLED' }] }), 'permission', 3, /not enabled/, /Enable it/],
  [bare(403, { message: DISABLED }), 'permission', 3, /not enabled/, /Enable it/],
  [apiError(403, 'accessNotConfigured', 'The androidpublisher.googleapis.com API requires a quota project, which is not set by default.'), 'permission', 3, /personal sign-in/, /set-quota-project/],
  [apiError(404, 'applicationNotFound', 'No application was found for the given package name.'), 'not-found', 4, /no app com.example.app/, /one build uploaded/],
  [apiError(404, 'purchaseTokenNotFound', 'The purchase token was not found.'), 'not-found', 4, /does not know this token/, /whole/],
  [apiError(404, 'notFound', 'Not found.'), 'not-found', 4, /no such record/, /package name/],
  [apiError(400, 'invalid', 'Invalid Value'), 'rejected', 5, /invalid/, /token or id is whole/],
  [apiError(400, 'invalidValue', 'Invalid Value'), 'rejected', 5, /invalid/, /token or id is whole/],
  [apiError(400, 'required', 'A required field is missing.'), 'rejected', 5, /rejected the request/, /own words/],
  [apiError(400, 'purchaseTokenDoesNotMatchPackageName', 'No match.'), 'not-found', 4, /does not belong to com.example.app/, /--package/],
  [apiError(400, 'purchaseTokenMismatch', 'No match.'), 'not-found', 4, /does not belong/, /--package/],
  [apiError(400, 'purchaseTokenDoesNotMatchProductId', 'No match.'), 'rejected', 5, /another product/, /only the first/],
  [bare(400, { message: 'The subscription purchase token does not match the subscription ID.' }), 'rejected', 5, /another product/, /Inspect/],
  [apiError(400, 'invalidPurchaseState', 'Not in a valid state.'), 'rejected', 5, /state does not allow/, /pending/],
  [apiError(400, 'subscriptionExpired', 'Expired.'), 'rejected', 5, /state does not allow/, /expired/],
  [apiError(400, 'productNotOwnedByUser', 'Not owned.'), 'rejected', 5, /no longer owns/, /will not help/],
  [apiError(400, 'badRequest', 'Field external_transaction_id is missing.', { status: 'INVALID_ARGUMENT' }), 'rejected', 5, /rejected the request/, /own words/],
  [apiError(409, 'concurrentUpdate', 'Already being updated.'), 'conflict', 5, /changing the same record/, /again/],
  [apiError(410, 'subscriptionPurchaseNoLongerAvailable', 'Expired for too long.'), 'gone', 4, /60 days/, /order id/],
  [apiError(410, 'subscriptionNoLongerAvailable', 'Expired for too long.'), 'gone', 4, /60 days/, /no access/],
  [apiError(410, 'purchaseTokenNoLongerValid', 'No longer valid.'), 'gone', 4, /for good/, /Grant nothing/],
  [apiError(403, 'rateLimitExceeded', QUOTA, { status: 'PERMISSION_DENIED' }), 'quota', 6, /not a permission problem/, /--rate/],
  [bare(429, { status: 'RESOURCE_EXHAUSTED', message: null }), 'quota', 6, /quota/, /Wait a minute/],
  [apiError(500, 'backendError', 'Internal error encountered.'), 'unreachable', 6, /failed to answer/, /again/],
  [bare(503, { message: null }), 'unreachable', 6, /failed to answer/, /again/],
  [{ status: 502, body: '<html>Bad gateway</html>' }, 'unreachable', 6, /failed to answer/, /again/],
  [{ status: 404, body: '<html>Not found</html>' }, 'unreachable', 6, /did not come from Google/, /proxy/],
  [{ status: 410, body: '<html>Gone</html>' }, 'unreachable', 6, /did not come from Google/, /proxy/],
  [{ status: 410, body: '' }, 'gone', 4, /no longer serves/, /no access/],
  [{ status: 404, body: { message: 'Not Found' } }, 'unreachable', 6, /did not come from Google/, /proxy/],
] as const;

describe("Google's errors", () => {
  it.for(REPLIES)(
    '%j has its code, exit code, cause and fix',
    async ([reply, code, exit, cause, fix]) => {
      const google = await fakeGoogle(() => reply);
      const run = await google.run(LIST);
      const { error } = run.json();
      expect([error.code, run.code, error.status]).toEqual([code, exit, reply.status]);
      expect(error.message).toMatch(cause);
      expect(error.hint).toMatch(fix);
      const isTransient = code === 'quota' || code === 'unreachable';
      expect(google.requests.length > 1).toBe(isTransient);
    },
  );

  it("keeps Google's own words, made harmless to a terminal", async () => {
    const google = await fakeGoogle(() => apiError(400, 'novel', 'Field \u001b[2J is new.'));
    const run = await google.run('catalog list');
    expect(run.text).toContain('Google: 400 novel. Field \\u001b[2J is new.');
  });

  it('never reads a failure as "no access"', async () => {
    for (const [reply, code] of REPLIES.filter(([, code]) => code !== 'gone')) {
      const google = await fakeGoogle(() => reply);
      const output = (await google.run(`inspect ${ORDER} --json`)).json();
      expect(output.results?.[0].entitled ?? null, code).toBeNull();
    }
  });
});

describe('a read that fails', () => {
  const failing = (times, reply) => {
    let left = times;
    return fakeGoogle(() => (left-- > 0 ? reply : NO_PRODUCTS));
  };
  const UNAVAILABLE = apiError(503, 'backendError', 'The service is currently unavailable.');

  it('is repeated after growing pauses, which differ from run to run', async () => {
    const pauses = [];
    for (let run = 0; run < 3; run++) {
      const google = await failing(3, UNAVAILABLE);
      expect((await google.run(LIST)).code).toBe(0);
      expect(google.clock.slept).toHaveLength(3);
      google.clock.slept.forEach((pause, index) => {
        expect(pause).toBeGreaterThanOrEqual(250 * 2 ** index);
        expect(pause).toBeLessThanOrEqual(500 * 2 ** index);
      });
      pauses.push(...google.clock.slept);
    }
    expect(new Set(pauses).size).toBe(9);
  });

  it.for([
    ['seconds', 429, () => '4'],
    ['seconds', 503, () => '4'],
    ['a date', 503, () => new Date(Date.now() + 5000).toUTCString()],
  ] as const)('waits as long as Retry-After says in %s, after a %i', async ([, status, header]) => {
    const times = [];
    const google = await fakeGoogle(() => {
      times.push(google.clock.now());
      return times.length > 1
        ? NO_PRODUCTS
        : { ...bare(status, {}), headers: { 'retry-after': header() } };
    });
    expect((await google.run(LIST)).code).toBe(0);
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(3990);
  });

  it('does not wait out a long Retry-After', async () => {
    const google = await failing(1, { ...bare(429, {}), headers: { 'retry-after': '600' } });
    expect((await google.run(LIST)).code).toBe(6);
    expect([google.requests.length, google.clock.slept]).toEqual([1, []]);
  });

  it.for([
    ['an outage', UNAVAILABLE],
    ['spent quota', apiError(403, 'rateLimitExceeded', QUOTA)],
    ['a short Retry-After each time', { ...UNAVAILABLE, headers: { 'retry-after': '3' } }],
  ] as const)('gives up on %s within 15 s of pauses', async ([, reply]) => {
    for (const line of [`inspect ${ORDER}`, `refund ${ORDER} --revoke --yes`]) {
      const google = await failing(Infinity, reply);
      expect((await google.run(line)).code).toBe(6);
      expect(google.requests.length).toBeGreaterThan(1);
      expect(google.requests.every(({ method }) => method === 'GET')).toBe(true);
      expect(google.clock.slept.reduce((sum, pause) => sum + pause)).toBeLessThan(15_000);
    }
  });
});
