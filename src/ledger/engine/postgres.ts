import { Kysely, PostgresDialect, sql } from 'kysely';
import type { Clock } from '../../support/clock.js';
import type { Tables } from '../migrations/index.js';
import { BRIEF_WAIT_MS, type Engine } from './engine.js';
import { ledgerName } from './location.js';
import { openPool } from './postgres-pool.js';
import { checkPlacement, lockSchema } from './postgres-schema.js';
import { inTransaction } from './postgres-transaction.js';

/** It keeps nothing on a connection between transactions, so it works through a pooler. */
export function openPostgres(url: string, clock: Clock): Engine {
  const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool: openPool(url) }) });
  return {
    kind: 'postgres',
    name: ledgerName(url),
    db,
    now: () => sql<number>`cast(extract(epoch from clock_timestamp()) * 1000 as bigint)`,
    write: (work) => inTransaction(db, clock, work),
    writeUnlessBusy: (work) =>
      db.transaction().execute(async (transaction) => {
        await sql`set local lock_timeout = ${sql.lit(BRIEF_WAIT_MS)}`.execute(transaction);
        await work(transaction);
      }),
    lockSchema,
    checkPlacement: (toWrite) => checkPlacement(db, toWrite),
    close: () => db.destroy(),
  };
}
