import type { Kysely } from 'kysely';
import { createExternalTables } from './external.js';
import { createOperationTables } from './operations.js';
import { createTrackingTables } from './tracking.js';

/** A ledger's version is the number of these it has had. Add to the end; never edit one. */
export const MIGRATIONS: readonly ((db: Kysely<unknown>) => Promise<void>)[] = [
  async (db) => {
    await createOperationTables(db);
    await createExternalTables(db);
    await createTrackingTables(db);
  },
];
