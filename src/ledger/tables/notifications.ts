import { sql, type Selectable } from 'kysely';
import type { Problem } from '../../support/errors.js';
import type { Ledger } from '../ledger.js';
import type { Tables } from '../migrations/index.js';

export const MESSAGE_STATUSES = [
  'waiting',
  'forwarding',
  'done',
  'ignored',
  'malformed',
  'failed',
] as const;
export type MessageStatus = (typeof MESSAGE_STATUSES)[number];

export interface NewMessage {
  /** The app whose listeners may process it, or `null` for any. */
  packageName: string | null;
  messageId: string;
  /** As it arrived. */
  body: string;
  receivedAt: Date;
}

export interface MessageProgress {
  /** waiting or forwarding when a step will be tried again. */
  status: MessageStatus;
  processedAt: Date | null;
  forwardedAt: Date | null;
  /** What went wrong on the last try. */
  error: Problem | null;
}

export interface StoredMessage extends NewMessage, MessageProgress {
  id: string;
  attempts: number;
  lease: string | null;
}

export interface MessageFilter {
  packageName: string | null;
  messageIds?: readonly string[];
  statuses?: readonly MessageStatus[];
  since?: Date;
  until?: Date;
}

/** How long a message stays with a process that has stopped showing signs of life. */
export const LEASE = 8000;
const PAGE = 500;

/** In a subquery the clock is read once, which lets PostgreSQL use an index. */
const fromNow = (ledger: Ledger, milliseconds: number) =>
  sql<number>`((select ${ledger.now()}) + ${Math.round(milliseconds)})`;

/** Resolves once they are durable. A message that is there already is left as it is. */
export async function storeMessages(
  ledger: Ledger,
  messages: readonly NewMessage[],
): Promise<void> {
  const rows = messages.map(({ packageName, messageId, body, receivedAt }) => ({
    // Two apps' subscriptions to one topic get the same message ids.
    id: `${packageName ?? ''}/${messageId}`,
    scope: ledger.scope,
    package_name: packageName ?? '',
    message_id: messageId,
    body,
    status: 'waiting',
    attempts: 0,
    received_at: receivedAt.getTime(),
    due_at: fromNow(ledger, 0),
  }));
  // In one order everywhere, or two listeners with the same messages could deadlock.
  rows.sort((a, b) => (a.id < b.id ? -1 : 1));
  await ledger.write((db) =>
    db
      .insertInto('notifications')
      .values(rows)
      .onConflict((conflict) => conflict.doNothing())
      .execute(),
  );
}

export interface LeaseRequest {
  packageName: string | null;
  status: 'waiting' | 'forwarding';
  /** The ids that this process is working on already. */
  busyWith: readonly string[];
  limit: number;
}

/** Takes messages that are due. However many processes ask, each message goes to one. */
export async function leaseMessages(
  ledger: Ledger,
  lease: string,
  { packageName, status, busyWith, limit }: LeaseRequest,
): Promise<{ messages: StoredMessage[]; lostRace: boolean }> {
  const due = await ledger.read((db) => {
    let query = db
      .selectFrom('notifications')
      .select('id')
      .where('scope', '=', ledger.scope)
      .where('due_at', '<=', fromNow(ledger, 0));
    if (packageName) query = query.where('package_name', 'in', [packageName, '']);
    return query
      .where('status', '=', status)
      .orderBy('due_at')
      .limit(limit + busyWith.length)
      .execute();
  });
  const ids = due.flatMap(({ id }) => (busyWith.includes(id) ? [] : id)).slice(0, limit);
  if (ids.length === 0) return { messages: [], lostRace: false };
  const rows = await ledger.write((db) =>
    db
      .updateTable('notifications')
      .set((eb) => ({ lease, due_at: fromNow(ledger, LEASE), attempts: eb('attempts', '+', 1) }))
      .where('id', 'in', ids)
      .where('scope', '=', ledger.scope)
      // This decides the race. "+ 0" makes SQLite use the index on id, not the one on due_at.
      .where(sql<number>`due_at + 0`, '<=', fromNow(ledger, 0))
      .returningAll()
      .execute(),
  );
  rows.sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id));
  return { messages: rows.map(fromRow), lostRace: rows.length < ids.length };
}

