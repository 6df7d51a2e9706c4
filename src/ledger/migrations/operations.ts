import type { CreateTableBuilder, Kysely } from 'kysely';

export interface OperationTables {
  operations: {
    id: string;
    scope: string;
    package_name: string;
    lock_key: string;
    turn: number;
    action: string;
    intent: string;
    target: string;
    token: string | null;
    order_id: string | null;
    batch_id: string | null;
    status: string;
    settled_by: string | null;
    operator: string;
    reason: string | null;
    summary: string;
    micros: string | null;
    currency: string | null;
    request: string;
    state_before: string;
    expected: string;
    error: string | null;
    resolved_by: string | null;
    resolution: string | null;
    created_at: number;
    settled_at: number | null;
    /** By the database's clock. The owner of an open claim keeps it fresh. */
    touched_at: number;
    tries: number;
    unreported: number;
    /** A licence tester's purchase, for which nobody paid. */
    test: number;
  };
  quota_slots: {
    scope: string;
    bucket: string;
    /** In microseconds, by the database's clock. */
    booked_until: number;
  };
}

export async function createOperationTables(db: Kysely<unknown>): Promise<void> {
  let operations: CreateTableBuilder<string, string> = db.schema
    .createTable('operations')
    .addColumn('id', 'text', (c) => c.primaryKey());
  const required = [
    'scope',
    'package_name',
    'lock_key',
    'action',
    'intent',
    'target',
    'status',
    'operator',
    'summary',
    'request',
    'state_before',
    'expected',
  ];
  const optional = [
    'token',
    'order_id',
    'batch_id',
    'settled_by',
    'reason',
    'micros',
    'currency',
    'error',
    'resolved_by',
    'resolution',
  ];
  for (const name of required) operations = operations.addColumn(name, 'text', (c) => c.notNull());
  for (const name of optional) operations = operations.addColumn(name, 'text');
  await operations
    .addColumn('turn', 'bigint', (c) => c.notNull())
    .addColumn('created_at', 'bigint', (c) => c.notNull())
    .addColumn('settled_at', 'bigint')
    .addColumn('touched_at', 'bigint', (c) => c.notNull())
    // This constraint is the claim: of all who saw the same history, one gets the next turn.
    .addUniqueConstraint('operations_turn', ['lock_key', 'scope', 'package_name', 'turn'])
    .execute();

  const index = (name: string, columns: string[]) =>
    db.schema.createIndex(`operations_by_${name}`).on('operations').columns(columns);
  await index('token', ['token']).where('token', 'is not', null).execute();
  await index('order', ['order_id']).where('order_id', 'is not', null).execute();
  await index('time', ['scope', 'created_at', 'id']).execute();
  await index('status', ['scope', 'status', 'created_at']).execute();

  await db.schema
    .createTable('quota_slots')
    .addColumn('scope', 'text', (c) => c.notNull())
    .addColumn('bucket', 'text', (c) => c.notNull())
    .addColumn('booked_until', 'bigint', (c) => c.notNull())
    .addPrimaryKeyConstraint('quota_slots_key', ['scope', 'bucket'])
    .execute();
}
