import { sql, type Kysely } from 'kysely';
import { interrupted } from '../support/errors.js';
import { COPY_RULES, merge, type CopyRule, type Row } from './copy-rules.js';
import type { Database } from './engine/engine.js';
import type { Ledger } from './ledger.js';

/**
 * One table of a copied ledger.
 * @schema ledger-copy
 */
export interface TableCopy {
  table: string;
  rows: number;
  added: number;
  /** Rows that the destination had in an earlier state. */
  updated: number;
}

const PAGE = 400;

/**
 * Copies every table, for all scopes. Nothing is deleted and no row goes backwards, so a copy
 * can be repeated, and several ledgers can be merged into one. With `dryRun` it only counts;
 * `to` is then `null` if there is no destination yet.
 */
export async function* copyLedger(
  from: Ledger,
  to: Ledger | null,
  { dryRun, signal }: { dryRun: boolean; signal: AbortSignal },
): AsyncGenerator<TableCopy> {
  for (const [table, rule] of Object.entries(COPY_RULES)) {
    const counts = { table, rows: 0, added: 0, updated: 0 };
    for await (const page of pagesOf(from, table, rule.order ?? rule.key)) {
      if (signal.aborted) throw interrupted();
      const work = async (db: Database) => {
        const changes = await compare(untyped(db), table, rule, page);
        if (!dryRun) await store(untyped(db), table, rule, changes);
        return changes;
      };
      const changes = to
        ? await (dryRun ? to.read(work) : to.write(work))
        : { added: page, updated: [] };
      counts.rows += page.length;
      counts.added += changes.added.length;
      counts.updated += changes.updated.length;
    }
    yield counts;
  }
}

type AnyTables = Kysely<Record<string, Row>>;

interface Changes {
  added: Row[];
  updated: Row[];
}

function untyped(db: Database): AnyTables {
  return db as unknown as AnyTables;
}

const columnTuple = (columns: string[]) => sql`(${sql.join(columns.map((name) => sql.ref(name)))})`;
const valueTuple = (columns: string[], row: Row) =>
  sql`(${sql.join(columns.map((name) => row[name]))})`;
const identity = (columns: string[], row: Row) => JSON.stringify(columns.map((name) => row[name]));

async function* pagesOf(ledger: Ledger, table: string, order: string[]): AsyncGenerator<Row[]> {
  let last: Row | undefined;
  do {
    const after = last;
    const page = await ledger.read((db) => {
      let query = untyped(db).selectFrom(table).selectAll().limit(PAGE);
      if (after)
        query = query.where(sql<boolean>`${columnTuple(order)} > ${valueTuple(order, after)}`);
      return order.reduce((sorted, column) => sorted.orderBy(column), query).execute();
    });
    if (page.length > 0) yield page;
    last = page[PAGE - 1];
  } while (last);
}

async function compare(
  db: AnyTables,
  table: string,
  rule: CopyRule,
  page: Row[],
): Promise<Changes> {
  const query = rule.key.reduce(
    (narrowed, column) =>
      narrowed.where(column, 'in', [...new Set(page.map((row) => row[column] ?? null))]),
    db.selectFrom(table).selectAll(),
  );
  const existing = new Map((await query.execute()).map((row) => [identity(rule.key, row), row]));
  const changes: Changes = { added: [], updated: [] };
  for (const ours of page) {
    const theirs = existing.get(identity(rule.key, ours));
    const merged = theirs && merge(rule, ours, theirs);
    if (!theirs) changes.added.push(ours);
    else if (merged) changes.updated.push(merged);
  }
  return changes;
}

async function store(db: AnyTables, table: string, rule: CopyRule, { added, updated }: Changes) {
  if (added.length > 0) {
    const rows = table === 'operations' ? await withNextTurns(db, added) : added;
    await db.insertInto(table).values(rows).execute();
  }
  for (const row of updated) {
    const isThisRow = sql<boolean>`${columnTuple(rule.key)} = ${valueTuple(rule.key, row)}`;
    await db.updateTable(table).set(row).where(isThisRow).execute();
  }
}

/** Two ledgers each count the turns on a lock from 1, so copied turns follow the existing ones. */
async function withNextTurns(db: AnyTables, operations: Row[]): Promise<Row[]> {
  const lock = ['lock_key', 'scope', 'package_name'];
  const taken = await db
    .selectFrom('operations')
    .select([...lock, sql<number>`max(turn)`.as('turn')])
    .where(
      'lock_key',
      'in',
      operations.map((row) => row.lock_key ?? null),
    )
    .groupBy(lock)
    .execute();
  const lastTurns = new Map(taken.map((row) => [identity(lock, row), row.turn]));
  return operations.map((row) => {
    const turn = (lastTurns.get(identity(lock, row)) ?? 0) + 1;
    lastTurns.set(identity(lock, row), turn);
    return { ...row, turn };
  });
}
