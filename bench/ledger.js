// One purchase's history among a million operations.
// PostgreSQL is measured too when PLAYBILL_TEST_POSTGRES names a server that allows a new schema.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { build } from 'esbuild';
import pg from 'pg';
import { atMost, figure, median } from './support/figures.js';

const OPERATIONS = 1_000_000;
const PURCHASES = 200_000;
const LOOK_UPS = 300;
const TOKEN_TAIL = `.AO-J1O${'x'.repeat(100)}`;

export default async function run(tools) {
  const product = await loadLedgerCode(tools.checkout);
  const rows = await measure(product, 'SQLite', join(tools.scratchFolder(), 'ledger.db'));
  const server = process.env.PLAYBILL_TEST_POSTGRES;
  if (!server)
    return [...rows, figure('PostgreSQL', null, '', 'PLAYBILL_TEST_POSTGRES is not set')];
  const admin = new pg.Client(server);
  await admin.connect();
  await admin.query('create schema playbill_bench');
  try {
    const url = new URL(server);
    url.searchParams.set('options', '-c search_path=playbill_bench');
    return [...rows, ...(await measure(product, 'PostgreSQL', url.href))];
  } finally {
    await admin.query('drop schema playbill_bench cascade');
    await admin.end();
  }
}

async function measure(product, engine, location) {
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
      const note = `median ${median(times).toFixed(2)} ms`;
      rows.push(atMost(20, figure(`${engine}, ${name}, p99`, value, 'ms', note)));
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

/** Finds each name wherever the checkout keeps it, so that older layouts can be measured too. */
async function loadLedgerCode(checkout) {
  const sources = ['ledger', 'support'].flatMap((layer) =>
    readdirSync(join(checkout, 'src', layer), { recursive: true })
      .filter((file) => file.endsWith('.ts'))
      .map((file) => join(checkout, 'src', layer, file)),
  );
  const names = ['Ledger', 'operationsOnToken', 'findOperations', 'systemClock', 'collect'];
  const lines = names.map((name) => {
    const declaration = new RegExp(`^export (async )?(class|const|function\\*?) ${name}\\b`, 'm');
    const file = sources.find((path) => declaration.test(readFileSync(path, 'utf8')));
    if (!file) throw new Error(`Nothing in ${checkout} exports ${name}.`);
    return `export { ${name} } from ${JSON.stringify(file)};`;
  });
  const { outputFiles } = await build({
    stdin: { contents: `${lines.join('')} export { sql } from 'kysely';`, resolveDir: checkout },
    bundle: true,
    platform: 'node',
    external: ['libsql', 'pg'],
    supported: { 'dynamic-import': false },
    write: false,
  });
  const module = { exports: {} };
  const load = compileFunction(outputFiles[0].text, ['module', 'require']);
  load(module, createRequire(join(checkout, 'package.json')));
  return module.exports;
}
