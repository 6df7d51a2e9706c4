import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { fakeGoogle } from '../../support/fake-google.js';
import { ACCOUNT, claimsOf, googleProxy, PLAY_SCOPE, SECRETS } from '../../support/google-proxy.js';
import { REFRESH_TOKEN, SERVICE_ACCOUNT_KEY, SUBJECT_TOKEN } from '../../support/google-proxy.js';
import { USER_KEY } from '../../support/google-proxy.js';

const KEY_JSON = JSON.stringify(SERVICE_ACCOUNT_KEY, null, 2);
const IMPERSONATION = `https://iamcredentials.googleapis.com/v1/projects/-/serviceAccounts/${ACCOUNT}:generateAccessToken`;

/** Looks a purchase up, and holds the run to what every source of credentials must do. */
async function expectSignedIn(google, args: string[], env = {}) {
  const run = await google.run(
    ['inspect', google.order('active'), '--json', '--verbose', ...args],
    env,
  );
  expect(run.code, run.text).toBe(0);
  expect(run.result().entitled).toBe(true);
  expect(run.text).not.toMatch(SECRETS);
  const bearers = google.apiCalls().map(({ headers }) => headers.authorization);
  expect(new Set(bearers)).toEqual(new Set([`Bearer ${google.issued.at(-1)}`]));
}

function workloadIdentity(google, more = {}) {
  return {
    type: 'external_account',
    audience:
      '//iam.googleapis.com/projects/1/locations/global/workloadIdentityPools/ci/providers/p',
    subject_token_type: 'urn:ietf:params:oauth:token-type:jwt',
    token_url: 'https://sts.googleapis.com/v1/token',
    credential_source: { file: google.keyFile(SUBJECT_TOKEN, 'oidc.txt') },
    ...more,
  };
}

describe('a service-account key', () => {
  it('signs an assertion for the Play scope and trades it for a token', async () => {
    const google = await googleProxy();
    await expectSignedIn(google, ['--key', google.keyFile()]);
    const [signIn, ...more] = google.signIns();
    expect(more).toEqual([]);
    expect(signIn).toMatchObject({ host: 'oauth2.googleapis.com', method: 'POST', path: '/token' });
    const claims = claimsOf(signIn.form.assertion);
    expect(claims).toMatchObject({ iss: ACCOUNT, scope: PLAY_SCOPE });
    expect(claims.exp - claims.iat).toBe(3600);
    expect(google.tunnels.map(({ target }) => target)).toContain(
      'androidpublisher.googleapis.com:443',
    );
  });

  it.for([
    ['inline', KEY_JSON],
    ['in base64', Buffer.from(KEY_JSON).toString('base64')],
    ['with its line breaks made real', KEY_JSON.replaceAll('\\n', '\n')],
    ['with its line breaks escaped twice', KEY_JSON.replaceAll('\\n', '\\\\n')],
  ])('works %s', async ([, text]) => {
    await expectSignedIn(await googleProxy(), [], { PLAYBILL_KEY: text });
  });

  it('is found through GOOGLE_APPLICATION_CREDENTIALS', async () => {
    const google = await googleProxy();
    await expectSignedIn(google, [], { GOOGLE_APPLICATION_CREDENTIALS: google.keyFile() });
  });

  it('signs a write, and no secret reaches the ledger', async () => {
    const google = await googleProxy();
    const refund = `refund ${google.order('active')} --keep-access --yes --verbose`;
    const run = await google.run(refund, { PLAYBILL_KEY: KEY_JSON });
    expect(run.code, run.text).toBe(0);
    expect(google.writes()).toHaveLength(1);
    expect(run.text).not.toMatch(SECRETS);
    const files = readdirSync(google.home).filter((name) => name.startsWith('ledger.db'));
    const ledger = files.map((name) => readFileSync(join(google.home, name), 'latin1')).join('');
    expect(ledger).toContain(google.order('active'));
    expect(ledger).not.toMatch(SECRETS);
  });
});

