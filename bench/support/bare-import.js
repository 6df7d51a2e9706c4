// The least that an import can do: it reports each row of the benchmark's file, and checks and
// records nothing. Arguments: the sandbox's URL and the file.
import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';

const CONNECTIONS = 128;
const [url, file] = process.argv.slice(2);
const endpoint = `${url}/androidpublisher/v3/applications/com.example.app/externalTransactions`;
const agent = new Agent({ keepAlive: true });
const headers = { authorization: 'Bearer bench', 'content-type': 'application/json' };

function report([id, time, currency, gross, taxRate, regionCode, , token, , renews]) {
  const micros = BigInt(gross.replace('.', '')) * 10_000n;
  const preTax = (micros * 100n) / (100n + BigInt(taxRate));
  const body = JSON.stringify({
    originalPreTaxAmount: { priceMicros: String(preTax), currency },
    originalTaxAmount: { priceMicros: String(micros - preTax), currency },
    transactionTime: time,
    userTaxAddress: { regionCode, administrativeArea: 'KARNATAKA' },
    recurringTransaction: {
      ...(renews ? { initialExternalTransactionId: renews } : { externalTransactionToken: token }),
      externalSubscription: { subscriptionType: 'RECURRING' },
    },
  });
  return new Promise((resolve, reject) => {
    const options = { method: 'POST', agent, headers };
    request(`${endpoint}?externalTransactionId=${id}`, options, (reply) => {
      if (reply.statusCode === 200) reply.on('end', resolve).resume();
      else reject(new Error(`${id} was answered with ${reply.statusCode}.`));
    })
      .on('error', reject)
      .end(body);
  });
}

const lines = readFileSync(file, 'utf8').trim().split('\n').slice(1);
const rows = lines.map((line) => line.split(','));
const isRenewal = (row) => row.at(-1) !== '';
for (const batch of [rows.filter((row) => !isRenewal(row)), rows.filter(isRenewal)]) {
  const queue = batch.values();
  const work = async () => {
    for (const row of queue) await report(row);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, work));
}
agent.destroy();
