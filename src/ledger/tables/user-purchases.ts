import type { PurchaseKind } from '../../billing/purchase/purchase.js';
import type { Ledger } from '../ledger.js';
import { changePurchase, knownPurchase } from './known-purchases.js';

export interface UserPurchase {
  packageName: string;
  token: string;
  kind: PurchaseKind | null;
}

/** What a look-up learns that no later one could find again. */
export interface Sighting extends UserPurchase {
  users: readonly string[];
  /** The older token that this purchase took over from. */
  replaces: string | null;
}

/** Stores what is new in a sighting, unless the ledger is busy. It is mostly nothing. */
export async function noteSighting(ledger: Ledger, sighting: Sighting): Promise<void> {
  const { scope } = ledger;
  const { packageName, token, kind, users, replaces } = sighting;
  const indexed = await indexedUsers(ledger, token, users);
  const rows = users
    .filter((user) => !indexed.includes(user))
    .map((user_id) => ({ user_id, scope, token, package_name: packageName, kind }));
  const isNewLink = replaces && (await knownPurchase(ledger, replaces))?.replacedBy !== token;
  if (rows.length === 0 && !isNewLink) return;
  await ledger.writeUnlessBusy(async (db) => {
    if (rows.length > 0) {
      const insert = db.insertInto('user_purchases').values(rows);
      await insert.onConflict((conflict) => conflict.doNothing()).execute();
    }
    if (!isNewLink) return;
    await changePurchase(db, scope, { packageName, token: replaces }, (old) => ({
      ...old,
      replacedBy: token,
    }));
  });
}

async function indexedUsers(ledger: Ledger, token: string, users: readonly string[]) {
  if (users.length === 0) return [];
  const rows = await ledger.read((db) =>
    db
      .selectFrom('user_purchases')
      .select('user_id')
      .where('user_id', 'in', users)
      .where('scope', '=', ledger.scope)
      .where('token', '=', token)
      .execute(),
  );
  return rows.map((row) => row.user_id);
}

/** What a user has claimed or bought under that account id, and whatever has replaced those. */
export async function purchasesOfUser(ledger: Ledger, user: string): Promise<UserPurchase[]> {
  const rows = await ledger.read((db) => {
    const from = (table: 'purchases' | 'user_purchases') =>
      db
        .selectFrom(table)
        .select(['package_name', 'token', 'kind'])
        .where('scope', '=', ledger.scope);
    return from('user_purchases')
      .where('user_id', '=', user)
      .unionAll(from('purchases').where('user_id', '=', user))
      .unionAll(from('purchases').where('account_id', '=', user))
      .execute();
  });
  const found = new Map<string, UserPurchase>();
  for (const { package_name: packageName, token, kind } of rows) {
    found.set(token, { packageName, token, kind: kind as UserPurchase['kind'] });
  }
  // The loop also visits what it adds, and so follows a chain of plan changes to its end.
  for (const purchase of found.values()) {
    if (purchase.kind === 'product') continue;
    const token = (await knownPurchase(ledger, purchase.token))?.replacedBy;
    if (token && !found.has(token)) found.set(token, { ...purchase, token });
  }
  return [...found.values()];
}
