import type { OperationRecord } from '../../ledger/tables/operation-record.js';

/**
 * An operation in the ledger.
 * @schema ledger-entry
 */
export type LedgerEntry = ReturnType<typeof toLedgerEntry>;

/** A ledger record as it is published. */
export function toLedgerEntry(record: OperationRecord) {
  return {
    operationId: record.id,
    /** @narrow { "$ref": "common.schema.json#/$defs/action" } */
    action: record.action,
    target: record.target,
    // `sending` is shown as unknown: its sender may have died, or may still be waiting.
    outcome: record.status === 'sending' ? ('unknown' as const) : record.status,
    summary: record.summary,
    packageName: record.packageName,
    token: record.token,
    orderId: record.orderId,
    amount: record.amount,
    operator: record.operator,
    reason: record.reason,
    batchId: record.batchId,
    createdAt: record.createdAt,
    settledAt: record.settledAt,
    /** What the outcome rests on. */
    settledBy: record.settledBy,
    resolvedBy: record.resolvedBy,
    resolution: record.resolution,
    request: record.request,
    /** Google's record before the write. */
    before: record.before,
    error: record.error,
  };
}
