// The least that `inspect` must do: three requests, and one query of the same SQLite file.
const { get } = require('node:http');

const [root, token, ledgerFile] = process.argv.slice(2);
const headers = { authorization: 'Bearer bench' };

const read = (path) =>
  new Promise((resolve, reject) => {
    get(
      `${root}/androidpublisher/v3/applications/com.example.app/${path}`,
      { headers },
      (reply) => {
        let body = '';
        reply.on('data', (chunk) => (body += chunk)).on('end', () => resolve(JSON.parse(body)));
      },
    ).on('error', reject);
  });

async function main() {
  const both = ['subscriptionsv2', 'productsv2'].map((kind) =>
    read(`purchases/${kind}/tokens/${token}`),
  );
  const Database = require('libsql');
  const writes = new Database(ledgerFile).prepare('select count(*) from operations').raw().get();
  const [purchase] = await Promise.all(both);
  const order = await read(`orders/${purchase.lineItems[0].latestSuccessfulOrderId}`);
  if (!order.state) throw new Error('The order was not found.');
  console.log(purchase.subscriptionState, order.state, writes);
}

void main();
