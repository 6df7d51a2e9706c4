import { generateKeyPairSync, sign } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { APP, DAY, google, START } from './google.js';

test('a gzipped body is unpacked, up to a limit', async () => {
  const play = await google();
  const send = async (path, body, encoding = 'gzip') => {
    const headers = { authorization: 'Bearer x', 'content-encoding': encoding };
    return (await fetch(`${play.server.url}${APP}/${path}`, { method: 'POST', headers, body }))
      .status;
  };
  const coins = play.productPath('coins');
  expect(await send(`${coins}:acknowledge`, gzipSync(' '.repeat(10 * 1024 * 1024 + 1)))).toBe(413);
  expect(await send(`${coins}:acknowledge`, '{}')).toBe(400);
  expect(await send(`${coins}:acknowledge`, '{}', 'br')).toBe(415);
  expect(await send(`${coins}:acknowledge`, gzipSync('{"developerPayload":"é"}'))).toBe(204);
  expect(await send(`${coins}:consume`, gzipSync(''))).toBe(204);
  expect((await play.get(coins)).json).toMatchObject({
    developerPayload: 'é',
    consumptionState: 1,
  });
});

test('a token in the query passes, and reaches no log', async () => {
  const play = await google();
  const read = (query) => play.send('GET', `${play.orderPath('active')}?${query}`, undefined, {});
  expect((await read('access_token=secret&alt=json')).status).toBe(200);
  expect((await read('access_token=')).status).toBe(401);
  expect(JSON.stringify([play.requests, (await play.get('/sandbox/requests')).json])).not.toContain(
    'secret',
  );
});

test('$alt and a method override are understood', async () => {
  const play = await google();
  expect((await play.get(`${play.orderPath('active')}?$alt=json;enum-encoding=int`)).status).toBe(
    200,
  );
  expect((await play.get(`${play.orderPath('active')}?$alt=proto`)).status).toBe(400);
  const { orderId } = play.sandbox.purchase('active');
  const headers = { authorization: 'Bearer x', 'x-http-method-override': 'GET' };
  const { json } = await play.send('POST', 'orders:batchGet', `orderIds=${orderId}`, headers);
  expect(json.orders).toMatchObject([{ orderId }]);
});

test('the v1 subscription read tells each state in its own terms', async () => {
  const play = await google();
  const v1 = async (name, id = play.sandbox.purchase(name).productId) =>
    (await play.get(`purchases/subscriptions/${id}/tokens/${play.token(name)}`)).json;
  const table = {
    active: [1, undefined, true],
    trial: [2, undefined, true],
    grace: [0, undefined, true],
    'on-hold': [0, undefined, true],
    pending: [0, undefined, false],
    canceled: [undefined, 0, false],
    revoked: [undefined, 3, false],
    replaced: [undefined, 2, false],
    'deferred-replacement': [3, undefined, true],
  };
  for (const [name, expected] of Object.entries(table)) {
    const { paymentState, cancelReason, autoRenewing } = await v1(name);
    expect([paymentState, cancelReason, autoRenewing], name).toEqual(expected);
  }
  expect(await v1('intro')).toMatchObject({
    startTimeMillis: String(START - 9 * DAY),
    priceAmountMicros: '4990000',
    introductoryPriceInfo: { introductoryPriceAmountMicros: '990000' },
    orderId: play.sandbox.purchase('intro').orderId,
  });
  expect((await v1('upgraded')).linkedPurchaseToken).toBe(play.token('replaced'));
  expect([(await v1('gone')).error.code, (await v1('active', 'basic')).error.code]).toEqual([
    410, 400,
  ]);
});

test('the token endpoint checks what was signed, and its tokens outlive a reset', async () => {
  const play = await google({ checkTokens: true });
  const key = play.sandbox.serviceAccountKey(play.server.url);
  const iat = START / 1000;
  const scope = 'https://www.googleapis.com/auth/androidpublisher';
  function jwt(changes = {}, pem = key.private_key) {
    const claims = {
      iss: key.client_email,
      aud: key.token_uri,
      scope,
      iat,
      exp: iat + 3600,
      ...changes,
    };
    const text = [{ alg: 'RS256' }, claims]
      .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
      .join('.');
    return `${text}.${sign('sha256', Buffer.from(text), pem).toString('base64url')}`;
  }
  const exchange = async (assertion, grant = 'urn:ietf:params:oauth:grant-type:jwt-bearer') =>
    (
      await fetch(key.token_uri, {
        method: 'POST',
        body: new URLSearchParams({ grant_type: grant, assertion }),
      })
    ).json();
  const statusWith = async (token) =>
    (await play.send('GET', 'subscriptions', undefined, { authorization: `Bearer ${token}` }))
      .status;

  const stranger = generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey;
  const refused = [
    [jwt({}, stranger), 'Signature'],
    [jwt({ iss: 'someone@example.com' }), 'account not found'],
    [jwt({ exp: iat - 1 }), 'iat and exp'],
    [jwt({ exp: iat + 7200 }), 'iat and exp'],
    [jwt({ aud: 'elsewhere' }), 'aud'],
    [jwt({ scope: undefined }), 'scope'],
    ['a.b.c', 'RS256'],
  ];
  for (const [assertion, why] of refused)
    expect((await exchange(assertion)).error_description).toContain(why);
  expect((await exchange(jwt(), 'password')).error).toBe('unsupported_grant_type');

  play.sandbox.advance(40 * DAY);
  const { access_token: token } = await exchange(jwt());
  expect(JSON.stringify(play.requests)).not.toContain(jwt());
  await play.post('/sandbox/reset', { empty: true });
  expect([await statusWith(token), await statusWith(jwt())]).toEqual([200, 200]);
  expect([await statusWith('any'), await statusWith(`${token}x`)]).toEqual([401, 401]);
  play.clock.time += DAY;
  expect(await statusWith(token)).toBe(401);
});

