import { generateKeyPairSync } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { getProxyForUrl } from '../../../src/play/http/proxy.js';
import { apiError, googleProxy, oauthError, SECRETS } from '../../support/google-proxy.js';
import { SERVICE_ACCOUNT_KEY, USER_KEY } from '../../support/google-proxy.js';
import { until } from '../../support/spawn.js';

async function withKey(content: object = SERVICE_ACCOUNT_KEY) {
  const google = await googleProxy();
  google.env.PLAYBILL_KEY = google.keyFile(content);
  const line = `inspect ${google.token('active')} --json --verbose`;
  const folder = join(google.home, 'cache', 'tokens');
  return {
    google,
    line,
    folder,
    cached: () => readdirSync(folder).map((name) => join(folder, name)),
    inspect: (env = {}) => google.run(line, env),
    async failure(env = {}) {
      const run = await google.run(line, env);
      expect(run.text).not.toMatch(SECRETS);
      const output = run.json();
      return { exit: run.code, ...(output.error ?? output.results[0].error) };
    },
  };
}

describe('the token cache', () => {
  it('serves the next run, and only its owner can read it', async () => {
    const { google, inspect, folder, cached } = await withKey();
    expect([(await inspect()).code, (await inspect()).code]).toEqual([0, 0]);
    expect(google.signIns()).toHaveLength(1);
    const [file] = cached();
    expect(Object.keys(JSON.parse(readFileSync(file, 'utf8')))).toEqual(['value', 'expiresAt']);
    if (process.platform === 'win32') return;
    expect([statSync(folder).mode & 0o777, statSync(file).mode & 0o777]).toEqual([0o700, 0o600]);
  });

  it('renews a token that is about to expire', async () => {
    const { google, inspect, cached } = await withKey();
    await inspect();
    writeFileSync(
      cached()[0],
      JSON.stringify({ value: google.issued[0], expiresAt: Date.now() + 60_000 }),
    );
    expect((await inspect()).code).toBe(0);
    expect(google.apiCalls().at(-1).headers.authorization).toBe(`Bearer ${google.issued[1]}`);
    expect(JSON.parse(readFileSync(cached()[0], 'utf8')).value).toBe(google.issued[1]);
  });

  it('replaces a token that Google has withdrawn, and a damaged file', async () => {
    const { google, inspect, cached } = await withKey();
    await inspect();
    google.issued[0] = 'withdrawn';
    expect((await inspect()).code).toBe(0);
    const signIns = google.signIns().length;
    writeFileSync(cached()[0], '{"value": "cut sho');
    expect((await inspect()).code).toBe(0);
    expect(google.signIns()).toHaveLength(signIns + 1);
  });

  it("never gives one key another's token", async () => {
    const { google, inspect } = await withKey();
    await inspect();
    await inspect({ PLAYBILL_KEY: google.keyFile(USER_KEY, 'user.json') });
    expect(google.apiCalls().at(-1).headers.authorization).toBe(`Bearer ${google.issued[1]}`);
  });

  it('is done without where it cannot be written', async () => {
    const { google, inspect } = await withKey();
    writeFileSync(join(google.home, 'cache'), 'a file in its way');
    expect((await inspect()).code).toBe(0);
  });

  it('is not emptied by a missing Console permission', async () => {
    const { google, failure } = await withKey();
    google.sandbox.addFault({ kind: 'permission', count: Infinity });
    expect(await failure()).toMatchObject({
      exit: 3,
      code: 'permission',
      message: expect.stringContaining(SERVICE_ACCOUNT_KEY.client_email),
    });
    expect(google.signIns()).toHaveLength(1);
  });
});

