import { sql } from 'kysely';
import type { Problem } from '../../support/errors.js';
import type { Database } from '../engine/engine.js';
import type { Ledger } from '../ledger.js';
import { isOpen, type Evidence, type OperationRecord, type Status } from './operation-record.js';

export type NewClaim = Pick<
  OperationRecord,
  | 'id'
  | 'packageName'
  | 'lock'
  | 'turn'
  | 'action'
  | 'intent'
  | 'target'
  | 'token'
  | 'orderId'
  | 'batchId'
  | 'operator'
  | 'reason'
  | 'summary'
  | 'amount'
  | 'test'
  | 'request'
  | 'before'
  | 'expected'
  | 'createdAt'
>;

/** Takes the claim's turn on its lock, durably. False if another process took that turn first. */
export function insertClaim(ledger: Ledger, claim: NewClaim): Promise<boolean> {
  // A reopened record moves to a later turn. Aiming at that one keeps its old turn from being reused.
  const turn = sql<number>`coalesce((select max(turn) from operations
    where scope = ${ledger.scope} and package_name = ${claim.packageName}
    and lock_key = ${claim.lock} and turn >= ${claim.turn}), ${claim.turn})`;
  return ledger.write(async (db) => {
    const { numInsertedOrUpdatedRows } = await db
      .insertInto('operations')
      .values({
        id: claim.id,
        scope: ledger.scope,
        package_name: claim.packageName,
        lock_key: claim.lock,
        turn,
        action: claim.action,
        intent: claim.intent,
        target: claim.target,
        token: claim.token,
        order_id: claim.orderId,
        batch_id: claim.batchId,
        status: 'sending',
        operator: claim.operator,
        reason: claim.reason,
        summary: claim.summary,
        micros: claim.amount?.micros.toString() ?? null,
        currency: claim.amount?.currency ?? null,
        test: Number(claim.test),
        request: JSON.stringify(claim.request),
        state_before: JSON.stringify(claim.before),
        expected: JSON.stringify(claim.expected),
        created_at: claim.createdAt.getTime(),
        touched_at: ledger.now(),
        tries: 1,
        unreported: 0,
      })
      .onConflict((conflict) => conflict.doNothing())
      .executeTakeFirst();
    return numInsertedOrUpdatedRows === 1n;
  });
}

export type Resend = Pick<OperationRecord, 'turn' | 'batchId'>;

/**
 * Claims a write in doubt for another try. False if it changed since it was read. An open record
 * keeps others off its lock already. A closed one does not, so it must take the next turn.
 */
export function reopenClaim(
  ledger: Ledger,
  record: OperationRecord,
  { turn, batchId }: Resend,
): Promise<boolean> {
  return ledger.write(async (db) => {
    const laterTurns = db
      .selectFrom('operations as later')
      .select('later.id')
      .where('later.lock_key', '=', record.lock)
      .where('later.scope', '=', ledger.scope)
      .where('later.package_name', '=', record.packageName)
      .where('later.turn', '>=', turn);
    const { numUpdatedRows } = await db
      .updateTable('operations')
      .set({
        status: 'sending',
        turn: isOpen(record) ? record.turn : turn,
        tries: record.tries + 1,
        batch_id: batchId ?? record.batchId,
        settled_by: null,
        settled_at: null,
        touched_at: ledger.now(),
      })
      .where('id', '=', record.id)
      .where('status', '=', record.status)
      .where('tries', '=', record.tries)
      .where('touched_at', '=', record.touchedAt)
      .where((eb) => eb.not(eb.exists(laterTurns)))
      .executeTakeFirst();
    return numUpdatedRows === 1n;
  });
}

/** Shows that the owner is alive. False if someone else has closed or retaken the claim. */
export function touchClaim(ledger: Ledger, id: string, tries: number): Promise<boolean> {
  return ledger.write(async (db) => {
    const { numUpdatedRows } = await db
      .updateTable('operations')
      .set({ touched_at: ledger.now() })
      .where('id', '=', id)
      .where('status', '=', 'sending')
      .where('tries', '=', tries)
      .executeTakeFirst();
    return numUpdatedRows === 1n;
  });
}

export interface Settlement {
  status: Exclude<Status, 'sending'>;
  settledBy: Evidence | null;
  at: Date;
  error: Problem | null;
  /** When someone other than the sender settles it: who, and on what grounds. */
  resolvedBy?: string;
  resolution?: string;
  unreported?: boolean;
  /** By the database's clock, if that was not just now. The wait for Google counts from it. */
  lastSentAt?: number;
  /** Further changes that belong in the same transaction. */
  alongside?: (db: Database) => Promise<void>;
}

/** Records an outcome. With `unchangedSince`, only if the record is still as it was read. */
export function settleClaim(
  ledger: Ledger,
  id: string,
  settlement: Settlement,
  unchangedSince: { status: Status; tries: number; touchedAt?: number } | null,
): Promise<boolean> {
  const { status, settledBy, at, error, resolvedBy, resolution, alongside } = settlement;
  return ledger.write(async (db) => {
    let update = db
      .updateTable('operations')
      .set({
        status,
        settled_by: settledBy,
        settled_at: status === 'unknown' ? null : at.getTime(),
        error: error && JSON.stringify(error),
        resolved_by: resolvedBy ?? null,
        resolution: resolution ?? null,
        unreported: settlement.unreported ? 1 : 0,
        touched_at: settlement.lastSentAt ?? ledger.now(),
      })
      .where('id', '=', id);
    if (unchangedSince) {
      const { tries, touchedAt } = unchangedSince;
      update = update.where('status', '=', unchangedSince.status).where('tries', '=', tries);
      if (touchedAt !== undefined) update = update.where('touched_at', '=', touchedAt);
    }
    const changed = (await update.executeTakeFirst()).numUpdatedRows === 1n;
    if (changed) await alongside?.(db);
    return changed;
  });
}
