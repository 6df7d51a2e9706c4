import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, afterEach, before, beforeEach, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { androidpublisher, auth } from '@googleapis/androidpublisher';
import { createBackend } from './backend.js';

const beside = (path) => fileURLToPath(new URL(path, import.meta.url));
// In your own project, this is node_modules/playbill/bin/playbill.js.
const PLAYBILL = beside('../../bin/playbill.js');
const SUBSCRIPTION = '/v1/projects/test/subscriptions/backend';

let home, sandbox, sandboxUrl, backend, backendUrl, seen;

before(async () => {
  home = mkdtempSync(join(tmpdir(), 'notes-backend-'));
  const env = { ...process.env, PLAYBILL_HOME: home };
  const reset = ['sandbox', 'reset', '--empty', '--catalog', beside('catalog.yaml')];
  execFileSync(process.execPath, [PLAYBILL, ...reset], { env, stdio: 'pipe' });
  sandbox = spawn(process.execPath, [PLAYBILL, 'sandbox', 'serve', '--quiet'], { env });
  sandboxUrl = String(await once(sandbox.stdout, 'data')).trim();
});

after(async () => {
  sandbox.kill();
  await once(sandbox, 'close');
  rmSync(home, { recursive: true });
});

beforeEach(async () => {
  await call('/sandbox/reset', { empty: true });
  seen = [];
  const client = new auth.OAuth2();
  client.setCredentials({ access_token: 'any' });
  const play = androidpublisher({ version: 'v3', auth: client, rootUrl: sandboxUrl });
  backend = createBackend({ play, packageName: 'com.acme.notes' }).listen(0, '127.0.0.1');
  await once(backend, 'listening');
  backendUrl = `http://127.0.0.1:${backend.address().port}`;
});

afterEach(() => backend.close());

/** A POST to the sandbox or, without a body, a GET. */
async function call(path, body) {
  const request = body && { method: 'POST', body: JSON.stringify(body) };
  const response = await fetch(sandboxUrl + path, {
    ...request,
    headers: { authorization: 'Bearer any' },
  });
  const reply = await response.json();
  assert.ok(response.ok, reply.error?.message);
  return reply;
}

const buy = (purchase) => call('/sandbox/purchases', { accountId: 'ada', ...purchase });
const trigger = (event, name) => call(`/sandbox/purchases/${name}:${event}`, {});
const push = (message) =>
  fetch(`${backendUrl}/play`, { method: 'POST', body: JSON.stringify({ message }) });
const access = async () => (await (await fetch(`${backendUrl}/users/ada`)).json()).products;

async function pull() {
  const { receivedMessages } = await call(`${SUBSCRIPTION}:pull`, { maxMessages: 100 });
  await call(`${SUBSCRIPTION}:acknowledge`, { ackIds: receivedMessages.map(({ ackId }) => ackId) });
  return receivedMessages.map(({ message }) => message);
}

/** Pushes every notification so far, newest first, and each twice at the same moment. */
async function notifyBadly() {
  seen.push(...(await pull()));
  for (const message of seen.toReversed()) {
    for (const { status } of await Promise.all([push(message), push(message)])) {
      assert.equal(status, 204);
    }
  }
}

test('access follows a subscription through its whole life', async () => {
  const upgrade = { name: 'second', productId: 'pro', replaces: 'first' };
  const life = [
    ['buy', () => buy({ name: 'first', productId: 'plus' }), ['plus']],
    ['renew', () => trigger('renew', 'first'), ['plus']],
    ['grace', () => trigger('grace', 'first'), ['plus']],
    ['hold', () => trigger('hold', 'first'), []],
    ['recovery', () => trigger('fix-card', 'first'), ['plus']],
    ['upgrade', () => buy({ ...upgrade, replacementMode: 'CHARGE_PRORATED_PRICE' }), ['pro']],
    ['refund', () => trigger('refund', 'second'), []],
  ];
  for (const [step, play, expected] of life) {
    await play();
    await notifyBadly();
    assert.deepEqual(await access(), expected, `after ${step}`);
  }
  for (const name of ['first', 'second']) {
    const { requests } = await call(`/sandbox/requests?call=acknowledge&purchase=${name}`);
    assert.deepEqual(
      requests.map(({ status }) => status),
      [204],
      `${name} is acknowledged once`,
    );
  }
});

test('a canceled subscription keeps its access until it expires', async () => {
  await buy({ name: 'first', productId: 'plus' });
  await trigger('cancel', 'first');
  await notifyBadly();
  assert.deepEqual(await access(), ['plus']);
  await trigger('expire', 'first');
  await notifyBadly();
  assert.deepEqual(await access(), []);
});

test('an acknowledgement that fails is made when the notification comes again', async () => {
  await call('/sandbox/faults', { kind: 'error', on: 'subscriptions.acknowledge' });
  await buy({ name: 'first', productId: 'plus' });
  const [message] = await pull();
  assert.equal((await push(message)).status, 500);
  assert.equal((await push(message)).status, 204);
  assert.equal((await call('/sandbox/purchases/first')).acknowledged, true);
});
