import type { Kysely } from 'kysely';
import type { OperationTables } from './operations.js';

export interface UserTables {
  /** Whose a purchase seems to be. Unlike a row of `purchases`, it gives `sweep` nothing to do. */
  user_purchases: {
    user_id: string;
    scope: string;
    token: string;
    package_name: string;
    kind: string | null;
  };
}

const PAGE = 1000;
const ACCOUNT_ID = /"obfuscatedExternalAccountId":("(?:[^"\\]|\\.){1,200}")/g;

/** The index from users to purchases, and what the verdict needs of a void. */
export async function indexUsers(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('user_purchases')
    .addColumn('user_id', 'text', (c) => c.notNull())
    .addColumn('scope', 'text', (c) => c.notNull())
    .addColumn('token', 'text', (c) => c.notNull())
    .addColumn('package_name', 'text', (c) => c.notNull())
    .addColumn('kind', 'text')
    .addPrimaryKeyConstraint('user_purchases_key', ['user_id', 'scope', 'token'])
    .execute();
  await db.schema
    .createIndex('purchases_by_account_id')
    .on('purchases')
    .columns(['scope', 'account_id'])
    .where('account_id', 'is not', null)
    .execute();
  await db.schema.alterTable('voids').addColumn('source', 'text').execute();
  await db.schema.createIndex('voids_by_token').on('voids').columns(['token', 'scope']).execute();
  await indexEarlierWrites(db as Kysely<OperationTables & UserTables>);
}

/** The record of a write keeps Google's reply, which may be the only trace of an account id. */
async function indexEarlierWrites(db: Kysely<OperationTables & UserTables>): Promise<void> {
  for (let after: string | undefined = ''; after !== undefined;) {
    const records: (Omit<UserTables['user_purchases'], 'user_id' | 'kind' | 'token'> &
      Pick<OperationTables['operations'], 'id' | 'token' | 'state_before'>)[] = await db
      .selectFrom('operations')
      .select(['id', 'scope', 'package_name', 'token', 'state_before'])
      .where('id', '>', after)
      .where('state_before', 'like', '%"obfuscatedExternalAccountId"%')
      .orderBy('id')
      .limit(PAGE)
      .execute();
    const rows = records.flatMap(({ scope, package_name, token, state_before }) =>
      Array.from(state_before.matchAll(ACCOUNT_ID), ([, quoted = '']) => {
        const user_id = JSON.parse(quoted) as string;
        return token === null ? [] : [{ user_id, scope, token, package_name, kind: null }];
      }).flat(),
    );
    if (rows.length > 0) {
      const insert = db.insertInto('user_purchases').values(rows);
      await insert.onConflict((conflict) => conflict.doNothing()).execute();
    }
    after = records[PAGE - 1]?.id;
  }
}
