import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { sqliteBinding } from '../sqlite/binding.js';
import type { Database, Statement } from '../sqlite/database.js';
import { SandboxError } from './errors.js';
import { upgradeFromFormat1 } from './upgrade.js';

/** Format 2 added the app, and a currency on each purchase and order. */
const FORMAT = 2;
const BUSY_TIMEOUT_MS = 10_000;

/** `at` orders the documents of one kind in time: when each is next due, or when it happened. */
const SCHEMA = `
  CREATE TABLE IF NOT EXISTS documents (
    kind TEXT NOT NULL, id TEXT NOT NULL, at INTEGER, body TEXT NOT NULL, UNIQUE (kind, id)
  );
  CREATE INDEX IF NOT EXISTS documents_at ON documents (kind, at) WHERE at IS NOT NULL;
  PRAGMA user_version = ${FORMAT};`;

const QUERIES = {
  version: 'PRAGMA user_version',
  get: 'SELECT body FROM documents WHERE kind = ? AND id = ?',
  all: 'SELECT id, body FROM documents WHERE kind = ? ORDER BY rowid',
  earliest: 'SELECT body FROM documents WHERE kind = ? AND at <= ? ORDER BY at, rowid LIMIT 1',
  between: `SELECT id, body FROM documents WHERE kind = ? AND at BETWEEN ? AND ?
            ORDER BY at, rowid LIMIT ?`,
  put: `INSERT INTO documents (kind, id, at, body) VALUES (?, ?, ?, ?)
        ON CONFLICT (kind, id) DO UPDATE SET at = excluded.at, body = excluded.body`,
  remove: 'DELETE FROM documents WHERE kind = ? AND id = ?',
};

/** Documents as they were before a write, by `kind/id`; null for one that did not exist. */
export type Snapshot = Record<string, string | null>;

export interface Collection<T> {
  get(id: string): T | undefined;
  all(): T[];
  earliest(until: number): T | undefined;
  between(from: number, until: number, limit?: number): T[];
  put(id: string, document: T, at?: number): void;
  remove(id: string): void;
}

/** JSON documents in SQLite, shared safely by every process that opens the same file. */
export class Store {
  /** How many documents this connection has written. */
  writes = 0;
  readonly #database: Database;
  readonly #statements = new Map<string, Statement>();
  #recording: Snapshot | undefined;
  #past: ((key: string) => string | null | undefined) | undefined;

  constructor(file: string) {
    if (file !== ':memory:') mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    this.#database = new (sqliteBinding())(file);
    this.#database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA synchronous = OFF`);
    const [format] = this.#statement('version').get([]) as [number];
    if (format > FORMAT) {
      throw new SandboxError(
        'refused',
        `The sandbox in ${file} was made by a newer playbill.`,
        'Upgrade playbill, or delete that file to start a new sandbox.',
      );
    }
    if (format === FORMAT) return;
    this.#useWriteAheadLog();
    this.transaction(() => {
      this.#database.exec(SCHEMA);
      if (format === 1) upgradeFromFormat1(this.#database);
    });
  }

  collection<T>(kind: string): Collection<T> {
    const parse = (body: string | null | undefined) => (body ? (JSON.parse(body) as T) : undefined);
    const parseRows = (rows: unknown[]) =>
      (rows as [string, string][]).flatMap(([id, body]) => {
        const past = this.#past?.(`${kind}/${id}`);
        return parse(past === undefined ? body : past) ?? [];
      });
    return {
      get: (id) => {
        const past = this.#past?.(`${kind}/${id}`);
        return parse(past === undefined ? this.#body('get', [kind, id]) : past);
      },
      all: () => parseRows(this.#statement('all').all([kind])),
      earliest: (until) => parse(this.#body('earliest', [kind, until])),
      between: (from, until, limit = -1) =>
        parseRows(this.#statement('between').all([kind, from, until, limit])),
      put: (id, document, at) => {
        this.#noteWrite(kind, id);
        this.#statement('put').run([kind, id, at ?? null, JSON.stringify(document)]);
      },
      remove: (id) => {
        this.#noteWrite(kind, id);
        this.#statement('remove').run([kind, id]);
      },
    };
  }

  transaction<T>(work: () => T): T {
    return this.#atomically('BEGIN IMMEDIATE', 'COMMIT', 'ROLLBACK', work);
  }

  /** Inside a transaction: keeps all of the work or, if it throws, none. */
  attempt<T>(work: () => T): T {
    return this.#atomically('SAVEPOINT a', 'RELEASE a', 'ROLLBACK TO a; RELEASE a', work);
  }

  /** Runs the work and fills `before` with what it overwrote. */
  recording<T>(before: Snapshot, work: () => T): T {
    this.#recording = before;
    try {
      return work();
    } finally {
      this.#recording = undefined;
    }
  }

  /** Runs the work with reads answered by `past` wherever that has an answer. */
  readingPast<T>(past: (key: string) => string | null | undefined, work: () => T): T {
    this.#past = past;
    try {
      return work();
    } finally {
      this.#past = undefined;
    }
  }

  /** Removes everything but the keys, which a running backend has loaded and still needs. */
  clear(): void {
    this.#database.exec("DELETE FROM documents WHERE kind <> 'key'");
  }

  close(): void {
    this.#statements.clear();
    if (this.#database.open) this.#database.close();
  }

  #atomically<T>(begin: string, commit: string, rollback: string, work: () => T): T {
    this.#database.exec(begin);
    try {
      const result = work();
      this.#database.exec(commit);
      return result;
    } catch (error) {
      if (this.#database.inTransaction) this.#database.exec(rollback);
      throw error;
    }
  }

  /** SQLite skips its busy timeout when two processes switch a new file's journal at once. */
  #useWriteAheadLog(): void {
    for (let triesLeft = 200; ; triesLeft--) {
      try {
        this.#database.exec('PRAGMA journal_mode = WAL');
        return;
      } catch (error) {
        if (triesLeft === 0 || (error as { code?: string }).code !== 'SQLITE_BUSY') throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      }
    }
  }

  #noteWrite(kind: string, id: string): void {
    this.writes++;
    const key = `${kind}/${id}`;
    if (this.#recording && !(key in this.#recording)) {
      this.#recording[key] = this.#body('get', [kind, id]) ?? null;
    }
  }

  #body(query: 'get' | 'earliest', values: (string | number)[]): string | undefined {
    return (this.#statement(query).get(values) as [string] | undefined)?.[0];
  }

  #statement(query: keyof typeof QUERIES): Statement {
    let statement = this.#statements.get(query);
    if (!statement) {
      statement = this.#database.prepare(QUERIES[query]);
      if (query !== 'put' && query !== 'remove') statement.raw();
      this.#statements.set(query, statement);
    }
    return statement;
  }
}
