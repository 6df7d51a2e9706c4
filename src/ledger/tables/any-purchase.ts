import type { Ledger } from '../ledger.js';

/** A token that only a void has named is not known: nobody has read it, so no sweep follows it. */
export async function knowsAnyPurchase(ledger: Ledger, packageName: string): Promise<boolean> {
  const row = await ledger.read((db) =>
    db
      .selectFrom('purchases')
      .select('token')
      .where('scope', '=', ledger.scope)
      .where('package_name', '=', packageName)
      .where('read_at', 'is not', null)
      .limit(1)
      .executeTakeFirst(),
  );
  return row !== undefined;
}
