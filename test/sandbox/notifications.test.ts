import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { OAuth2Client } from 'google-auth-library';
import { expect, onTestFinished, test } from 'vitest';
import { PUSH_SERVICE_ACCOUNT, pushNotifications } from '../../src/sandbox/index.js';
import { until } from '../support/spawn.js';
import { google, START } from './google.js';

const decode = ({ data }) => JSON.parse(Buffer.from(data, 'base64').toString());

async function topic() {
  const play = await google();
  const call = (verb, body, name = 'events') =>
    play.post(`/v1/projects/p/subscriptions/${name}:${verb}`, body);
  const pull = async (name?) =>
    (await call('pull', { maxMessages: 10 }, name)).json.receivedMessages ?? [];
  return { ...play, call, pull };
}

test('all five families are published, and the seeded past is not', async () => {
  const { sandbox, call, pull } = await topic();
  expect((await call('pull', { maxMessages: 1 })).text).toBe('{}');
  const { token, orderId } = sandbox.buy({ productId: 'coins_100', quantity: 2 });
  const { pendingRefundToken } = sandbox.trigger('dispute', token);
  sandbox.trigger('refund', token, { quantity: 1 });
  const canceled = sandbox.trigger('cancel', 'active');
  sandbox.sendTestNotification();

  const version = '1.0';
  const payloads = [
    {
      oneTimeProductNotification: {
        version,
        notificationType: 1,
        purchaseToken: token,
        sku: 'coins_100',
      },
    },
    { pendingRefundReviewNotification: { version, pendingRefundToken, orderId, refundReason: 7 } },
    {
      voidedPurchaseNotification: { purchaseToken: token, orderId, productType: 2, refundType: 2 },
    },
    { subscriptionNotification: { version, notificationType: 3, purchaseToken: canceled.token } },
    { testNotification: { version } },
  ];
  const common = { version, packageName: 'com.example.app', eventTimeMillis: String(START) };
  expect((await pull()).map(({ message }) => decode(message))).toEqual(
    payloads.map((payload) => ({ ...common, ...payload })),
  );
});

test("every notification about a purchase says whether it is a tester's", async () => {
  const { sandbox, pull } = await topic();
  for (const tester of [true, false]) {
    for (const productId of ['premium', 'coins_100']) {
      const { token } = sandbox.buy({ productId, tester });
      sandbox.trigger('dispute', token);
      sandbox.trigger('chargeback', token);
    }
    const messages = (await pull()).map(({ message }) => message);
    expect(new Set(messages.map((message) => Object.keys(decode(message)).at(-1))).size).toBe(4);
    expect(messages.map(({ attributes }) => attributes)).toEqual(
      messages.map(() => ({ is_test_purchase: String(tester) })),
    );
  }
  sandbox.sendTestNotification();
  expect((await pull())[0].message).not.toHaveProperty('attributes');
});

test('a message returns until it is acknowledged, for each subscription apart', async () => {
  const { sandbox, call, pull, clock } = await topic();
  sandbox.sendTestNotification();
  const [first] = await pull();
  expect(await pull()).toEqual([]);
  clock.time += 10_000;
  const [second] = await pull();
  expect(second.message).toEqual(first.message);

  await call('modifyAckDeadline', { ackIds: [second.ackId], ackDeadlineSeconds: 0 });
  const [third] = await pull();
  await call('acknowledge', { ackIds: [third.ackId] });
  clock.time += 10_000;
  expect(await pull()).toEqual([]);
  expect(await pull('another')).toHaveLength(1);
  expect((await call('acknowledge', { ackIds: [] })).status).toBe(400);
  expect((await call('pull', {})).status).toBe(400);
});

test("a push is retried until accepted, with a token that Google's library verifies", async () => {
  const { sandbox, clock, send } = await google({ seed: false });
  clock.time = Date.now();
  const pushes = [];
  const endpoint = createServer(async (request, response) => {
    pushes.push({ bearer: request.headers.authorization.slice(7), body: await json(request) });
    response.writeHead(pushes.length === 1 ? 500 : 204).end();
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void endpoint.close());
  await once(endpoint, 'listening');
  const url = `http://127.0.0.1:${endpoint.address().port}/play`;

  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const outcomes = [];
  sandbox.buy({ productId: 'premium', tester: true });
  const pushing = pushNotifications(sandbox, url, stop.signal, ({ outcome, retryInMs }) => {
    outcomes.push(outcome);
    clock.time += retryInMs ?? 0;
  });
  await until(() => outcomes.length === 2);
  stop.abort();
  await pushing;

  expect(outcomes).toEqual([500, 204]);
  expect(pushes[1].body).toEqual(pushes[0].body);
  expect(decode(pushes[0].body.message)).toHaveProperty('subscriptionNotification');
  expect(pushes[0].body.message.attributes).toEqual({ is_test_purchase: 'true' });
  const certs = (await send('GET', '/oauth2/v1/certs', undefined, {})).json;
  const ticket = await new OAuth2Client().verifySignedJwtWithCertsAsync(
    pushes[0].bearer,
    certs,
    url,
    ['https://accounts.google.com'],
  );
  expect(ticket.getPayload()).toMatchObject({ email: PUSH_SERVICE_ACCOUNT, email_verified: true });
});