describe('a refused sign-in', () => {
  it('names a wrong clock', async () => {
    const { google, failure } = await withKey();
    const said =
      'Invalid JWT: Token must be a short-lived token (60 minutes) and in a reasonable timeframe.';
    google.intercept = () => oauthError('invalid_grant', said);
    expect(await failure()).toMatchObject({
      exit: 3,
      code: 'credentials',
      message: expect.stringContaining('clock is wrong'),
      hint: expect.stringContaining('Synchronise'),
      reason: 'invalid_grant',
      googleMessage: said,
    });
    expect(google.signIns()).toHaveLength(1);
  });

  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const otherPem = privateKey.export({ type: 'pkcs8', format: 'pem' });
  it.for([
    [
      'a deleted key',
      { ...SERVICE_ACCOUNT_KEY, private_key: otherPem },
      'key was deleted',
      'new key',
    ],
    [
      'a deleted account',
      { ...SERVICE_ACCOUNT_KEY, client_email: 'a@b.c' },
      'account was deleted',
      'current',
    ],
    [
      'a revoked sign-in',
      { ...USER_KEY, refresh_token: 'old-token-secret' },
      'revoked',
      'Sign in again',
    ],
  ] as const)('names %s', async ([, key, cause, fix]) => {
    const { google, failure } = await withKey(key);
    const { exit, message, hint } = await failure();
    expect([exit, google.apiCalls()]).toEqual([3, []]);
    expect(message).toContain(cause);
    expect(hint).toContain(fix);
  });

  it('names the role that impersonation needs', async () => {
    const { google, failure } = await withKey({
      type: 'impersonated_service_account',
      source_credentials: USER_KEY,
      service_account_impersonation_url:
        'https://iamcredentials.googleapis.com/v1/projects/-/serviceAccounts/a@b.c:generateAccessToken',
    });
    const denied = "Permission 'iam.serviceAccounts.getAccessToken' denied on resource.";
    google.intercept = ({ host }) => host.startsWith('iam') && apiError(403, 'forbidden', denied);
    expect(await failure()).toMatchObject({
      exit: 3,
      hint: expect.stringContaining('Token Creator'),
    });
  });

  it('does not quote a subject token that is not the JSON it should be', async () => {
    const { google, failure } = await withKey();
    const file = google.keyFile('token-secret', 'oidc.txt');
    google.keyFile({
      type: 'external_account',
      audience: 'pool',
      subject_token_type: 'jwt',
      credential_source: { file, format: { type: 'json', subject_token_field_name: 'value' } },
    });
    expect(await failure()).toMatchObject({
      exit: 3,
      message: expect.stringContaining('not JSON'),
    });
  });
});

describe('a sign-in service that is down', () => {
  it('is tried again', async () => {
    const { google, inspect } = await withKey();
    google.intercept = () => google.seen.length === 1 && { status: 503, body: 'Unavailable' };
    expect((await inspect()).code).toBe(0);
    expect(google.signIns()).toHaveLength(2);
  });

  it('is an outage and not a bad key', async () => {
    const { google, failure } = await withKey();
    google.intercept = () => ({ status: 503, headers: { 'retry-after': '120' }, body: '' });
    expect(await failure()).toMatchObject({ exit: 6, code: 'unreachable' });
    google.intercept = () => ({ status: 403, body: '<html>Blocked by policy</html>' });
    expect(await failure()).toMatchObject({
      exit: 6,
      message: expect.stringContaining('in its place'),
    });
  });

  it.skipIf(process.platform === 'win32')('can be interrupted', async () => {
    const { google, line } = await withKey();
    google.intercept = () => 'hang';
    const { child, finished } = google.spawn(`${line} --timeout 3000`);
    await until(() => google.seen.length > 0);
    child.kill('SIGINT');
    expect((await finished).code).toBe(130);
  });
});

describe('HTTPS_PROXY', () => {
  it('gets its password, which is never printed', async () => {
    const { google, failure } = await withKey();
    google.tunnelStatus = 407;
    const HTTPS_PROXY = google.env.HTTPS_PROXY.replace('//', '//me:proxy-token-secret@');
    expect(await failure({ HTTPS_PROXY })).toMatchObject({
      exit: 6,
      message: expect.stringContaining('the proxy answered 407'),
    });
    const sent = google.tunnels[0].headers['proxy-authorization'];
    expect(sent).toBe(`Basic ${btoa('me:proxy-token-secret')}`);
  });

  it('gets no request when its certificate is not trusted', async () => {
    const { google, failure } = await withKey();
    const { exit, message } = await failure({ NODE_EXTRA_CA_CERTS: undefined });
    expect([exit, google.seen]).toEqual([6, []]);
    expect(message).toContain('certificate');
  });

  it('must be an http proxy', async () => {
    const { google, failure } = await withKey();
    const HTTPS_PROXY = google.env.HTTPS_PROXY.replace('http://', 'socks5://me:token-secret@');
    expect(await failure({ HTTPS_PROXY })).toMatchObject({
      exit: 2,
      hint: expect.stringContaining('SOCKS'),
    });
  });

  it.for([
    [{ https_proxy: 'proxy:3128' }, 'http://proxy:3128'],
    [{ HTTP_PROXY: 'http://proxy' }, null],
    [{ HTTPS_PROXY: 'http://proxy', NO_PROXY: '*' }, null],
    [{ HTTPS_PROXY: 'http://proxy', NO_PROXY: 'localhost, .googleapis.com' }, null],
    [{ HTTPS_PROXY: 'http://proxy', no_proxy: '*.GoogleApis.com:443' }, null],
    [{ HTTPS_PROXY: 'http://proxy', NO_PROXY: 'apis.com' }, 'http://proxy'],
  ] as const)('under %o is %s', ([env, proxy]) => {
    expect(getProxyForUrl(new URL('https://oauth2.googleapis.com/token'), env)).toBe(proxy);
  });
});
