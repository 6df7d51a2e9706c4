import type { Database } from '../ledger/engine/engine.js';
import type { OperationRecord } from '../ledger/tables/operation-record.js';
import type { Problem } from '../support/errors.js';

/** What was learned of a write from Google's reply, or from reading it back. */
export interface Findings {
  summary?: string;
  warnings?: string[];
  details?: object;
  /** Updates other tables in the transaction that records the write as done. */
  alongside?: (db: Database, scope: string) => Promise<void>;
}

/** Whether a write took effect, by what Google shows. */
export type Judgement =
  | ({ status: 'applied' } & Findings)
  /** `keyNow` is the etag that Google shows, for a write whose key is one. */
  | { status: 'not-applied'; keyNow?: string | null }
  /** Something else stands where the write would have gone, so it cannot have taken effect. */
  | { status: 'contradicted'; problem: Problem }
  | { status: 'undecided'; why: string }
  | { status: 'unreadable'; problem: Problem };

export type KeyedWrite = Pick<OperationRecord, 'request' | 'orderId' | 'expected'>;

export type JudgedWrite = Pick<
  OperationRecord,
  | 'action'
  | 'intent'
  | 'packageName'
  | 'target'
  | 'token'
  | 'orderId'
  | 'amount'
  | 'request'
  | 'before'
  | 'expected'
>;
