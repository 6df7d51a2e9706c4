import type { Problem } from '../../support/errors.js';
import type { Database } from '../engine/engine.js';
import type { Ledger } from '../ledger.js';
import type { Evidence, OperationRecord, Status } from './operation-record.js';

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
  | 'request'
  | 'before'
  | 'expected'
  | 'createdAt'
>;

/** Takes the claim's turn on its lock, durably. False if another process took that turn first. */
export function insertClaim(ledger: Ledger, claim: NewClaim): Promise<boolean> {
  return ledger.write(async (db) => {
    const { numInsertedOrUpdatedRows } = await db
      .insertInto('operations')
      .values({
        id: claim.id,
        scope: ledger.scope,
        package_name: claim.packageName,
        lock_key: claim.lock,
        turn: claim.turn,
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
        request: JSON.stringify(claim.request),
        state_before: JSON.stringify(claim.before),
        expected: JSON.stringify(claim.expected),
        created_at: claim.createdAt.getTime(),
        touched_at: ledger.now(),
      })
      .onConflict((conflict) => conflict.doNothing())
      .executeTakeFirst();
    return numInsertedOrUpdatedRows === 1n;
  });
}

/** Shows that the owner is alive. False if someone else has closed the claim meanwhile. */
export function touchClaim(ledger: Ledger, id: string): Promise<boolean> {
  return ledger.write(async (db) => {
    const { numUpdatedRows } = await db
      .updateTable('operations')
      .set({ touched_at: ledger.now() })
      .where('id', '=', id)
      .where('status', '=', 'sending')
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
  /** Further changes that belong in the same transaction. */
  alongside?: (db: Database) => Promise<void>;
}

/**
 * Records an outcome. With `unchangedSince`, only if the record is still as it was read, which
 * is how anyone but the sender must do it. The sender may overwrite what another recorded,
 * except that `unknown` never replaces a settled outcome.
 */
export function settleClaim(
  ledger: Ledger,
  id: string,
  settlement: Settlement,
  unchangedSince?: Pick<OperationRecord, 'status' | 'touchedAt'>,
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
        touched_at: ledger.now(),
      })
      .where('id', '=', id);
    if (unchangedSince) {
      update = update
        .where('status', '=', unchangedSince.status)
        .where('touched_at', '=', unchangedSince.touchedAt);
    } else if (status === 'unknown') {
      update = update.where('status', '=', 'sending');
    }
    const changed = (await update.executeTakeFirst()).numUpdatedRows === 1n;
    if (changed) await alongside?.(db);
    return changed;
  });
}
