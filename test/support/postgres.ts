import { randomUUID } from 'node:crypto';
import { onTestFinished } from 'vitest';

const SERVER = process.env.PLAYBILL_TEST_POSTGRES;
/** SERVER is a PgBouncer, which refuses a search path in the URL. */
const POOLED = Boolean(process.env.PLAYBILL_TEST_POOLED);

if (!SERVER && process.env.PLAYBILL_TEST_REQUIRE_TOOLS) {
  throw new Error('PostgreSQL is required here, but PLAYBILL_TEST_POSTGRES is not set.');
}

/** For `describe.for(ENGINES)('… on $name', ({ engine, skip }) => …)`, with `it.skipIf(skip)`. */
export const ENGINES = [
  { engine: 'sqlite', name: 'SQLite', skip: false },
  {
    engine: 'postgres',
    name: SERVER ? 'PostgreSQL' : 'PostgreSQL (skipped: PLAYBILL_TEST_POSTGRES is not set)',
    skip: !SERVER,
  },
] as const;

export async function queryPostgres(url, text, values = []) {
  const { default: pg } = await import('pg');
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** The URL of a new database, which goes when the test ends. */
export async function emptyDatabase() {
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  await queryPostgres(SERVER, `create database ${name}`);
  onTestFinished(async () => void (await queryPostgres(SERVER, `drop database ${name} (force)`)));
  return Object.assign(new URL(SERVER), { pathname: name }).href;
}

/** The URL of an empty ledger, in a schema of its own that goes when the test ends. */
export async function emptyPostgresLedger() {
  if (POOLED) return emptyDatabase();
  const schema = `test_${randomUUID().replaceAll('-', '')}`;
  await queryPostgres(SERVER, `create schema ${schema}`);
  onTestFinished(async () => void (await queryPostgres(SERVER, `drop schema ${schema} cascade`)));
  const url = new URL(SERVER);
  url.searchParams.set('options', `-c search_path=${schema}`);
  return url.href;
}