describe('other credentials', () => {
  it("uses gcloud's file, with its quota project", async () => {
    const google = await googleProxy();
    google.keyFile(
      { ...USER_KEY, quota_project_id: 'billed' },
      'application_default_credentials.json',
    );
    await expectSignedIn(google, []);
    expect(google.apiCalls()[0].headers['x-goog-user-project']).toBe('billed');
  });

  it('uses a refresh-token file that states no type', async () => {
    const google = await googleProxy();
    await expectSignedIn(google, ['--key', google.keyFile({ ...USER_KEY, type: undefined })]);
    expect(google.signIns()[0].form).toMatchObject({
      grant_type: 'refresh_token',
      refresh_token: REFRESH_TOKEN,
      client_secret: USER_KEY.client_secret,
    });
  });

  it('uses workload identity from a file, and keeps no token of it', async () => {
    const google = await googleProxy();
    await expectSignedIn(google, ['--key', google.keyFile(workloadIdentity(google))]);
    expect(google.signIns()).toMatchObject([
      { host: 'sts.googleapis.com', form: { subject_token: SUBJECT_TOKEN, scope: PLAY_SCOPE } },
    ]);
    expect(readdirSync(google.home)).not.toContain('cache');
  });

  it("sends workload identity's exchange over playbill's transport", async () => {
    const google = await googleProxy();
    const key = google.keyFile(workloadIdentity(google));
    const line = ['inspect', google.token('active'), '--key', key, '--verbose', '--timeout', '1'];
    google.intercept = () => ({ status: 503, headers: { 'retry-after': '120' }, body: '' });
    const down = await google.run(line);
    expect([down.code, down.text]).toEqual([6, expect.stringContaining('it answered 503')]);
    expect(down.stderr).toContain('> POST https://sts.googleapis.com/v1/token → 503');
    google.intercept = () => 'hang';
    const hung = await google.run(line);
    expect([hung.code, hung.text]).toEqual([6, expect.stringContaining('no reply in 1 s')]);
  });

  it.for([
    [401, 3, 'The identity provider at HOST answered 401, so Google was not asked.'],
    [503, 6, 'Cannot reach the identity provider at HOST: it answered 503.'],
  ] as const)(
    "does not blame Google for its identity provider's %i",
    async ([status, exit, said]) => {
      const google = await googleProxy();
      const { url } = await fakeGoogle(() => ({
        status,
        headers: { 'retry-after': '120' },
        body: {},
      }));
      const key = google.keyFile(
        workloadIdentity(google, { credential_source: { url: `${url}/token?audience=a` } }),
      );
      const { code, text } = await google.run(['voided', '--key', key], { NO_PROXY: '127.0.0.1' });
      expect([code, google.signIns()]).toEqual([exit, []]);
      expect(text).toContain(said.replace('HOST', new URL(url).host));
    },
  );

  it('counts requests against GOOGLE_CLOUD_QUOTA_PROJECT, before the one in the key', async () => {
    const google = await googleProxy();
    const key = google.keyFile({ ...USER_KEY, quota_project_id: 'from-key' });
    const line = ['inspect', google.order('active'), '--key', key];
    await google.run(line, { GOOGLE_CLOUD_QUOTA_PROJECT: 'from-environment' });
    const projects = google.apiCalls().map(({ headers }) => headers['x-goog-user-project']);
    expect(new Set(projects)).toEqual(new Set(['from-environment']));
  });

  it.for([{}, { PLAYBILL_ACCESS_TOKEN: 'ya29.ready' }])(
    'names NODE_EXTRA_CA_CERTS when a proxy shows its own certificate (%j)',
    async (env) => {
      const google = await googleProxy();
      const untrusting = { PLAYBILL_KEY: google.keyFile(), NODE_EXTRA_CA_CERTS: undefined, ...env };
      const { code, text } = await google.run(['inspect', google.order('active')], untrusting);
      expect([code, text]).toEqual([6, expect.stringContaining('set NODE_EXTRA_CA_CERTS')]);
    },
  );

  it.for([
    ['workload identity', (google) => workloadIdentity(google)],
    [
      'a personal sign-in',
      () => ({ type: 'impersonated_service_account', source_credentials: USER_KEY }),
    ],
    [
      'another key',
      () => ({ type: 'impersonated_service_account', source_credentials: SERVICE_ACCOUNT_KEY }),
    ],
  ] as const)('acts as a service account by way of %s', async ([, source]) => {
    const google = await googleProxy();
    const key = { ...source(google), service_account_impersonation_url: IMPERSONATION };
    await expectSignedIn(google, ['--key', google.keyFile(key)]);
    const [first, second] = google.signIns();
    const scope = first.form.assertion ? claimsOf(first.form.assertion).scope : first.form.scope;
    expect(scope ?? 'cloud-platform').toContain('cloud-platform');
    expect(`https://${second.host}${second.path}`).toBe(IMPERSONATION);
    expect(JSON.parse(second.text).scope).toEqual([PLAY_SCOPE]);
  });

  it('sends a ready token as it is, and says so when it has run out', async () => {
    const google = await googleProxy();
    google.issued.push('ya29.ready-token-secret');
    await expectSignedIn(google, [], { PLAYBILL_ACCESS_TOKEN: 'Bearer ya29.ready-token-secret\n' });
    expect(google.signIns()).toEqual([]);

    const stale = { PLAYBILL_ACCESS_TOKEN: 'ya29.old-token-secret' };
    const run = await google.run(['inspect', google.order('active')], stale);
    expect(run.code).toBe(3);
    expect(run.text).toContain('A ready token lasts an hour');
    expect(run.text).not.toMatch(SECRETS);
  });

  it('asks the metadata server only with --adc', async () => {
    const google = await googleProxy();
    const asked: string[] = [];
    google.issued.push('ya29.machine-token-secret');
    const metadata = createServer(({ url }, outgoing) => {
      asked.push(url);
      outgoing.writeHead(200, { 'metadata-flavor': 'Google' });
      outgoing.end(JSON.stringify({ access_token: google.issued[0], expires_in: 3600 }));
    });
    await new Promise<void>((resolve) => metadata.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => void metadata.close());
    const host = `127.0.0.1:${(metadata.address() as AddressInfo).port}`;
    const env = { GCE_METADATA_HOST: host, NO_PROXY: '127.0.0.1' };

    const without = await google.run(['inspect', google.order('active')], env);
    expect(without.code).toBe(3);
    expect(without.text).toContain('No Google credentials are set');
    expect([asked, google.tunnels]).toEqual([[], []]);

    await expectSignedIn(google, ['--adc'], env);
    expect(asked.map(decodeURIComponent)).toEqual([
      `/computeMetadata/v1/instance/service-accounts/default/token?scopes=${PLAY_SCOPE}`,
    ]);
  });
});

