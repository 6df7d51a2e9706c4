import { sql, type Kysely } from 'kysely';

export async function markTestPurchases(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .alterTable('operations')
    .addColumn('test', 'bigint', (c) => c.notNull().defaultTo(0))
    .execute();
  // An order does not say that it is a test, so an older refund is known only by another record.
  const showsTest = sql`state_before like '%"testPurchase":{%'`;
  await sql`update operations set test = 1
    where ${showsTest} or token in (select token from operations where ${showsTest})`.execute(db);
}
