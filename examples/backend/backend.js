// A small backend that knows which subscriptions each user may use.
//   POST /play       takes Pub/Sub pushes
//   GET  /users/ID   answers with the products that the user has access to
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

const WITH_ACCESS = ['ACTIVE', 'IN_GRACE_PERIOD', 'CANCELED'].map(
  (state) => `SUBSCRIPTION_STATE_${state}`,
);

/** `play` is Google's Android Publisher client. Nothing here knows about the sandbox. */
export function createBackend({ play, packageName }) {
  const subscriptions = new Map();
  const replacedTokens = new Set();
  let queue = Promise.resolve();

  // Notifications come twice and out of order, so each is only a reason to read the present state.
  async function refresh(token) {
    const { data } = await play.purchases.subscriptionsv2.get({ packageName, token });
    const hasAccess = WITH_ACCESS.includes(data.subscriptionState);
    subscriptions.set(token, {
      user: data.externalAccountIdentifiers?.obfuscatedExternalAccountId,
      items: hasAccess ? data.lineItems : [],
    });
    if (!hasAccess) return;
    if (data.linkedPurchaseToken) replacedTokens.add(data.linkedPurchaseToken);
    if (data.acknowledgementState === 'ACKNOWLEDGEMENT_STATE_PENDING') {
      const subscriptionId = data.lineItems[0].productId;
      await play.purchases.subscriptions.acknowledge({ packageName, subscriptionId, token });
    }
  }

  async function receive({ message }) {
    const notification = JSON.parse(Buffer.from(message.data, 'base64'));
    const { subscriptionNotification, voidedPurchaseNotification: voided } = notification;
    const about = subscriptionNotification ?? (voided?.productType === 1 ? voided : undefined);
    if (!about || notification.packageName !== packageName) return;
    // One at a time, so that an older read cannot overwrite a newer one.
    const done = queue.then(() => refresh(about.purchaseToken));
    queue = done.catch(() => {});
    await done;
  }

  function productsOf(user) {
    return [...subscriptions]
      .filter(([token, subscription]) => subscription.user === user && !replacedTokens.has(token))
      .flatMap(([, { items }]) => items)
      .filter(({ expiryTime }) => Date.parse(expiryTime) > Date.now())
      .map(({ productId }) => productId);
  }

  // A real backend would also check the push's bearer token, and keep its state in a database.
  return createServer(async (request, response) => {
    const user = /^\/users\/([\w-]+)$/.exec(request.url)?.[1];
    try {
      if (request.method === 'POST' && request.url === '/play') {
        await receive(await json(request));
        response.writeHead(204).end();
      } else if (request.method === 'GET' && user) {
        response.setHeader('content-type', 'application/json');
        response.end(JSON.stringify({ products: productsOf(user) }));
      } else {
        response.writeHead(404).end();
      }
    } catch (error) {
      // Pub/Sub sends the notification again after any error status.
      response.writeHead(500).end(error.message);
    }
  });
}
