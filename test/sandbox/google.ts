import { onTestFinished } from 'vitest';
import { openSandbox, serveSandbox } from '../../src/sandbox/index.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const START = Date.parse('2026-04-01T00:00:00Z');
export const APP = '/androidpublisher/v3/applications/com.example.app';

/** A sandbox on loopback whose real clock stands still, and a plain HTTP client for it. */
export async function google({ seed = true, ...serveOptions } = {}) {
  const clock = { time: START };
  const sandbox = openSandbox({ file: ':memory:', now: () => clock.time, seed });
  const requests = [];
  const onRequest = (request) => requests.push(request);
  const server = await serveSandbox(sandbox, { onRequest, ...serveOptions });
  onTestFinished(async () => {
    await server.close();
    sandbox.close();
  });

  /** A path without a leading slash is under the app. */
  async function send(method, path, body?, headers: object = { authorization: 'Bearer any' }) {
    const url = server.url + (path.startsWith('/') ? path : `${APP}/${path}`);
    const payload = typeof body === 'object' ? JSON.stringify(body) : body;
    const response = await fetch(url, { method, headers: { ...headers }, body: payload });
    const text = await response.text();
    const json = response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : null;
    const { status } = response;
    const outcome = [status, json?.error?.errors[0].reason].filter(Boolean).join(' ');
    return { status, outcome, text, json, headers: response.headers };
  }
  const get = (path) => send('GET', path);
  const post = (path, body?) => send('POST', path, body);
  const token = (name) => sandbox.purchase(name).token;
  const subscriptionPath = (name) => `purchases/subscriptionsv2/tokens/${token(name)}`;
  const subscription = async (name) => (await get(subscriptionPath(name))).json;

  return {
    ...{ sandbox, server, clock, requests, send, get, post, token, subscription, subscriptionPath },
    productPath: (name) =>
      `purchases/products/${sandbox.purchase(name).productId}/tokens/${token(name)}`,
    orderPath: (name) => `orders/${sandbox.purchase(name).orderId}`,
    product: async (name) => (await get(`purchases/productsv2/tokens/${token(name)}`)).json,
    order: async (name) => (await get(`orders/${sandbox.purchase(name).orderId}`)).json,
    state: async (name) =>
      (await subscription(name)).subscriptionState.replace('SUBSCRIPTION_STATE_', ''),
    expiry: async (name) => (await subscription(name)).lineItems[0].expiryTime,
    voided: async (query = 'type=1') =>
      (await get(`purchases/voidedpurchases?${query}`)).json.voidedPurchases ?? [],
    /** An acknowledged monthly premium plan named `it`, unless the options say otherwise. */
    subscribe: (options = {}) =>
      sandbox.buy({ productId: 'premium', name: 'it', acknowledged: true, ...options }),
    /** The notifications since the last call: a subscription's type number, or else the family. */
    notified: () =>
      sandbox.pull('test', 1000).map(({ ackId, notification }) => {
        sandbox.settle('test', ackId);
        return (
          notification.subscriptionNotification?.notificationType ??
          Object.keys(notification).at(-1)
        );
      }),
  };
}

export const usd = (units, nanos?) => ({
  currencyCode: 'USD',
  ...(units ? { units: String(units) } : {}),
  ...(nanos ? { nanos } : {}),
});
