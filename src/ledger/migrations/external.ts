import type { Kysely } from 'kysely';

export interface ExternalTables {
  /** Google's record of a transaction, kept when it says more than the operations on it do. */
  external_snapshots: {
    scope: string;
    package_name: string;
    transaction_id: string;
    snapshot: string;
  };
}

export async function createExternalTables(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('external_snapshots')
    .addColumn('scope', 'text', (c) => c.notNull())
    .addColumn('package_name', 'text', (c) => c.notNull())
    .addColumn('transaction_id', 'text', (c) => c.notNull())
    .addColumn('snapshot', 'text', (c) => c.notNull())
    .addPrimaryKeyConstraint('external_snapshots_key', ['scope', 'package_name', 'transaction_id'])
    .execute();
}
