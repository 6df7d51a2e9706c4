// Adding up and listing a ledger of 100,000 records.
import { join } from 'node:path';
import Sqlite from 'libsql';
import { atMost, figure, median } from './support/figures.js';

const RECORDS = 100_000;
const RUNS = 3;
/** The ledger holds equally many copies of each of these writes. */
const WRITES = [
  ['refund', 'active', '--keep-access'],
  ['revoke', 'yearly', '--refund', 'prorated'],
  ['defer', 'renewed', '--by', '7d'],
  ['refund', 'lifetime', '--revoke'],
];

const occurrences = (text, part) => text.split(part).length - 1;

export default async function run(tools) {
  const file = join(tools.scratchFolder(), 'ledger.db');
  const env = { PLAYBILL_HOME: tools.scratchFolder() };
  const playbill = (args) => tools.run(['--sandbox', '--ledger', file, ...args], { env });
  for (const write of WRITES) await playbill([...write, '--yes', '--reason', 'outage']);
  multiply(file);

  const cases = [
    ['ledger summary --since 7d --json', 1, (text) => JSON.parse(text).summary.total.writes],
    ['ledger list', 5, (text) => occurrences(text, ' op_')],
    ['ledger list --format csv', 5, (text) => occurrences(text, '\nop_')],
    ['ledger list --json', 5, (text) => occurrences(text, '"operationId"')],
  ];
  const figures = [];
  for (const [line, most, countIn] of cases) {
    const times = [];
    for (let round = 0; round < RUNS; round++) {
      const { seconds, stdout } = await playbill(line.split(' '));
      const found = countIn(stdout);
      if (found !== RECORDS) throw new Error(`${line} gave ${found} records.`);
      times.push(seconds);
    }
    figures.push(atMost(most, figure(line, median(times), 's', 'whole process')));
  }
  return figures;
}

/** Copies each record, for other purchases, 12 operators and 1,000 tickets, over the last days. */
function multiply(file) {
  const db = new Sqlite(file);
  const varied = {
    id: "id || '_' || n",
    lock_key: 'lock_key || n',
    token: 'token || n',
    operator: "'agent-' || (n % 12)",
    reason: "'ticket ' || (n % 1000)",
    created_at: 'created_at - n * 10000',
  };
  const columns = db.prepare("select name from pragma_table_info('operations')").all();
  db.exec(
    `with recursive copies(n) as (select 1 union all select n + 1 from copies where n < ${RECORDS / WRITES.length - 1})
     insert into operations select ${columns.map(({ name }) => varied[name] ?? name).join(', ')}
     from copies, operations order by n desc`,
  );
  db.exec('pragma wal_checkpoint(truncate)');
  db.close();
}
