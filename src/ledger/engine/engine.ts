import type { Kysely, RawBuilder } from 'kysely';
import type { Tables } from '../migrations/index.js';

export type Database = Kysely<Tables>;

/** The little that differs between SQLite and PostgreSQL. */
export interface Engine {
  kind: 'sqlite' | 'postgres';
  /** Where the ledger is, without any password. */
  name: string;
  db: Database;
  /** Epoch milliseconds by the one clock that all users of this ledger share. */
  now(): RawBuilder<number>;
  /** Runs `work` atomically, and resolves once it is durable. */
  write<T>(work: (db: Database) => Promise<T>): Promise<T>;
  /** Inside `write`: waits for any other process that is migrating. */
  lockSchema(db: Database): Promise<void>;
  close(): Promise<void>;
}

/** A failure of the database, as opposed to a bug in the code around it. */
export class DatabaseFailure extends Error {
  constructor(
    message: string,
    readonly code: string | null,
  ) {
    super(message);
  }
}
