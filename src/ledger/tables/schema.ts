import type { ExternalTables } from '../migrations/external.js';
import type { OperationTables } from '../migrations/operations.js';
import type { TrackingTables } from '../migrations/tracking.js';

/**
 * Every table. One set of queries serves SQLite and PostgreSQL, so columns are only `text` and
 * `bigint`: times are epoch milliseconds, flags are 0 or 1, and micros and JSON are text.
 * Every table has a primary key, and a `scope` column that keeps rehearsals apart from real work.
 */
export type Tables = OperationTables & ExternalTables & TrackingTables;
