import { generateKeyPairSync, verify } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { generate } from 'selfsigned';
import { onTestFinished } from 'vitest';
import { rehearsal } from './rehearsal.js';
import { spawnCli } from './spawn.js';

export const ACCOUNT = 'billing@example-project.iam.gserviceaccount.com';
export const REFRESH_TOKEN = '1//refresh-token-secret';
export const SUBJECT_TOKEN = 'subject-token-secret';
export const PLAY_SCOPE = 'https://www.googleapis.com/auth/androidpublisher';

const keyPair = generateKeyPairSync('rsa', { modulusLength: 2048 });

export const SERVICE_ACCOUNT_KEY = {
  type: 'service_account',
  project_id: 'example-project',
  private_key_id: '0123456789abcdef',
  private_key: keyPair.privateKey.export({ type: 'pkcs8', format: 'pem' }) as string,
  client_email: ACCOUNT,
  token_uri: 'https://oauth2.googleapis.com/token',
};

export const USER_KEY = {
  type: 'authorized_user',
  client_id: 'client.apps.googleusercontent.com',
  client_secret: 'client-secret-value',
  refresh_token: REFRESH_TOKEN,
};

const certificate = generate([{ name: 'commonName', value: 'googleapis.com' }], {
  keyType: 'ec',
  algorithm: 'sha256',
  notBeforeDate: new Date(Date.now() - 3_600_000),
  extensions: [
    { name: 'basicConstraints', cA: true },
    { name: 'subjectAltName', altNames: [{ type: 2, value: '*.googleapis.com' }] },
  ],
});

/**
 * Google as the real CLI meets it behind HTTPS_PROXY. The proxy ends every tunnel itself, with a
 * certificate made for the test, and never dials out. It signs in as Google would, checking each
 * signature, and hands API calls that carry one of its tokens to a sandbox.
 *
 * Set `intercept` to answer a request otherwise: with `{ status?, headers?, body? }`, or 'hang'.
 */
export async function googleProxy() {
  const { home, url: sandboxUrl, ...play } = await rehearsal();
  const { cert, private: key } = await certificate;
  const google = {
    ...play,
    home,
    /** Each CONNECT, and each request inside a tunnel. */
    tunnels: [],
    seen: [],
    issued: [] as string[],
    tokenLife: 3600,
    /** How far Google's clock is ahead of this machine's. */
    clockAhead: 0,
    tunnelStatus: 200,
    intercept: (request): unknown => void request,
    signIns: () => google.seen.filter(({ host }) => !host.startsWith('androidpublisher')),
    apiCalls: () => google.seen.filter(({ path }) => path.startsWith('/androidpublisher')),
    spawn: (line: string | string[], extraEnv = {}) =>
      spawnCli(line, { cwd: home, env: { ...google.env, ...extraEnv } }),
    run: (line: string | string[], extraEnv = {}) => google.spawn(line, extraEnv).finished,
    /** Writes a key that only its owner can read, and returns its path. */
    keyFile(content: object | string | Buffer = SERVICE_ACCOUNT_KEY, name = 'key.json') {
      const isText = typeof content === 'string' || Buffer.isBuffer(content);
      writeFileSync(join(home, name), isText ? content : JSON.stringify(content), { mode: 0o600 });
      return join(home, name);
    },
  };

  function issue() {
    google.issued.push(`ya29.access-token-secret-${google.issued.length}`);
    return google.issued.at(-1);
  }

  async function answer({ host, method, path, headers, text, form }) {
    if (/^(oauth2|sts)\./.test(host)) {
      const refusal = refuseGrant(form);
      if (refusal) return oauthError('invalid_grant', refusal);
      return {
        body: { access_token: issue(), expires_in: google.tokenLife, token_type: 'Bearer' },
      };
    }
    if (!google.issued.includes(headers.authorization?.replace('Bearer ', ''))) {
      return apiError(401, 'authError', 'Request had invalid authentication credentials.');
    }
    if (host.startsWith('iamcredentials.')) {
      const expireTime = new Date(Date.now() + google.tokenLife * 1000).toISOString();
      return { body: { accessToken: issue(), expireTime } };
    }
    const reply = await fetch(sandboxUrl + path, {
      method,
      headers: { authorization: headers.authorization, 'content-type': 'application/json' },
      body: text || undefined,
    });
    return { status: reply.status, body: await reply.text() };
  }

  const tls = createTlsServer({ cert, key }, async (incoming, outgoing) => {
    const text = Buffer.concat(await incoming.toArray()).toString();
    const { method, url: path, headers } = incoming;
    const form = Object.fromEntries(new URLSearchParams(text));
    const request = { host: headers.host, method, path, headers, text, form };
    google.seen.push(request);
    const reply = google.intercept(request) || (await answer(request));
    if (reply === 'hang') return;
    const { status = 200, headers: extra, body } = reply as Record<string, never>;
    outgoing.writeHead(status, {
      'content-type': 'application/json',
      date: new Date(Date.now() + google.clockAhead).toUTCString(),
      ...(extra as object),
    });
    outgoing.end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  const proxy = createServer((_, outgoing) => outgoing.writeHead(405).end());
  proxy.on('connect', ({ url, headers }, socket) => {
    google.tunnels.push({ target: url, headers });
    socket.on('error', () => undefined).write(`HTTP/1.1 ${google.tunnelStatus} Tunnel\r\n\r\n`);
    onClose.push(() => socket.destroy());
    if (google.tunnelStatus === 200) tls.emit('connection', socket);
    else socket.end();
  });
  const onClose = [() => void proxy.close()];
  await new Promise<void>((resolve) => proxy.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => onClose.forEach((close) => close()));

  writeFileSync(join(home, 'proxy-ca.pem'), cert);
  google.env = {
    PLAYBILL_HOME: home,
    PLAYBILL_PACKAGE: play.env.PLAYBILL_PACKAGE,
    CLOUDSDK_CONFIG: home,
    HTTPS_PROXY: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`,
    NODE_EXTRA_CA_CERTS: join(home, 'proxy-ca.pem'),
  };
  return google;
}

export function claimsOf(assertion: string) {
  return JSON.parse(Buffer.from(assertion.split('.')[1], 'base64url').toString());
}

export function oauthError(error: string, error_description: string, status = 400) {
  return { status, body: { error, error_description } };
}

export function apiError(status: number, reason: string, message: string, more = {}) {
  return {
    status,
    body: { error: { code: status, message, errors: [{ reason, message }], ...more } },
  };
}

/** Every secret that a test key or this Google holds, for searching output and files. */
export const SECRETS = new RegExp(
  ['token-secret', 'client-secret', 'PRIVATE KEY', 'eyJhbGci']
    .concat(SERVICE_ACCOUNT_KEY.private_key.split('\n')[3].replaceAll('+', '\\+'))
    .join('|'),
);

function refuseGrant({ assertion, refresh_token, subject_token }): string | null {
  if (!assertion) {
    const known = refresh_token === REFRESH_TOKEN || subject_token === SUBJECT_TOKEN;
    return known ? null : 'Token has been expired or revoked.';
  }
  const [header, claims, signature] = assertion.split('.');
  const signed = Buffer.from(`${header}.${claims}`);
  if (!verify('sha256', signed, keyPair.publicKey, Buffer.from(signature, 'base64url'))) {
    return 'Invalid JWT Signature.';
  }
  return claimsOf(assertion).iss === ACCOUNT ? null : 'Invalid grant: account not found';
}
