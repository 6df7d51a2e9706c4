import { closeSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { Kysely, sql, SqliteAdapter, SqliteIntrospector, SqliteQueryCompiler } from 'kysely';
import { NoSqlite, sqliteBinding } from '../../sqlite/binding.js';
import type { Database } from '../../sqlite/database.js';
import type { Clock } from '../../support/clock.js';
import { messageOf, systemCodeOf } from '../../support/errors.js';
import { makePrivateFolder } from '../../support/private-files.js';
import { BRIEF_WAIT_MS, DatabaseFailure, type Engine } from './engine.js';
import { GroupCommit } from './group-commit.js';
import type { Tables } from '../migrations/index.js';
import { SqliteDriver } from './sqlite-driver.js';

export async function openSqlite(path: string, clock: Clock, lookOnly: boolean): Promise<Engine> {
  const driver = new SqliteDriver(openFile(path), clock);
  // Write-ahead logging lets other processes read while one writes.
  if (!lookOnly) await driver.execute('pragma journal_mode = wal');
  const db = new Kysely<Tables>({
    dialect: {
      createDriver: () => driver,
      createAdapter: () => new SqliteAdapter(),
      createQueryCompiler: () => new SqliteQueryCompiler(),
      createIntrospector: (kysely) => new SqliteIntrospector(kysely),
    },
  });
  const commits = new GroupCommit(db);
  return {
    kind: 'sqlite',
    name: path,
    db,
    now: () => sql<number>`${Math.floor(clock.now())}`,
    write: (work) => commits.write(work),
    async writeUnlessBusy(work) {
      await driver.untilFree(BRIEF_WAIT_MS);
      return commits.write(work);
    },
    // A write transaction already has the whole file to itself.
    lockSchema: () => Promise.resolve(),
    checkPlacement: () => Promise.resolve([]),
    async close() {
      await commits.idle();
      await db.destroy();
    },
  };
}

/** Says whether this machine could open a ledger file, without making one. */
export function whyNoSqlite(): { cause: string; fix: string } | null {
  try {
    sqliteBinding();
    return null;
  } catch (error) {
    if (error instanceof NoSqlite) return { cause: error.message, fix: error.fix };
    throw error;
  }
}

function openFile(path: string): Database {
  try {
    // First, so that a machine without SQLite is not left with an empty ledger.
    const Sqlite = sqliteBinding();
    createPrivately(path);
    return new Sqlite(path);
  } catch (error) {
    const fix = error instanceof NoSqlite ? error.fix : null;
    throw new DatabaseFailure(messageOf(error), systemCodeOf(error), fix);
  }
}

/** SQLite would make the file readable by all, and gives its side files the same permissions. */
function createPrivately(path: string): void {
  makePrivateFolder(dirname(path));
  try {
    closeSync(openSync(path, 'wx', 0o600));
  } catch (error) {
    if (systemCodeOf(error) !== 'EEXIST') throw error;
  }
}
