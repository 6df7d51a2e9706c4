import { sql, type Kysely } from 'kysely';
import { DatabaseFailure, type Database, type Engine } from '../engine/engine.js';
import { MIGRATIONS } from './index.js';

export const NEWER_SCHEMA = 'NEWER_SCHEMA';

/** 0 for a database that playbill has never written to. */
export async function schemaVersion(db: Database): Promise<number> {
  try {
    const { rows } = await sql<{ version: number }>`select version from playbill_schema`.execute(
      db,
    );
    return rows[0]?.version ?? 0;
  } catch (error) {
    // SQLite has no code for a missing table, so only its message can tell.
    const missing =
      error instanceof DatabaseFailure &&
      (error.code === '42P01' || error.message.includes('no such table'));
    if (missing) return 0;
    throw error;
  }
}

export function refuseNewer(version: number): void {
  if (version <= MIGRATIONS.length) return;
  throw new DatabaseFailure(
    `a newer playbill wrote it (schema version ${version}; this one knows ${MIGRATIONS.length})`,
    NEWER_SCHEMA,
  );
}

/** Brings the schema up to date in one transaction, so a crash leaves the old version whole. */
export async function migrate(engine: Engine): Promise<void> {
  const found = await schemaVersion(engine.db);
  refuseNewer(found);
  if (found === MIGRATIONS.length) return;
  await engine.write(async (db) => {
    await engine.lockSchema(db);
    await sql`create table if not exists playbill_schema (version integer not null)`.execute(db);
    // Read again: another process may have migrated while this one waited for the lock.
    const version = await schemaVersion(db);
    refuseNewer(version);
    for (const migration of MIGRATIONS.slice(version)) await migration(db as Kysely<unknown>);
    await sql`delete from playbill_schema`.execute(db);
    await sql`insert into playbill_schema values (${MIGRATIONS.length})`.execute(db);
  });
}
