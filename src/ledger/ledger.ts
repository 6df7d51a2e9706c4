import type { RawBuilder } from 'kysely';
import type { Clock } from '../support/clock.js';
import { LEDGER_UNAVAILABLE, PlaybillError } from '../support/errors.js';
import { DatabaseFailure, type Database, type Engine } from './engine/engine.js';
import { isPostgresUrl, ledgerName } from './engine/location.js';
import { migrate, NEWER_SCHEMA, refuseNewer, schemaVersion } from './migrations/migrate.js';

/** The team's durable record. Each table's queries are in a file of their own under `tables/`. */
export class Ledger {
  private constructor(
    private readonly engine: Engine,
    /** What was talked to: "google", "sandbox" or an API URL. Every query filters by it. */
    readonly scope: string,
  ) {}

  /** Creates or migrates the ledger as needed. */
  static async open(location: string, scope: string, clock: Clock): Promise<Ledger> {
    const ledger = await Ledger.connect(location, scope, clock);
    await ledger.orClose(() => migrate(ledger.engine));
    return ledger;
  }

  /** The schema version found there, 0 if there is none yet. Migrates nothing. */
  static async probe(location: string, clock: Clock): Promise<number> {
    const ledger = await Ledger.connect(location, '', clock, true);
    const version = await ledger.orClose(async () => {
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
          ? (await import('./engine/postgres.js')).openPostgres(location)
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
   * read, so decide races with a unique key or a conditional update.
   */
  write<T>(work: (db: Database) => Promise<T>): Promise<T> {
    return withLedgerErrors(this.engine, () => this.engine.write(work));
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

async function withLedgerErrors<T>(
  { name, kind }: Pick<Engine, 'name' | 'kind'>,
  action: () => Promise<T>,
): Promise<T> {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof DatabaseFailure)) throw error;
    throw new PlaybillError('unreachable', `Cannot use the ledger at ${name}: ${error.message}.`, {
      hint: fixFor(error.code ?? '', kind),
      reason: LEDGER_UNAVAILABLE,
      systemic: true,
    });
  }
}

function fixFor(code: string, kind: Engine['kind']): string {
  if (code === NEWER_SCHEMA) return 'Upgrade playbill. The ledger was left as it is.';
  if (code.startsWith('SQLITE_BUSY')) return 'Another program holds it. Close that and try again.';
  if (/^SQLITE_(NOTADB|CORRUPT)/.test(code)) return 'Check --ledger, or restore it from a backup.';
  if (code.startsWith('28')) return 'Check the user and password in the URL, or PGPASSWORD.';
  if (code === '3D000') return 'Create the database first; playbill creates its tables.';
  if (code === '42501') return 'Let this user create and change tables in that database.';
  return kind === 'postgres'
    ? 'Check the URL (escape special characters in the password) and that the server is up.'
    : "Check the path, the folder's permissions and the free disk space.";
}
