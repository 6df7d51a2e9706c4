import type { Binding, Database, Statement } from './database.js';

/** `node:sqlite`, which the types of Node 20 lack. */
export interface NodeSqlite {
  DatabaseSync: new (file: string) => {
    isOpen: boolean;
    isTransaction: boolean;
    exec(sql: string): void;
    prepare(sql: string): NodeStatement;
    close(): void;
  };
  StatementSync: { prototype: Partial<NodeStatement> };
}

interface NodeStatement {
  columns(): unknown[];
  setReturnArrays(enabled: boolean): void;
  get(...values: unknown[]): unknown;
  all(...values: unknown[]): unknown[];
  run(...values: unknown[]): { changes: number | bigint };
}

/** The result codes that playbill acts on, by the names that libsql gives them. */
const CODE_NAMES: Record<number, string> = {
  5: 'SQLITE_BUSY',
  11: 'SQLITE_CORRUPT',
  26: 'SQLITE_NOTADB',
};
const PRIMARY_CODE = 0xff;

function namingCodes<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    const failure = error as { code?: string; errcode?: number };
    failure.code = CODE_NAMES[(failure.errcode ?? 0) & PRIMARY_CODE] ?? failure.code;
    throw error;
  }
}

function adapt(statement: NodeStatement): Statement {
  return {
    columns: () => statement.columns(),
    raw() {
      statement.setReturnArrays(true);
      return this;
    },
    get: (values) => namingCodes(() => statement.get(...values)),
    all: (values) => namingCodes(() => statement.all(...values)),
    run: (values) => namingCodes(() => statement.run(...values)),
  };
}

/** Node's own SQLite behind libsql's interface. */
export function nodeBinding({ DatabaseSync, StatementSync }: NodeSqlite): Binding {
  if (!StatementSync.prototype.setReturnArrays) throw new Error('node:sqlite is too old');
  return class implements Database {
    readonly #database;

    constructor(file: string) {
      this.#database = namingCodes(() => new DatabaseSync(file));
    }

    get open() {
      return this.#database.isOpen;
    }

    get inTransaction() {
      return this.#database.isTransaction;
    }

    exec(sql: string) {
      namingCodes(() => this.#database.exec(sql));
    }

    prepare(sql: string) {
      return adapt(namingCodes(() => this.#database.prepare(sql)));
    }

    close() {
      this.#database.close();
    }
  };
}
