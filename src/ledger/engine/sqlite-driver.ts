import { SelectQueryNode } from 'kysely';
import type { CompiledQuery, DatabaseConnection, Driver, QueryResult } from 'kysely';
import type { Database, Statement } from '../../sqlite/database.js';
import type { Clock } from '../../support/clock.js';
import { messageOf, systemCodeOf } from '../../support/errors.js';
import { DatabaseFailure } from './engine.js';

const LOCK_TIMEOUT_MS = 8000;
const MOST_STATEMENTS_KEPT = 200;

/**
 * Kysely's own SQLite driver prepares every statement anew, starts transactions without the
 * write lock, and blocks the process while another holds it. This one does none of those.
 */
export class SqliteDriver implements Driver, DatabaseConnection {
  private readonly statements = new Map<string, Statement>();
  private lastInLine: Promise<void> = Promise.resolve();
  private letNextIn: () => void = () => undefined;

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  async init(): Promise<void> {
    // FULL makes a commit survive a power cut, which a claim has to.
    await this.execute('pragma synchronous = full');
  }

  async acquireConnection(): Promise<DatabaseConnection> {
    const ahead = this.lastInLine;
    let release = (): void => undefined;
    this.lastInLine = new Promise((resolve) => (release = resolve));
    await ahead;
    this.letNextIn = release;
    return this;
  }

  releaseConnection(): Promise<void> {
    this.letNextIn();
    return Promise.resolve();
  }

  async beginTransaction(): Promise<void> {
    await this.execute('begin immediate');
  }

  async commitTransaction(): Promise<void> {
    await this.execute('commit');
  }

  async rollbackTransaction(): Promise<void> {
    if (this.database.inTransaction) await this.execute('rollback');
  }

  destroy(): Promise<void> {
    this.statements.clear();
    this.database.close();
    return Promise.resolve();
  }

  executeQuery<Row>(compiled: CompiledQuery): Promise<QueryResult<Row>> {
    return this.whenUnlocked(() => this.run<Row>(compiled));
  }

  streamQuery(): never {
    throw new Error('The ledger reads long results in pages.');
  }

  execute(sql: string): Promise<void> {
    return this.whenUnlocked(() => void this.database.exec(sql));
  }

  /** Fails if another process keeps the write lock for this long. */
  async untilFree(milliseconds: number): Promise<void> {
    const tryLock = () => {
      if (!this.database.inTransaction) this.database.exec('begin immediate; rollback');
    };
    await this.whenUnlocked(tryLock, milliseconds);
  }

  private async whenUnlocked<T>(action: () => T, timeout = LOCK_TIMEOUT_MS): Promise<T> {
    const startedAt = this.clock.now();
    for (let pause = 1; ; pause = Math.min(pause * 2, 25)) {
      try {
        return action();
      } catch (error) {
        const code = systemCodeOf(error);
        const locked = code?.startsWith('SQLITE_BUSY') ?? false;
        if (!locked || this.clock.now() - startedAt > timeout) {
          throw new DatabaseFailure(messageOf(error), code);
        }
        await this.clock.sleep(pause);
      }
    }
  }

  private run<Row>({ sql, parameters, query }: CompiledQuery): QueryResult<Row> {
    const statement = this.statements.get(sql) ?? this.database.prepare(sql);
    // Taken out while it runs, so that one which fails is not used again.
    this.statements.delete(sql);
    const returnsRows = SelectQueryNode.is(query) || statement.columns().length > 0;
    const result = returnsRows
      ? { rows: statement.all(parameters) as Row[] }
      : { rows: [], numAffectedRows: BigInt(statement.run(parameters).changes) };
    if (this.statements.size >= MOST_STATEMENTS_KEPT) this.statements.clear();
    this.statements.set(sql, statement);
    return result;
  }
}
