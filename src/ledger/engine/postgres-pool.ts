import type { PostgresPool } from 'kysely';
import pg from 'pg';
import { messageOf, systemCodeOf } from '../../support/errors.js';
import { DatabaseFailure } from './engine.js';
import { meansNoTls, tlsFix, tlsPlan } from './postgres-tls.js';

const BIGINT_OID = 20;

/** The pool as Kysely sees it: whatever fails in it is a `DatabaseFailure`. */
export function openPool(url: string): PostgresPool {
  const plan = failingAsDatabase(() => tlsPlan(url));
  const pools = plan.configs.map(newPool);
  let usable = pools;

  /** Tries with and without TLS, where the mode allows both, and keeps to what worked. */
  async function firstConnection(): Promise<pg.PoolClient> {
    const errors: unknown[] = [];
    for (const pool of usable) {
      try {
        const client = await pool.connect();
        usable = [pool];
        return client;
      } catch (error) {
        errors.push(error);
        if (!mayDependOnTls(error)) break;
      }
    }
    const cause = errors.find((error) => !meansNoTls(error)) ?? errors[0];
    throw toFailure(cause, tlsFix(cause, plan));
  }

  async function connect() {
    const client = await firstConnection();
    let broken = false;
    return {
      async query(text: string, values: unknown[]) {
        try {
          // Several statements give several results, and the last is the answer.
          return [await client.query(text, values.map(withoutNul))].flat().at(-1);
        } catch (error) {
          broken ||= !(error instanceof pg.DatabaseError) || error.severity === 'FATAL';
          throw toFailure(error);
        }
      },
      release: () => client.release(broken),
    };
  }
  const end = () => Promise.all(pools.map((pool) => pool.end()));
  return { connect, end } as unknown as PostgresPool;
}

/**
 * When signing in fails on this side, as without a password, the driver leaves its socket open.
 * The command would then hang until the server gives up, a minute later.
 */
class Client extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config);
    this.connection.on('error', () => this.connection.stream.destroy());
  }
}

function newPool(config: pg.PoolConfig): pg.Pool {
  const types = new pg.TypeOverrides();
  // Every bigint column holds a time or a count, far below 2^53. Money is stored as text.
  types.setTypeParser(BIGINT_OID, Number);
  // PgBouncer refuses any start-up parameter beyond these, so settings go with each transaction.
  const pool = new pg.Pool({
    ...config,
    Client,
    application_name: 'playbill',
    types,
    max: 6,
    connectionTimeoutMillis: 5000,
    query_timeout: 20_000,
  });
  // A connection that breaks while idle is replaced on its next use.
  pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined));
  return pool;
}

/** pg_hba.conf may admit a user only with TLS, or only without. PgBouncer has a code of its own. */
function mayDependOnTls(error: unknown): boolean {
  const code = systemCodeOf(error) ?? '';
  return (
    meansNoTls(error) || /^(28000|ERR_O?SSL|EPROTO)/.test(code) || /SSL req/.test(messageOf(error))
  );
}

function failingAsDatabase<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw toFailure(error);
  }
}

function toFailure(error: unknown, fix: string | null = null): DatabaseFailure {
  if (error instanceof DatabaseFailure) return error;
  if (messageOf(error).includes('client password must be')) {
    return new DatabaseFailure(
      'the server asks for a password, and none is given',
      null,
      'Put it in PGPASSWORD or ~/.pgpass.',
    );
  }
  const code = systemCodeOf(error);
  // Node adds advice on its own flags to a certificate's fault.
  const message = messageOf(error).replace(/; if the root CA[^]*/, '');
  return new DatabaseFailure(message || (code ?? 'the connection failed'), code, fix);
}

/** PostgreSQL cannot store NUL in text, and outside text may hold one. */
function withoutNul(value: unknown): unknown {
  return typeof value === 'string' ? value.replaceAll('\0', '\uFFFD') : value;
}