export async function renewLeases(ledger: Ledger, held: readonly StoredMessage[]): Promise<void> {
  const ids = held.map(({ id }) => id);
  const leases = held.map(({ lease }) => lease);
  await ledger.write((db) =>
    db
      .updateTable('notifications')
      .set({ due_at: fromNow(ledger, LEASE) })
      .where('id', 'in', ids)
      .where('scope', '=', ledger.scope)
      .where('lease', 'in', leases)
      .execute(),
  );
}

/** Gives a message back, finished or due again after a pause. False if its lease was lost. */
export function settleMessage(
  ledger: Ledger,
  { id, lease }: StoredMessage,
  { status, processedAt, forwardedAt, error }: MessageProgress,
  pause: number | null,
): Promise<boolean> {
  return ledger.write(async (db) => {
    const { numUpdatedRows } = await db
      .updateTable('notifications')
      .set({
        status,
        lease: null,
        due_at: pause === null ? null : fromNow(ledger, pause),
        processed_at: processedAt?.getTime() ?? null,
        forwarded_at: forwardedAt?.getTime() ?? null,
        error: error && JSON.stringify(error),
      })
      .where('id', '=', id)
      .where('scope', '=', ledger.scope)
      .where('lease', '=', lease)
      .executeTakeFirst();
    return numUpdatedRows === 1n;
  });
}

/** Throws unless the ledger answers. */
export async function probeMessages(ledger: Ledger): Promise<void> {
  await ledger.read((db) => db.selectFrom('notifications').select('id').limit(1).execute());
}

/** How many messages are unfinished, of those that arrived before a given time or of all. */
export async function countUnfinished(
  ledger: Ledger,
  packageName: string | null,
  before: Date | null,
): Promise<number> {
  const { total } = await ledger.read((db) => {
    const query = db
      .selectFrom('notifications')
      .select((eb) => eb.fn.countAll<number>().as('total'))
      .where('scope', '=', ledger.scope)
      .where('due_at', '>=', 0)
      // "+ 0" makes the database use the index on due_at, not the one on received_at.
      .where(sql<number>`received_at + 0`, '<=', before?.getTime() ?? Number.MAX_SAFE_INTEGER);
    const own = packageName ? query.where('package_name', 'in', [packageName, '']) : query;
    return own.executeTakeFirstOrThrow();
  });
  return total;
}

/** In the order of arrival or its reverse, a page at a time. */
export async function* findMessages(
  ledger: Ledger,
  { packageName, messageIds, statuses, since, until }: MessageFilter,
  direction: 'asc' | 'desc',
): AsyncGenerator<StoredMessage> {
  let last: StoredMessage | undefined;
  do {
    const after = last;
    const rows = await ledger.read((db) => {
      let query = db.selectFrom('notifications').selectAll().where('scope', '=', ledger.scope);
      if (packageName) query = query.where('package_name', 'in', [packageName, '']);
      if (messageIds) query = query.where('message_id', 'in', messageIds);
      if (statuses) query = query.where('status', 'in', statuses);
      if (since) query = query.where('received_at', '>=', since.getTime());
      if (until) query = query.where('received_at', '<', until.getTime());
      if (after) {
        const beyond = direction === 'asc' ? '>' : '<';
        query = query.where((eb) =>
          eb(
            eb.refTuple('received_at', 'id'),
            beyond,
            eb.tuple(after.receivedAt.getTime(), after.id),
          ),
        );
      }
      return query.orderBy('received_at', direction).orderBy('id', direction).limit(PAGE).execute();
    });
    const messages = rows.map(fromRow);
    yield* messages;
    last = messages[PAGE - 1];
  } while (last);
}

function fromRow(row: Selectable<Tables['notifications']>): StoredMessage {
  return {
    id: row.id,
    packageName: row.package_name || null,
    messageId: row.message_id,
    body: row.body,
    status: row.status as MessageStatus,
    attempts: row.attempts,
    lease: row.lease,
    error: row.error === null ? null : (JSON.parse(row.error) as Problem),
    receivedAt: new Date(row.received_at),
    processedAt: row.processed_at === null ? null : new Date(row.processed_at),
    forwardedAt: row.forwarded_at === null ? null : new Date(row.forwarded_at),
  };
}
