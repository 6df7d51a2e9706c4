import type { Kysely, RawBuilder } from 'kysely';
import type { Tables } from '../migrations/index.js';

export type Database = Kysely<Tables>;

export const BRIEF_WAIT_MS = 100;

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
  /** The same, but it fails after `BRIEF_WAIT_MS` if another process holds the lock. */
  writeUnlessBusy(work: (db: Database) => Promise<void>): Promise<void>;
  /** Inside `write`: waits for any other process that is migrating. */
  lockSchema(db: Database): Promise<void>;
  /** What may keep this from being the team's one ledger. Throws rather than start a second. */
  checkPlacement(toWrite: boolean): Promise<LedgerWarning[]>;
  close(): Promise<void>;
}

export interface LedgerWarning {
  message: string;
  fix: string;
}

/** The code of a failure after which the change may be recorded, or not. */
export const COMMIT_IN_DOUBT = 'COMMIT_IN_DOUBT';

/** A failure of the database, as opposed to a bug in the code around it. */
export class DatabaseFailure extends Error {
  constructor(
    message: string,
    readonly code: string | null,
    /** For a fix that the code alone does not tell. */
    readonly fix: string | null = null,
  ) {
    super(message);
  }
}
