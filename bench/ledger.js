// One purchase's history among a million operations. PostgreSQL is measured too when
// PLAYBILL_TEST_POSTGRES names a server on which a schema may be created.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import pg from 'pg';
import { ROOT } from './tools.js';

const OPERATIONS = 1_000_000;
const PURCHASES = 200_000;
const LOOK_UPS = 300;
const TOKEN_TAIL = `.AO-J1O${'x'.repeat(100)}`;

export default async function run(tools) {
  const product = await loadLedgerCode();
  const rows = await measure(product, tools, 'SQLite', join(tools.scratchFolder(), 'ledger.db'));
  const server = process.env.PLAYBILL_TEST_POSTGRES;
  if (!server)
    return [...rows, { name: 'PostgreSQL: PLAYBILL_TEST_POSTGRES is not set', value: 'skipped' }];
  const admin = new pg.Client(server);
  await admin.connect();
  await admin.query('create schema playbill_bench');
  try {
    const url = new URL(server);
    url.searchParams.set('options', '-c search_path=playbill_bench');
    return [...rows, ...(await measure(product, tools, 'PostgreSQL', url.href))];
  } finally {
    await admin.query('drop schema playbill_bench cascade');
    await admin.end();
  }
}

async function measure(product, { median }, engine, location) {
  const ledger = await product.Ledger.open(location, 'google', product.systemClock);
  try {
    await fill(product, ledger);
    const lookUps = {
      inspect: (token) => product.operationsOnToken(ledger, token),
      'ledger list REF': (token) =>
        product.collect(product.findOperations(ledger, { about: [token] })),
    };
    const rows = [];
    for (const [name, lookUp] of Object.entries(lookUps)) {
      const times = [];
      for (let round = 0; round < LOOK_UPS; round++) {
        const token = `${Math.floor(Math.random() * PURCHASES)}${TOKEN_TAIL}`;
        const startedAt = performance.now();
        const { length } = await lookUp(token);
        times.push(performance.now() - startedAt);
        if (length !== OPERATIONS / PURCHASES) throw new Error(`Found ${length} operations.`);
      }
      const value = times.toSorted((a, b) => a - b)[Math.floor(LOOK_UPS * 0.99)];
      const label = `${engine}, ${name}, p99 (median ${median(times).toFixed(2)} ms)`;
      rows.push({ name: label, value, unit: 'ms', target: 'under 20 ms', met: value < 20 });
    }
    return rows;
  } finally {
    await ledger.close();
  }
}

async function fill({ sql }, ledger) {
  const step = 20_000;
  const token = `(i % ${PURCHASES}) || '${TOKEN_TAIL}'`;
  for (let first = 0; first < OPERATIONS; first += step) {
    const insert = `
      with recursive numbers(i) as (select ${first} union all select i + 1 from numbers where i < ${first + step - 1})
      insert into operations (id, scope, package_name, lock_key, turn, action, intent, target, token,
        order_id, status, operator, summary, request, state_before, expected, created_at, touched_at)
      select 'op_' || i, 'google', 'com.example.app', 'defer:' || ${token}, 1 + i / ${PURCHASES},
        'defer', 'defer by 7 days', ${token}, ${token}, 'GPA.' || i, 'done', 'bench', 'Defer premium',
        '{"method":"POST","path":"/","body":null}', '"${'x'.repeat(400)}"', 'null', 1790000000000 + i, 0
      from numbers`;
    await ledger.write((db) => sql.raw(insert).execute(db));
  }
}

async function loadLedgerCode() {
  const outfile = join(ROOT, 'node_modules', '.cache', 'bench-ledger.cjs');
  const modules = ['ledger/ledger', 'ledger/operations', 'support/clock', 'support/concurrency'];
  const exports = modules.map((name) => `export * from './src/${name}.ts';`);
  const stdin = { contents: `${exports.join('')} export { sql } from 'kysely';`, resolveDir: ROOT };
  await build({ stdin, outfile, bundle: true, platform: 'node', external: ['libsql', 'pg'] });
  return createRequire(import.meta.url)(outfile);
}
