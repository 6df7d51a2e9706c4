import { sql, type Kysely } from 'kysely';

export async function addResendColumns(db: Kysely<unknown>): Promise<void> {
  const add = (name: string, initial: number) =>
    db.schema
      .alterTable('operations')
      .addColumn(name, 'bigint', (c) => c.notNull().defaultTo(initial))
      .execute();
  await add('tries', 1);
  await add('unreported', 0);
  // Older records do not say whether a sweep or a rerun settled them, so assume a sweep.
  await sql`update operations set unreported = 1 where resolved_by is not null`.execute(db);
}
