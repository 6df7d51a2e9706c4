import { sql } from 'kysely';
import type { Clock } from '../../support/clock.js';
import { SECOND } from '../../support/time/time.js';
import { COMMIT_IN_DOUBT, DatabaseFailure, type Database } from './engine.js';

const ATTEMPTS = 3;
const DEADLOCK = '40P01';
const ID_IN_THE_FUTURE = '22023';
/** A laptop that sleeps inside a transaction must not hold the team's rows for long. */
const IDLE_LIMIT = 20 * SECOND;
/** How long to go on asking how a commit ended, while the server does not answer. */
const OUTAGE_LIMIT = 5 * SECOND;
const PAUSE = SECOND / 4;

interface Transaction {
  id: string;
  /** When it began, and when its server did, in seconds by that server's clock. */
  began: string;
  server: string;
}

const BEGIN = sql.raw<Transaction>(`
  begin isolation level read committed;
  set local idle_in_transaction_session_timeout = ${IDLE_LIMIT};
  select txid_current()::text as id, extract(epoch from now())::text as began,
    extract(epoch from pg_postmaster_start_time())::text as server`);

/** Runs `work` atomically. When COMMIT gets no answer, it asks the server how that ended. */
export async function inTransaction<T>(
  db: Database,
  clock: Clock,
  work: (db: Database) => Promise<T>,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    const isLast = attempt === ATTEMPTS;
    const tried = await tryOnce(db, work).catch((error: unknown) => {
      if (isLast || !(error instanceof DatabaseFailure) || error.code !== DEADLOCK) throw error;
      return null;
    });
    if (!tried) continue;
    const { value, transaction, commitFailure } = tried;
    if (!commitFailure) return value;
    const ending = transaction ? await awaitEnding(db, clock, transaction) : 'unknown';
    if (ending === 'committed') return value;
    if (ending === 'unknown') throw new DatabaseFailure(commitFailure.message, COMMIT_IN_DOUBT);
    if (isLast) throw commitFailure;
  }
}

function tryOnce<T>(db: Database, work: (db: Database) => Promise<T>) {
  return db.connection().execute(async (connection) => {
    try {
      const [transaction] = (await BEGIN.execute(connection)).rows;
      const value = await work(connection);
      const commitFailure = await sql`commit`.execute(connection).then(
        () => null,
        (error: unknown) => error as DatabaseFailure,
      );
      return { value, transaction, commitFailure };
    } catch (error) {
      // If this fails too, the connection is dropped, which also rolls back.
      await sql`rollback`.execute(connection).catch(() => undefined);
      throw error;
    }
  });
}

type Ending = 'committed' | 'aborted' | 'unknown';

async function awaitEnding(db: Database, clock: Clock, transaction: Transaction): Promise<Ending> {
  const startedAt = clock.now();
  for (;;) {
    const status = await statusOf(db, transaction);
    if (status !== 'in progress' && status !== 'no answer') return status;
    // A server that has not noticed the lost connection ends the transaction at the idle limit.
    const limit = OUTAGE_LIMIT + (status === 'in progress' ? IDLE_LIMIT : 0);
    if (clock.now() - startedAt > limit) return 'unknown';
    await clock.sleep(PAUSE);
  }
}

async function statusOf(
  db: Database,
  { id, began, server }: Transaction,
): Promise<Ending | 'in progress' | 'no answer'> {
  try {
    // After a crash or a failover, the id of a lost transaction may be given to another, so
    // "committed" proves nothing. Crash recovery shows in that it resets the statistics.
    const { rows } = await sql<{ status: Ending | 'in progress' | null; unbroken: boolean }>`
      select txid_status(${id}::bigint) as status,
        extract(epoch from pg_postmaster_start_time())::text = ${server}
        and coalesce(extract(epoch from pg_stat_get_bgwriter_stat_reset_time()), 0) < ${began}::numeric
        as unbroken`.execute(db);
    const { status, unbroken } = rows[0] ?? {};
    return !status || (status === 'committed' && !unbroken) ? 'unknown' : status;
  } catch (error) {
    if (!(error instanceof DatabaseFailure)) throw error;
    return error.code === ID_IN_THE_FUTURE ? 'aborted' : 'no answer';
  }
}
