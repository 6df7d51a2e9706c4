// Whether finished purchases and writes slow `sweep` down.
import { join } from 'node:path';
import Sqlite from 'libsql';
import { atMost, figure, median } from './support/figures.js';

const FINISHED = 200_000;
const RUNS = 21;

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
  await tools.run(['cancel', await token('active'), '--yes'], { env });

  const smallFile = join(tools.scratchFolder(), 'ledger.db');
  await tools.run(['ledger', 'copy', '--to', smallFile], { env });
  multiply(file, delivered);

  const sweepMs = async (ledger) =>
    (await tools.run(['sweep', '--ledger', ledger], { env, expectedCode: 8 })).seconds * 1000;
  // In turns, because the machine's speed drifts.
  const pairs = [];
  for (let round = 0; round < RUNS; round++)
    pairs.push([await sweepMs(smallFile), await sweepMs(file)]);
  const [small, large] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
  const name = `Time with ${FINISHED.toLocaleString('en')} finished, against none`;
  const note = `${large.toFixed(0)} ms against ${small.toFixed(0)} ms`;
  return [atMost(1.25, figure(name, large / small, '×', note))];
}

function multiply(file, token) {
  const db = new Sqlite(file);
  const copy = (table, unique, condition) => {
    const columns = db.prepare(`select name from pragma_table_info('${table}')`).all();
    const values = columns.map(({ name }) => (unique.includes(name) ? "'copy-' || n" : name));
    db.exec(
      `with recursive copies(n) as (select 1 union all select n + 1 from copies where n < ${FINISHED})
       insert into ${table} select ${values.join(', ')} from ${table}, copies where ${condition}`,
    );
  };
  copy('purchases', ['token'], `token = '${token}'`);
  copy('operations', ['id', 'lock_key', 'token', 'order_id'], "action = 'cancel'");
  db.exec('pragma wal_checkpoint(truncate)');
  db.close();
}
