import { sql } from 'kysely';
import { listOf } from '../../support/words.js';
import { DatabaseFailure, type Database, type LedgerWarning } from './engine.js';

/** Any number will do, as long as every release uses the same. */
const SCHEMA_LOCK = 7_529_245;
const GRANTS = 'The grants are in docs/postgresql.md.';

/** Names are quoted as SQL needs them. */
interface Placement {
  role: string;
  database: string;
  /** The schema of the ledger that this role's queries reach. */
  own: string | null;
  /** The schemas of the database's other ledgers. None, if the connection names its schema. */
  others: string[];
  mayWrite: boolean;
}

/** The catalogue shows every schema's tables, also to a role that may not use them. */
async function placementOf(db: Database): Promise<Placement> {
  const { rows } = await sql<Placement>`
    with ledgers as (
      select c.oid, quote_ident(n.nspname) as name,
        array_position(current_schemas(false), n.nspname) as place
      from pg_class c join pg_namespace n on n.oid = c.relnamespace
      where c.relname = 'playbill_schema' and c.relkind = 'r'
    ), own as (select oid, name from ledgers where place is not null order by place limit 1)
    select quote_ident(session_user) as role, quote_ident(current_database()) as database,
      (select name from own) as own,
      array(select name from ledgers where oid not in (select oid from own) order by name) as others,
      coalesce(
        (select has_table_privilege(to_regclass(name || '.operations'), 'insert') from own),
        has_schema_privilege(current_schema(), 'create'),
        false
      ) as "mayWrite"`.execute(db);
  const [found = { role: '', database: '', own: null, others: [], mayWrite: false }] = rows;
  return found.others.length > 0 && (await namesItsSchema(db)) ? { ...found, others: [] } : found;
}

/** A search path from the URL or PGOPTIONS is a choice. A role's default path is not. */
async function namesItsSchema(db: Database): Promise<boolean> {
  const { rows } = await sql`
    select 1 from pg_settings where name = 'search_path' and source = 'client'`.execute(db);
  return rows.length > 0;
}

/** Waits for any other process that is migrating, and keeps new tables with the old ones. */
export async function lockSchema(transaction: Database): Promise<void> {
  await sql`select pg_advisory_xact_lock(${SCHEMA_LOCK})`.execute(transaction);
  const placement = await placementOf(transaction);
  refuseSecondLedger(placement);
  // Tables are created in the first schema of the path, which may be the role's own.
  if (placement.own) {
    await sql`select set_config('search_path', ${placement.own}, true)`.execute(transaction);
  }
}

export async function checkPlacement(db: Database, toWrite: boolean): Promise<LedgerWarning[]> {
  const placement = await placementOf(db);
  refuseSecondLedger(placement);
  const { role, own, others, mayWrite } = placement;
  const warnings: LedgerWarning[] = [];
  if (others.length > 0) {
    warnings.push({
      message: `This database has a ledger in each of the schemas ${listOf([own ?? '', ...others])}. You use ${own ?? ''}, and an action recorded in another can be repeated.`,
      fix: 'Merge them with playbill ledger copy, as docs/postgresql.md shows.',
    });
  }
  if (toWrite && !mayWrite) {
    const what = own ? "change the ledger's tables" : 'create tables';
    warnings.push({
      message: `The role ${role} may not ${what}, so playbill refuses to change anything at Google.`,
      fix: GRANTS,
    });
  }
  return warnings;
}

function refuseSecondLedger({ role, database, own, others }: Placement): void {
  const [first] = others;
  if (own || !first) return;
  throw new DatabaseFailure(
    `the database has a ledger in the schema ${listOf(others)}, which the role ${role} does not see, and a second ledger would let an action be repeated`,
    null,
    `To share it, give ${role} access to that schema and run: ALTER ROLE ${role} IN DATABASE ${database} SET search_path = ${first}. ${GRANTS}`,
  );
}
