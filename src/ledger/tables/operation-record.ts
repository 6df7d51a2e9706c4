import type { Selectable } from 'kysely';
import type { Money } from '../../billing/money/money.js';
import type { Problem } from '../../support/errors.js';
import type { Json } from '../../support/json.js';
import type { Tables } from '../migrations/index.js';

/** A key of the registry in `actions/`. */
export type ActionName = string;

export type SettledStatus = 'done' | 'already-done' | 'refused' | 'failed';
/** `sending`: claimed, and its owner has not reported back. `unknown`: it did, without an answer. */
export type Status = 'sending' | 'unknown' | SettledStatus;

/** What an outcome rests on: Google's reply, the state read afterwards, or an operator's word. */
export type Evidence = 'reply' | 'read' | 'operator';

/** @schema common#request */
export interface RecordedRequest {
  method: string;
  path: string;
  /** @narrow { "type": ["object", "null"] } */
  body: Json;
}

/** One write, from before it was sent. */
export interface OperationRecord {
  id: string;
  packageName: string;
  /** Writes with the same lock take turns, numbered from 1. */
  lock: string;
  turn: number;
  action: ActionName;
  /** The same whenever the same thing is asked for again. */
  intent: string;
  target: string;
  token: string | null;
  orderId: string | null;
  batchId: string | null;
  status: Status;
  settledBy: Evidence | null;
  operator: string;
  reason: string | null;
  summary: string;
  amount: Money | null;
  /** It concerns a licence tester's purchase, so its amount is no real money. */
  test: boolean;
  request: RecordedRequest;
  before: Json;
  /** What the action needs in order to tell later whether the write took effect. */
  expected: Json;
  error: Problem | null;
  resolvedBy: string | null;
  resolution: string | null;
  /** How often it was claimed for sending. A resend is another try of the same record. */
  tries: number;
  /** A sweep or a colleague settled it, so whoever asked for it may still run it again. */
  unreported: boolean;
  createdAt: Date;
  settledAt: Date | null;
  /** The last sign of life from its owner, and the milliseconds since, by the database's clock. */
  touchedAt: number;
  quietFor: number;
}

export function isOpen({ status }: OperationRecord): boolean {
  return status === 'sending' || status === 'unknown';
}

/** Closed only because Google did not show it. It may yet appear. */
export function isPresumedLost({ status, settledBy }: OperationRecord): boolean {
  return status === 'failed' && settledBy === 'read';
}

export function tookEffect({ status }: OperationRecord): boolean {
  return status === 'done' || status === 'already-done';
}

export function toRecord(row: Selectable<Tables['operations']> & { now: number }): OperationRecord {
  return {
    id: row.id,
    packageName: row.package_name,
    lock: row.lock_key,
    turn: row.turn,
    action: row.action,
    intent: row.intent,
    target: row.target,
    token: row.token,
    orderId: row.order_id,
    batchId: row.batch_id,
    status: row.status as Status,
    settledBy: row.settled_by as Evidence | null,
    operator: row.operator,
    reason: row.reason,
    summary: row.summary,
    amount:
      row.micros && row.currency ? { micros: BigInt(row.micros), currency: row.currency } : null,
    test: row.test === 1,
    request: JSON.parse(row.request) as RecordedRequest,
    before: JSON.parse(row.state_before) as Json,
    expected: JSON.parse(row.expected) as Json,
    error: row.error === null ? null : (JSON.parse(row.error) as Problem),
    resolvedBy: row.resolved_by,
    resolution: row.resolution,
    tries: row.tries,
    unreported: row.unreported === 1,
    createdAt: new Date(row.created_at),
    settledAt: row.settled_at === null ? null : new Date(row.settled_at),
    touchedAt: row.touched_at,
    quietFor: row.now - row.touched_at,
  };
}
