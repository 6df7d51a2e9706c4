import { createPublicKey, verify } from 'node:crypto';
import { expect, test } from 'vitest';
import { DAY, google } from './google.js';

async function control() {
  const play = await google({ seed: false });
  return {
    ...play,
    drive: (method, path, body?) => play.send(method, `/sandbox/${path}`, body, {}),
  };
}

test('another program buys, pays and lists what a customer owns', async () => {
  const { drive, post, productPath } = await control();
  const order = { productId: 'coins_100', customer: 'phone', pending: true };
  const owned = async () => (await drive('GET', 'customers/phone/purchases')).json.purchases;

  const { token, receipt } = (await drive('POST', 'purchases', order)).json;
  expect(JSON.parse(receipt.originalJson)).toMatchObject({
    purchaseState: 4,
    purchaseToken: token,
  });
  expect((await drive('POST', 'purchases', order)).outcome).toBe('409 already-owned');
  await drive('POST', `purchases/${token}:pay`);
  expect(await owned()).toMatchObject([{ token, state: 'purchased' }]);
  await post(`${productPath(token)}:consume`);
  expect(await owned()).toEqual([]);
  expect((await drive('POST', 'purchases', order)).json.name).toBe('purchase-2');
});

test('a receipt is signed over its exact bytes with the licence key', async () => {
  const { drive } = await control();
  const { receipt } = (await drive('POST', 'purchases', { productId: 'premium' })).json;
  const der = Buffer.from((await drive('GET', 'licenseKey')).json.licenseKey, 'base64');
  const key = createPublicKey({ key: der, format: 'der', type: 'spki' });
  const holds = (text) =>
    verify('sha1', Buffer.from(text), key, Buffer.from(receipt.signature, 'base64'));
  expect([holds(receipt.originalJson), holds(`${receipt.originalJson} `)]).toEqual([true, false]);
});

test('it moves the clock and sets faults, which never hit itself', async () => {
  const { drive, get } = await control();
  await drive('POST', 'faults', { kind: 'error', status: 500, count: 5 });
  expect((await drive('POST', 'clock:advance', { ms: DAY })).json.now).toBe('2026-04-02T00:00:00Z');
  expect((await get('subscriptions')).status).toBe(500);
  await drive('DELETE', 'faults');
  expect((await get('subscriptions')).status).toBe(200);
  expect((await drive('POST', 'clock:advance', { ms: -1 })).outcome).toBe('400 bad-input');
  expect((await drive('POST', 'purchases/none:pay')).outcome).toBe('404 not-found');
});

test('an integrity token has verdicts only the first time', async () => {
  const { drive, post } = await control();
  const mint = async (options) => (await drive('POST', 'integrityTokens', options)).json.token;
  const decode = async (integrityToken) =>
    (await post('/v1/com.example.app:decodeIntegrityToken', { integrityToken })).json;

  const token = await mint({ requestHash: 'abc' });
  expect((await decode(token)).tokenPayloadExternal).toMatchObject({
    requestDetails: { requestPackageName: 'com.example.app', requestHash: 'abc' },
    appIntegrity: { appRecognitionVerdict: 'PLAY_RECOGNIZED' },
    deviceIntegrity: { deviceRecognitionVerdict: ['MEETS_DEVICE_INTEGRITY'] },
  });
  const again = (await decode(token)).tokenPayloadExternal;
  expect([again.appIntegrity, again.deviceIntegrity]).toEqual([
    { appRecognitionVerdict: 'UNEVALUATED' },
    {},
  ]);
  const rooted = await decode(await mint({ verdict: 'rooted' }));
  expect(rooted.tokenPayloadExternal.deviceIntegrity).toEqual({});
  expect((await decode('made-up')).error.code).toBe(400);
});
