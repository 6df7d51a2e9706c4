import type { Database } from '../engine/engine.js';
import type { Ledger } from '../ledger.js';
import {
  toRecord,
  type ActionName,
  type OperationRecord,
  type Status,
} from './operation-record.js';

export interface OperationFilter {
  packageName?: string;
  /** Tokens, order ids or external transaction ids: a record must concern one of them. */
  about?: readonly string[];
  operator?: string;
  action?: ActionName;
  statuses?: readonly Status[];
  since?: Date;
  until?: Date;
}

const PAGE = 500;

function selectOperations(ledger: Ledger, db: Database) {
  return db.selectFrom('operations').selectAll().select(ledger.now().as('now'));
}

/** Every turn taken on a lock, oldest first. */
export async function turnsOn(
  ledger: Ledger,
  packageName: string,
  lock: string,
): Promise<OperationRecord[]> {
  const rows = await ledger.read((db) =>
    selectOperations(ledger, db)
      .where('lock_key', '=', lock)
      .where('scope', '=', ledger.scope)
      .where('package_name', '=', packageName)
      .orderBy('turn')
      .execute(),
  );
  return rows.map(toRecord);
}

export async function operationById(ledger: Ledger, id: string): Promise<OperationRecord | null> {
  const row = await ledger.read((db) =>
    selectOperations(ledger, db)
      .where('id', '=', id)
      .where('scope', '=', ledger.scope)
      .executeTakeFirst(),
  );
  return row ? toRecord(row) : null;
}

/** All that was done to one purchase, oldest first. */
export async function operationsOnToken(ledger: Ledger, token: string): Promise<OperationRecord[]> {
  const rows = await ledger.read((db) =>
    selectOperations(ledger, db).where('token', '=', token).execute(),
  );
  // Filtered and sorted here, or SQLite would prefer the index on scope and time to the token's.
  return rows
    .filter((row) => row.scope === ledger.scope)
    .sort((a, b) => a.created_at - b.created_at || a.id.localeCompare(b.id))
    .map(toRecord);
}

/** The lock on which everything about one external transaction takes turns. */
export function externalLock(transactionId: string): string {
  return `external:${transactionId}`;
}

/** Newest first, a page at a time. */
export async function* findOperations(
  ledger: Ledger,
  filter: OperationFilter,
): AsyncGenerator<OperationRecord> {
  const { packageName, about, operator, action, statuses, since, until } = filter;
  const ids = about && (await idsAbout(ledger, about));
  if (ids?.length === 0) return;
  let last: OperationRecord | undefined;
  do {
    const after = last;
    const rows = await ledger.read((db) => {
      let query = selectOperations(ledger, db);
      query = ids ? query.where('id', 'in', ids) : query.where('scope', '=', ledger.scope);
      if (packageName) query = query.where('package_name', '=', packageName);
      if (action) query = query.where('action', '=', action);
      if (statuses) query = query.where('status', 'in', statuses);
      if (since) query = query.where('created_at', '>=', since.getTime());
      if (until) query = query.where('created_at', '<', until.getTime());
      if (operator) {
        // "asha" also finds "asha@laptop".
        query = query.where((eb) =>
          eb('operator', '=', operator).or(
            eb.fn('substr', ['operator', eb.lit(1), eb.lit(operator.length + 1)]),
            '=',
            eb.val(`${operator}@`),
          ),
        );
      }
      if (after) {
        query = query.where((eb) =>
          eb(eb.refTuple('created_at', 'id'), '<', eb.tuple(after.createdAt.getTime(), after.id)),
        );
      }
      return query.orderBy('created_at', 'desc').orderBy('id', 'desc').limit(PAGE).execute();
    });
    const records = rows.map(toRecord);
    yield* records;
    last = records[PAGE - 1];
  } while (last);
}

async function idsAbout(ledger: Ledger, names: readonly string[]): Promise<string[]> {
  const rows = await ledger.read((db) =>
    db
      .selectFrom('operations')
      .select(['id', 'scope'])
      .where((eb) =>
        eb.or([
          eb('token', 'in', names),
          eb('order_id', 'in', names),
          eb('lock_key', 'in', names.map(externalLock)),
        ]),
      )
      .execute(),
  );
  return rows.filter(({ scope }) => scope === ledger.scope).map(({ id }) => id);
}