describe('the order of sources', () => {
  it("is --key, ready token, PLAYBILL_KEY, profile, Google's variable, gcloud", async () => {
    const google = await googleProxy();
    const key = (name) => google.keyFile(SERVICE_ACCOUNT_KEY, name);
    const chosen = async (args, env) =>
      (await google.run(['doctor', '--json', ...args], env)).result().message;
    key('application_default_credentials.json');
    const env: Record<string, string> = {};
    expect(await chosen([], env)).toContain('application_default_credentials.json');
    env.GOOGLE_APPLICATION_CREDENTIALS = key('default.json');
    expect(await chosen([], env)).toContain('default.json');
    await google.run(['init', '--key', key('profile.json'), '--no-check']);
    expect(await chosen([], env)).toContain('profile.json');
    env.PLAYBILL_KEY = key('variable.json');
    expect(await chosen([], env)).toContain('variable.json');
    env.PLAYBILL_ACCESS_TOKEN = 'ready';
    expect(await chosen([], env)).toContain('PLAYBILL_ACCESS_TOKEN');
    expect(await chosen(['--key', key('flag.json')], env)).toContain('flag.json');
  });

  it('does not fall through from a source that is set but broken', async () => {
    const google = await googleProxy();
    const env = { PLAYBILL_KEY: 'gone.json', GOOGLE_APPLICATION_CREDENTIALS: google.keyFile() };
    const run = await google.run(['inspect', google.order('active')], env);
    expect(run.code).toBe(3);
    expect(run.text).toMatch(/gone\.json.*does not exist/);
    expect(google.tunnels).toEqual([]);
  });

  it('sends no real credential to --api-url', async () => {
    const elsewhere = await fakeGoogle(() => undefined);
    const env = { PLAYBILL_KEY: KEY_JSON, PLAYBILL_ACCESS_TOKEN: 'ya29.ready-token-secret' };
    await elsewhere.run('inspect GPA.1111-2222-3333-44444', { env });
    expect(elsewhere.requests).toHaveLength(1);
    expect(elsewhere.requests[0].headers.authorization).toBe('Bearer playbill-rehearsal');
    expect(JSON.stringify(elsewhere.requests)).not.toMatch(SECRETS);
  });
});
