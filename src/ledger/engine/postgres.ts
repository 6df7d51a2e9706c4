import { Kysely, PostgresDialect, sql, type PostgresPool } from 'kysely';
import pg from 'pg';
import { messageOf, systemCodeOf } from '../../support/errors.js';
import { DatabaseFailure, type Engine } from './engine.js';
import { ledgerName } from './location.js';
import type { Tables } from '../migrations/index.js';

const BIGINT_OID = 20;
/** Any number will do, as long as every release uses the same. */
const SCHEMA_LOCK = 7_529_245;
const ATTEMPTS_AFTER_DEADLOCK = 3;
const DEADLOCK = '40P01';

export function openPostgres(url: string): Engine {
  const types = new pg.TypeOverrides();
  // Every bigint column holds a time or a count, far below 2^53. Money is stored as text.
  types.setTypeParser(BIGINT_OID, Number);
  const pool = new pg.Pool({
    connectionString: url,
    application_name: 'playbill',
    types,
    max: 6,
    connectionTimeoutMillis: 5000,
    query_timeout: 20_000,
    // A laptop that sleeps inside a transaction must not hold the team's rows for long.
    idle_in_transaction_session_timeout: 20_000,
  });
  // A connection that breaks while idle is replaced on its next use.
  pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined));
  const db = new Kysely<Tables>({
    dialect: new PostgresDialect({ pool: withDatabaseFailures(pool) }),
  });
  return {
    kind: 'postgres',
    name: ledgerName(url),
    db,
    now: () => sql<number>`cast(extract(epoch from clock_timestamp()) * 1000 as bigint)`,
    async write(work) {
      for (let attempt = 1; ; attempt++) {
        try {
          return await db.transaction().execute(work);
        } catch (error) {
          const deadlocked = error instanceof DatabaseFailure && error.code === DEADLOCK;
          if (!deadlocked || attempt === ATTEMPTS_AFTER_DEADLOCK) throw error;
        }
      }
    },
    async lockSchema(transaction) {
      await sql`select pg_advisory_xact_lock(${SCHEMA_LOCK})`.execute(transaction);
    },
    close: () => db.destroy(),
  };
}

/** The pool as Kysely sees it: whatever fails in it is a `DatabaseFailure`. */
function withDatabaseFailures(pool: pg.Pool): PostgresPool {
  const fail = (error: unknown): never => {
    const code = systemCodeOf(error);
    throw new DatabaseFailure(messageOf(error) || (code ?? 'the connection failed'), code);
  };
  const connect = async () => {
    const client = await Promise.resolve()
      .then(() => pool.connect())
      .catch(fail);
    let broken = false;
    return {
      query: (text: string, values: unknown[]) =>
        client.query(text, values.map(withoutNul)).catch((error: unknown) => {
          broken ||= !(error instanceof pg.DatabaseError);
          return fail(error);
        }),
      release: () => client.release(broken),
    };
  };
  return { connect, end: () => pool.end() } as unknown as PostgresPool;
}

/** PostgreSQL cannot store NUL in text, and outside text may hold one. */
function withoutNul(value: unknown): unknown {
  return typeof value === 'string' ? value.replaceAll('\0', '\uFFFD') : value;
}
