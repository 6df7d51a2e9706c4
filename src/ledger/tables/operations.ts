import { sql, type Selectable } from 'kysely';
import type { Database } from '../engine/engine.js';
import type { Ledger } from '../ledger.js';
import type { Tables } from '../migrations/index.js';
import { packed, unpack } from '../engine/packed.js';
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
  action?: ActionName | readonly ActionName[];
  /** Text that the reason must hold, in any case. */
  reason?: string;
  statuses?: readonly Status[];
  since?: Date;
  until?: Date;
}

const PAGE = 200;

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

/** The query for a filter. Each row must still pass `matchesReason`. */
export async function filteredOperations(ledger: Ledger, filter: OperationFilter) {
  const { packageName, about, operator, action, reason, statuses, since, until } = filter;
  const ids = about && (await idsAbout(ledger, about));
  return (db: Database) => {
    let query = db.selectFrom('operations');
    if (ids?.length === 0) return query.where(sql.lit(false));
    query = ids ? query.where('id', 'in', ids) : query.where('scope', '=', ledger.scope);
    if (packageName) query = query.where('package_name', '=', packageName);
    if (action) query = query.where('action', 'in', [action].flat());
    if (statuses) query = query.where('status', 'in', statuses);
    if (since) query = query.where('created_at', '>=', since.getTime());
    if (until) query = query.where('created_at', '<', until.getTime());
    if (reason) {
      // SQLite knows the case of ASCII letters only, so anything else is a wildcard here.
      const pattern = `%${reason.toLowerCase()}%`.replace(/[^a-z\d]+/g, '%');
      query = query.where((eb) => eb(eb.fn('lower', ['reason']), 'like', pattern));
    }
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
    return query;
  };
}

export function matchesReason({ reason: wanted }: OperationFilter, reason: string | null): boolean {
  return !wanted || (reason ?? '').toLowerCase().includes(wanted.toLowerCase());
}

type Row = Selectable<Tables['operations']>;

// prettier-ignore
const BRIEF: (keyof Row)[] = [
  'id', 'package_name', 'lock_key', 'turn', 'action', 'intent', 'target', 'token', 'order_id',
  'batch_id', 'status', 'settled_by', 'operator', 'reason', 'summary', 'micros', 'currency',
  'expected', 'error', 'resolved_by', 'resolution', 'created_at', 'settled_at', 'touched_at',
  'tries', 'unreported', 'test',
];
const NO_REQUEST = '{"method":"","path":"","body":null}';

// prettier-ignore
function unpackRecord(row: { columns: string; now: number; request?: string; state_before?: string }) {
  const { now, request = NO_REQUEST, state_before = 'null' } = row;
  const [
    id, package_name, lock_key, turn, action, intent, target, token, order_id,
    batch_id, status, settled_by, operator, reason, summary, micros, currency,
    expected, error, resolved_by, resolution, created_at, settled_at, touched_at,
    tries, unreported, test,
  ] = unpack(row.columns);
  return toRecord({
    id, package_name, lock_key, turn: Number(turn), action, intent, target, token, order_id,
    batch_id, status, settled_by, operator, reason, summary, micros, currency,
    expected, error, resolved_by, resolution, now, request, state_before,
    created_at: Number(created_at),
    settled_at: settled_at === null ? null : Number(settled_at),
    touched_at: Number(touched_at),
    tries: Number(tries),
    unreported: Number(unreported),
    test: Number(test),
  } as Row & { now: number });
}

/**
 * Newest first, a page at a time. With `brief`, a record's `request` and `before` are blank: they
 * are most of its size.
 */
export async function* findOperations(
  ledger: Ledger,
  filter: OperationFilter,
  { brief = false }: { brief?: boolean | undefined } = {},
): AsyncGenerator<OperationRecord> {
  const select = await filteredOperations(ledger, filter);
  let last: OperationRecord | undefined;
  do {
    const after = last;
    const rows = await ledger.read((db) => {
      let query = select(db)
        .select([packed(BRIEF).as('columns'), ledger.now().as('now')])
        .$if(!brief, (whole) => whole.select(['request', 'state_before']));
      if (after) {
        query = query.where((eb) =>
          eb(eb.refTuple('created_at', 'id'), '<', eb.tuple(after.createdAt.getTime(), after.id)),
        );
      }
      return query.orderBy('created_at', 'desc').orderBy('id', 'desc').limit(PAGE).execute();
    });
    const records = rows.map(unpackRecord);
    for (const record of records) if (matchesReason(filter, record.reason)) yield record;
    last = records[PAGE - 1];
  } while (last);
}

export async function idsAbout(ledger: Ledger, names: readonly string[]): Promise<string[]> {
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
