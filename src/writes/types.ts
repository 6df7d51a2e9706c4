import type { Money } from '../billing/money/money.js';
import type {
  ActionName,
  OperationRecord,
  RecordedRequest,
} from '../ledger/tables/operation-record.js';
import type { Bucket, WriteRequest } from '../play/http/request.js';
import type { Problem } from '../support/errors.js';
import type { Json, JsonObject } from '../support/json.js';
import type { Findings, JudgedWrite, KeyedWrite } from './judgement.js';
import type { Judge, Session } from './session.js';

/** What is known of an action apart from any one use of it. */
export interface ActionDeclaration {
  /** Stored in the ledger, and the same as its key in the registry. */
  name: ActionName;
  words: ActionWords;
  /** The quota that decides how many rows of a bulk run are under way at once. */
  bucket: Bucket;
  /**
   * What keeps Google from applying a request twice: its order id, etag or transaction id, or
   * `null` if this request has none. `idempotent` says that a repeat changes nothing anyway.
   * Only a request with a key, or an idempotent one, is sent again after a lost reply.
   */
  key: 'idempotent' | ((write: KeyedWrite) => string | null);
  judge: Judge;
  /**
   * The arguments that ask for a recorded write again, after the action's name and without its
   * reason. An action has none if its record does not hold all that the command needs.
   */
  askAgain?: (write: JudgedWrite) => string[];
  /** What a recorded write gives the customer. `null` for an action that never gives anything. */
  benefitOf: ((write: RecordedTerms) => Benefit | null) | null;
}

/** The part of a record that says what was asked for. Every release has stored it. */
export type RecordedTerms = Pick<OperationRecord, 'intent' | 'expected'>;

/** Free time in milliseconds, or the record's amount and how far that can be trusted. */
export type Benefit = { freeTime: number } | { money: MoneyBasis };

/** `estimate`: Google works the amount out. `advice`: Google decides whether any goes back. */
export type MoneyBasis = 'exact' | 'estimate' | 'advice';

/** For "Refund 6 orders", "Refunded 6 orders" and "Go ahead with 6 refunds?". */
export interface ActionWords {
  verb: string;
  past: string;
  noun: string;
  /** What the operator calls one use of the action. */
  use: string;
}

/** What a command wants done. The door does the rest, in the same way for every action. */
export interface Write {
  action: ActionDeclaration;
  givesMoneyBack: boolean;
  /** As the operator named it. */
  target: string;
  /** Finds what it concerns. A plan is made later, after the ledger was read. */
  locate(session: Session): Promise<LocatedWrite>;
}

export interface LocatedWrite {
  packageName: string;
  token: string | null;
  /** Writes with the same lock take turns. */
  lock: string;
  /** Equal when the same thing is asked for again, whatever has happened at Google since. */
  intent: string;
  /** Reads the state and decides. Throws a `refused` error when the goal cannot be reached. */
  plan(history: readonly OperationRecord[], options: WriteOptions): Promise<Plan | AlreadyDone>;
}

export interface WriteOptions {
  dryRun: boolean;
  /** Shared by the rows of one bulk run; `null` for a single write. */
  batchId: string | null;
}

/** What the operator is shown before confirming. */
export interface Preview {
  facts: { label: string; value: string }[];
  effects: string[];
  undo: string;
  /** The facts in one line, to follow the order id in a list of several. */
  brief?: string;
}

export interface Plan extends Preview {
  request: WriteRequest;
  /** An imperative with the real amount: "Refund 4.99 USD of order GPA.…". */
  summary: string;
  /** The same in the past tense, claiming no more than Google's acceptance proves. */
  doneSummary: string;
  orderId: string | null;
  amount: Money | null;
  /** The purchase is a licence tester's, so nothing real is given. */
  test?: boolean;
  warnings: string[];
  /** Plain data for the result's `details`. */
  details?: object;
  /** Google's record before the write. No secrets, no personal data. */
  before: Json;
  /** Whatever else the action's judge needs. */
  expected: Json;
  /** After a 409 and a read that shows it still needed, the write may be sent again. */
  repeatAfterConflict?: true;
  /** For a refusal that changed nothing: findings, if it shows that the write was made before. */
  duplicate?(problem: Problem): Findings | null;
  /** Findings from an accepting reply. With `sufficient`, nothing is read back. */
  accepted?(reply: JsonObject): Findings & { sufficient?: true };
}

export interface AlreadyDone {
  alreadyDone: string;
  /** The earlier write that did it, if the ledger has one. */
  record?: OperationRecord | undefined;
  orderId?: string | null;
  warnings?: string[];
  details?: object;
}

export type Outcome = 'planned' | 'done' | 'already-done' | 'refused' | 'failed' | 'unknown';

/**
 * The result of a write.
 * @schema write
 */
export interface WriteResult {
  action: ActionName;
  target: string;
  outcome: Outcome;
  summary: string;
  /** Its ledger record, or that of the earlier write which did it. */
  operationId: string | null;
  packageName: string | null;
  token: string | null;
  orderId: string | null;
  amount: Money | null;
  request: RecordedRequest | null;
  preview: Preview | null;
  /** By action: accessEnded for refund and revoke, items for defer, previous for acknowledge. */
  details: object;
  warnings: string[];
  error: Problem | null;
}
