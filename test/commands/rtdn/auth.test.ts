import { generateKeyPairSync, sign } from 'node:crypto';
import { expect, it } from 'vitest';
import { PUSH_SERVICE_ACCOUNT } from '../../../src/sandbox/index.js';
import { fakeGoogle } from '../../support/fake-google.js';
import { rehearsal } from '../../support/rehearsal.js';
import { envelope, listening, push, stored, TEST } from './support.js';

const AUDIENCE = 'https://example.com/play';
const CHECKS = `--audience ${AUDIENCE} --service-account ${PUSH_SERVICE_ACCOUNT}`;
const [ours, theirs] = [1, 2].map(() => generateKeyPairSync('rsa', { modulusLength: 2048 }));

function bearer(changes = {}, { key = ours, header = {} } = {}) {
  const now = Math.floor(Date.now() / 1000);
  const claims = {
    ...{ iss: 'https://accounts.google.com', aud: AUDIENCE, iat: now - 600, exp: now + 600 },
    ...{ email: PUSH_SERVICE_ACCOUNT, email_verified: true, ...changes },
  };
  const signed = [{ alg: 'RS256', kid: 'k1', ...header }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  const signature = key
    ? sign('sha256', Buffer.from(signed), key.privateKey).toString('base64url')
    : '';
  return { authorization: `Bearer ${signed}.${signature}` };
}

const CERTS = { body: { k1: ours.publicKey.export({ type: 'spki', format: 'pem' }) } };

it('stores only pushes whose token holds in every respect', async () => {
  const google = await fakeGoogle(() => CERTS);
  const { url, stop } = await listening(google, CHECKS);
  const pushes = {
    none: [{}, 401],
    garbage: [{ authorization: 'Bearer a.b.c' }, 401],
    'another key': [bearer({}, { key: theirs }), 401],
    'unknown key': [bearer({}, { header: { kid: 'k2' } }), 401],
    unsigned: [bearer({}, { key: null, header: { alg: 'none' } }), 401],
    issuer: [bearer({ iss: 'https://example.com' }), 401],
    audience: [bearer({ aud: 'https://example.com/other' }), 401],
    'just expired': [bearer({ exp: Math.floor(Date.now() / 1000) - 30 }), 401],
    account: [bearer({ email: 'other@example.iam.gserviceaccount.com' }), 403],
    unverified: [bearer({ email_verified: false }), 403],
    genuine: [bearer(), 204],
  };
  for (const [name, [headers, status]] of Object.entries(pushes)) {
    expect([name, await push(url, envelope(TEST, name), headers)]).toEqual([name, status]);
  }
  expect(await stored(google)).toMatchObject([{ messageId: 'genuine' }]);
  expect(google.requests.map(({ path }) => path)).toEqual(['/oauth2/v1/certs']);
  const { text } = await stop();
  expect(text).toContain('another audience');
  expect(text).not.toContain('eyJ');
});

it('answers 503 while the keys cannot be had, so that Pub/Sub tries again', async () => {
  const replies = [{ status: 500 }, CERTS];
  const keys = await fakeGoogle(() => replies.shift());
  const { url } = await listening(await rehearsal(), `${CHECKS} --certs-url ${keys.url}/keys`);
  expect(await push(url, envelope(TEST, 1), bearer())).toBe(503);
  expect(await push(url, envelope(TEST, 1), bearer())).toBe(204);
});

it('takes the keys as a JWK set too', async () => {
  const keys = [{ ...ours.publicKey.export({ format: 'jwk' }), kid: 'k1' }];
  const { url } = await listening(await fakeGoogle(() => ({ body: { keys } })), CHECKS);
  expect(await push(url, envelope(TEST, 1), bearer())).toBe(204);
  expect(await push(url, envelope(TEST, 2), bearer({}, { key: theirs }))).toBe(401);
});

it("accepts the sandbox's signed pushes", async () => {
  const world = await rehearsal();
  const { url } = await listening(world, CHECKS);
  const authorization = `Bearer ${world.sandbox.pushToken(AUDIENCE)}`;
  expect(await push(url, envelope(TEST, 1), { authorization })).toBe(204);
});

it.for(['', `--audience ${AUDIENCE}`, '--service-account a@b.c', `${CHECKS} --no-auth`])(
  'does not start with "%s"',
  async (flags) => {
    const { code, text } = await (await rehearsal()).run(`rtdn listen --port 0 ${flags}`);
    expect([code, text]).toEqual([2, expect.stringContaining('--no-auth')]);
  },
);