describe('the control API', () => {
  test('shows the requests that a backend made, by call and by purchase', async () => {
    const play = await google();
    await play.post(`${play.productPath('coins')}:acknowledge`, { developerPayload: 'x' });
    await play.post(`${play.productPath('coins-multi')}:acknowledge`);
    await play.product('coins');
    const requests = (query) => play.get(`/sandbox/requests?${query}`);
    expect((await requests('call=acknowledge&purchase=coins')).json.requests).toMatchObject([
      { call: 'products.acknowledge', status: 204, applied: true, body: { developerPayload: 'x' } },
    ]);
    expect((await requests('')).json.requests).toHaveLength(3);
    for (const slip of ['call=acknowlege', 'calls=get', 'purchase=nobody']) {
      expect((await requests(slip)).status, slip).toBeGreaterThanOrEqual(400);
    }
  });

  test('keeps the latest thousand requests, until a reset', async () => {
    const play = await google({ seed: false });
    for (let number = 0; number < 1002; number++)
      play.sandbox.handle({ method: 'GET', url: `/${number}` });
    const { requests, dropped } = (await play.get('/sandbox/requests')).json;
    expect([requests.length, requests[0].path, dropped]).toEqual([1000, '/2', 2]);
    await play.post('/sandbox/reset');
    expect((await play.get('/sandbox/requests')).json).toEqual({ requests: [], dropped: 0 });
  });

  test('resets purchases, faults and the clock, and repeats no message id', async () => {
    const play = await google();
    const messageId = () => (play.subscribe(), play.sandbox.pull('ids', 1)[0].message.messageId);
    const first = messageId();
    play.sandbox.addFault({ kind: 'error' });
    // Renewals fall due inside the reset's own transaction.
    play.clock.time += 40 * DAY;
    const { json } = await play.post('/sandbox/reset', { empty: true, at: '2025-01-01T00:00:00Z' });
    expect(json).toEqual({ packageName: 'com.example.app', now: '2025-01-01T00:00:00Z' });
    expect([play.sandbox.list(), play.sandbox.faults(), play.sandbox.now()]).toEqual([
      [],
      [],
      Date.parse(json.now),
    ]);
    expect(messageId()).not.toBe(first);
    expect((await play.post('/sandbox/reset', { at: '2099-01-01T00:00:00Z' })).status).toBe(400);
    expect(play.sandbox.list()).toHaveLength(1);
  });
});

describe('the realistic mode', () => {
  test('takes a refund through lag and PENDING_REFUND, and pays only once', async () => {
    const play = await google({ realistic: true });
    const refund = () => play.post(`${play.orderPath('active')}:refund`);
    expect([(await refund()).status, (await refund()).status]).toEqual([204, 400]);
    const seen = [];
    for (const wait of [1999, 1, 7999, 1]) {
      play.clock.time += wait;
      const { state, orderHistory } = await play.order('active');
      seen.push([state, 'refundEvent' in orderHistory]);
    }
    expect(seen).toEqual([
      ['PROCESSED', false],
      ['PENDING_REFUND', false],
      ['PENDING_REFUND', false],
      ['REFUNDED', true],
    ]);
  });

  test('never hides a later event behind the lag of a write', async () => {
    const play = await google();
    await play.post('/sandbox/reset', { realistic: true });
    await play.post(
      `purchases/subscriptions/premium/tokens/${play.token('unacknowledged')}:acknowledge`,
    );
    expect((await play.subscription('unacknowledged')).acknowledgementState).toMatch(/PENDING/);
    play.sandbox.trigger('hold', 'unacknowledged');
    expect(await play.state('unacknowledged')).toBe('ON_HOLD');
  });
});
