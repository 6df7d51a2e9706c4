import type { RawBuilder } from 'kysely';
import type { Clock } from '../support/clock.js';
import type { Database, Engine, LedgerWarning } from './engine/engine.js';
import { isPostgresUrl, ledgerName } from './engine/location.js';
import { withLedgerErrors } from './failures.js';
import { migrate, refuseNewer, schemaVersion } from './migrations/migrate.js';

type Warn = (warning: LedgerWarning) => void;

/** The team's durable record. Each table's queries are in a file of their own under `tables/`. */
export class Ledger {
  private constructor(
    private readonly engine: Engine,
    /** What was talked to: "google", "sandbox" or an API URL. Every query filters by it. */
    readonly scope: string,
  ) {}

  /** Creates or migrates the ledger as needed. */
  static async open(location: string, scope: string, clock: Clock, warn?: Warn): Promise<Ledger> {
    const ledger = await Ledger.connect(location, scope, clock);
    await ledger.orClose(async () => {
      await migrate(ledger.engine);
      for (const warning of await ledger.engine.checkPlacement(false)) warn?.(warning);
    });
    return ledger;
  }

  /** The schema version found there, 0 if there is none yet. Migrates nothing. */
  static async probe(location: string, clock: Clock, warn?: Warn): Promise<number> {
    const ledger = await Ledger.connect(location, '', clock, true);
    const version = await ledger.orClose(async () => {
      for (const warning of await ledger.engine.checkPlacement(true)) warn?.(warning);
      const found = await schemaVersion(ledger.engine.db);
      refuseNewer(found);
      return found;
    });
    await ledger.close();
    return version;
  }

  private static connect(
    location: string,
    scope: string,
    clock: Clock,
    lookOnly = false,
  ): Promise<Ledger> {
    const kind = isPostgresUrl(location) ? 'postgres' : 'sqlite';
    return withLedgerErrors({ name: ledgerName(location), kind }, async () => {
      const engine =
        kind === 'postgres'
          ? (await import('./engine/postgres.js')).openPostgres(location, clock)
          : await (await import('./engine/sqlite.js')).openSqlite(location, clock, lookOnly);
      return new Ledger(engine, scope);
    });
  }

  get name(): string {
    return this.engine.name;
  }

  /** Epoch milliseconds by the database's clock, for leases that several machines must agree on. */
  now(): RawBuilder<number> {
    return this.engine.now();
  }

  read<T>(query: (db: Database) => Promise<T>): Promise<T> {
    return withLedgerErrors(this.engine, () => query(this.engine.db));
  }

  /**
   * Runs `work` atomically and resolves once it is durable. `work` may run more than once, and
   * must use only the `db` it is given. PostgreSQL does not make other writers wait for a plain
   * read, so decide races with a unique key or a conditional update. Throws `CommitInDoubt`
   * if it cannot find out whether the change was recorded.
   */
  write<T>(work: (db: Database) => Promise<T>): Promise<T> {
    return withLedgerErrors(this.engine, () => this.engine.write(work));
  }

  /** The same for a note that is not worth a wait: it fails at once if another holds the lock. */
  writeUnlessBusy(work: (db: Database) => Promise<void>): Promise<void> {
    return withLedgerErrors(this.engine, () => this.engine.writeUnlessBusy(work));
  }

  async close(): Promise<void> {
    // All that matters is committed by now, and a command's result must not be lost over this.
    await this.engine.close().catch(() => undefined);
  }

  private async orClose<T>(action: () => Promise<T>): Promise<T> {
    try {
      return await withLedgerErrors(this.engine, action);
    } catch (error) {
      await this.close();
      throw error;
    }
  }
}
