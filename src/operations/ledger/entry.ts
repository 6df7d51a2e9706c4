import type { OperationRecord } from '../../ledger/tables/operation-record.js';

export type LedgerEntry = ReturnType<typeof toLedgerEntry>;

/** A ledger record as it is published. */
export function toLedgerEntry(record: OperationRecord) {
  return {
    operationId: record.id,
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
    settledBy: record.settledBy,
    resolvedBy: record.resolvedBy,
    resolution: record.resolution,
    request: record.request,
    before: record.before,
    error: record.error,
  };
}
