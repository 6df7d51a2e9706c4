import type { Kysely } from 'kysely';
import { createExternalTables, type ExternalTables } from './external.js';
import { createOperationTables, type OperationTables } from './operations.js';
import { addResendColumns } from './resends.js';
import { createStandingAnswers, type StandingAnswerTables } from './standing-answers.js';
import { markTestPurchases } from './test-purchases.js';
import { createTrackingTables, type TrackingTables } from './tracking.js';
import { indexUsers, type UserTables } from './users.js';

/** A ledger's version is the number of these it has had. Add to the end; never edit one. */
export const MIGRATIONS: readonly ((db: Kysely<unknown>) => Promise<void>)[] = [
  async (db) => {
    await createOperationTables(db);
    await createExternalTables(db);
    await createTrackingTables(db);
  },
  indexUsers,
  addResendColumns,
  createStandingAnswers,
  markTestPurchases,
];

/**
 * Every table. One set of queries serves SQLite and PostgreSQL, so columns are only `text` and
 * `bigint`: times are epoch milliseconds, flags are 0 or 1, and micros and JSON are text.
 * Every table has a primary key, and a `scope` column that keeps rehearsals apart from real work.
 */
export type Tables = OperationTables &
  ExternalTables &
  TrackingTables &
  UserTables &
  StandingAnswerTables;
