// Finding one customer among 100,000 purchases, writes and index entries.
import { join } from 'node:path';
import Sqlite from 'libsql';
import { atMost, figure, median } from './support/figures.js';

const RECORDS = 100_000;
const RUNS = 7;
const OWNED = ['active', 'yearly', 'renewed', 'lifetime', 'consumed'];

export default async function run(tools) {
  const sandbox = await tools.serveSandbox(['--quiet']);
  const file = join(tools.scratchFolder(), 'ledger.db');
  const env = {
    PLAYBILL_HOME: tools.scratchFolder(),
    PLAYBILL_API_URL: sandbox.url,
    PLAYBILL_LEDGER: file,
  };
  const tokens = [];
  for (const name of OWNED) {
    const { stdout } = await tools.run(['sandbox', 'token', name], {
      env: { PLAYBILL_HOME: sandbox.home },
    });
    tokens.push(stdout.trim());
  }
  await tools.run(['verify', ...tokens, '--claim', 'ana'], { env });
  await tools.run(['cancel', tokens[0], '--yes'], { env });
  multiply(file, tokens[0]);

  const times = [];
  for (let round = 0; round < RUNS; round++) {
    const { seconds, stdout } = await tools.run(['inspect', '--user', 'ana', '--json'], { env });
    const { length } = JSON.parse(stdout).results;
    if (length !== OWNED.length) throw new Error(`Found ${length} purchases.`);
    times.push(seconds * 1000);
  }
  const note = `${OWNED.length} purchases, whole process`;
  return [atMost(1000, figure('inspect --user, 100,000 records', median(times), 'ms', note))];
}

/** Copies one purchase's rows, each time for another token and user. */
function multiply(file, token) {
  const db = new Sqlite(file);
  const unique = ['id', 'lock_key', 'token', 'order_id', 'user_id', 'account_id'];
  for (const table of ['purchases', 'operations', 'user_purchases']) {
    const columns = db.prepare(`select name from pragma_table_info('${table}')`).all();
    const values = columns.map(({ name }) => (unique.includes(name) ? "'copy-' || n" : name));
    db.exec(
      `with recursive copies(n) as (select 1 union all select n + 1 from copies where n < ${RECORDS})
       insert into ${table} select ${values.join(', ')} from ${table}, copies where token = '${token}'`,
    );
    const [{ total }] = db.prepare(`select count(*) as total from ${table}`).all();
    if (total < RECORDS) throw new Error(`${table} has only ${total} rows.`);
  }
  db.exec('pragma wal_checkpoint(truncate)');
  db.close();
}
