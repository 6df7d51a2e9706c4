import type { Json } from '../../support/json.js';
import type { Database } from '../engine/engine.js';
import type { Ledger } from '../ledger.js';

/** Google's record of an external transaction, as it was last seen. */
export interface Snapshot {
  packageName: string;
  id: string;
  raw: Json;
}

export async function saveSnapshot(db: Database, scope: string, snapshot: Snapshot): Promise<void> {
  const { packageName, id, raw } = snapshot;
  const seen = { snapshot: JSON.stringify(raw) };
  await db
    .insertInto('external_snapshots')
    .values({ scope, package_name: packageName, transaction_id: id, ...seen })
    .onConflict((conflict) =>
      conflict.columns(['scope', 'package_name', 'transaction_id']).doUpdateSet(seen),
    )
    .execute();
}

export async function findSnapshots(
  ledger: Ledger,
  { packageName, id }: { packageName?: string; id?: string },
): Promise<Snapshot[]> {
  const rows = await ledger.read((db) => {
    let query = db.selectFrom('external_snapshots').selectAll().where('scope', '=', ledger.scope);
    if (packageName) query = query.where('package_name', '=', packageName);
    if (id) query = query.where('transaction_id', '=', id);
    return query.execute();
  });
  return rows.map((row) => ({
    packageName: row.package_name,
    id: row.transaction_id,
    raw: JSON.parse(row.snapshot) as Json,
  }));
}
