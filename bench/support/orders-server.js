// Knows every order id that does not start with GPA.0000, so no orders need to be made first.
import { createServer } from 'node:http';

const price = { currencyCode: 'USD', units: '4', nanos: 990_000_000 };
const orderOf = (orderId) => ({
  orderId,
  purchaseToken: `${'a'.repeat(24)}.AO-J1O${orderId.replaceAll('.', '').repeat(4)}`,
  state: 'PROCESSED',
  createTime: '2026-11-05T12:00:00Z',
  total: price,
  buyerAddress: { buyerCountry: 'US' },
  lineItems: [{ productId: 'premium', total: price, subscriptionDetails: { basePlanId: 'month' } }],
});

let requests = 0;

function answer({ pathname, searchParams }) {
  if (pathname === '/requests-since-last-asked') {
    const counted = requests;
    requests = 0;
    return [200, counted];
  }
  requests++;
  const isBatch = pathname.endsWith(':batchGet');
  const ids = isBatch ? searchParams.getAll('orderIds') : [pathname.split('/').at(-1)];
  if (ids.some((id) => id.startsWith('GPA.0000'))) {
    return [404, { error: { code: 404, message: 'Not found.', errors: [{ reason: 'notFound' }] } }];
  }
  return [200, isBatch ? { orders: ids.map(orderOf) } : orderOf(ids[0])];
}

const server = createServer((request, response) => {
  const [status, body] = answer(new URL(request.url, 'http://127.0.0.1'));
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
