// Compares a sweep of a small ledger with one that also holds many finished purchases.
import { join } from 'node:path';
import Sqlite from 'libsql';

const FINISHED = 200_000;
const RUNS = 5;

export default async function run(tools) {
  const sandbox = await tools.serveSandbox(['--quiet']);
  const file = join(tools.scratchFolder(), 'ledger.db');
  const env = {
    ...{ PLAYBILL_HOME: tools.scratchFolder(), PLAYBILL_API_URL: sandbox.url },
    PLAYBILL_LEDGER: file,
  };
  const token = async (name) =>
    (
      await tools.run(['sandbox', 'token', name], { env: { PLAYBILL_HOME: sandbox.home } })
    ).stdout.trim();
  await tools.run(['verify', await token('unacknowledged')], { env });
  const delivered = await token('consumed');
  await tools.run(['consume-track', 'delivered', delivered], { env });

  async function sweepMs() {
    const times = [];
    for (let round = 0; round < RUNS; round++) {
      times.push((await tools.run(['sweep'], { env, expectedCode: 8 })).seconds * 1000);
    }
    return Math.min(...times);
  }
  const small = await sweepMs();
  multiply(file, delivered);
  const ratio = Math.round(((await sweepMs()) / small) * 100) / 100;
  const name = `sweep: with ${FINISHED.toLocaleString('en')} finished purchases, against none`;
  return [{ name, value: ratio, unit: 'times as long', target: 1.25, met: ratio <= 1.25 }];
}

function multiply(file, token) {
  const db = new Sqlite(file);
  const columns = db.prepare("select name from pragma_table_info('purchases')").all();
  const values = columns.map(({ name }) => (name === 'token' ? "'copy-' || n" : name));
  db.prepare(
    `with recursive copies(n) as (select 1 union all select n + 1 from copies where n < ${FINISHED})
     insert into purchases select ${values.join(', ')} from purchases, copies where token = ?`,
  ).run(token);
  db.exec('pragma wal_checkpoint(truncate)');
  db.close();
}
