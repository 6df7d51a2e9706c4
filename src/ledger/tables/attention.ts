import type { Database } from '../engine/engine.js';
import type { Ledger } from '../ledger.js';
import { toRecord, type OperationRecord } from './operation-record.js';

/** Records that are open, or presumed lost and not dismissed. */
function selectUnsettled(ledger: Ledger, db: Database) {
  const dismissals = db.selectFrom('dismissals').select('id').where('scope', '=', ledger.scope);
  return db
    .selectFrom('operations')
    .selectAll()
    .select(ledger.now().as('now'))
    .where((eb) =>
      eb.or([
        eb('status', 'in', ['sending', 'unknown']),
        eb.and([
          eb('status', '=', 'failed'),
          eb('settled_by', '=', 'read'),
          eb('id', 'not in', dismissals),
        ]),
      ]),
    );
}

/** Newest first. Sorted here, or SQLite would walk all operations by time to save the sorting. */
export async function unsettledOperations(
  ledger: Ledger,
  packageName?: string,
): Promise<OperationRecord[]> {
  const rows = await ledger.read((db) =>
    selectUnsettled(ledger, db)
      .where('scope', '=', ledger.scope)
      .where('status', 'in', ['sending', 'unknown', 'failed'])
      .$if(packageName !== undefined, (query) =>
        query.where('package_name', '=', packageName ?? ''),
      )
      .execute(),
  );
  return rows.sort((a, b) => b.created_at - a.created_at).map(toRecord);
}

export async function unsettledOnToken(ledger: Ledger, token: string): Promise<OperationRecord[]> {
  const rows = await ledger.read((db) =>
    selectUnsettled(ledger, db).where('token', '=', token).execute(),
  );
  // Filtered here, or SQLite would prefer the index on scope and status to the token's.
  return rows.filter(({ scope }) => scope === ledger.scope).map(toRecord);
}

/** External reports and refunds that Google did not take, and that nobody has sent again. */
export async function failedReports(
  ledger: Ledger,
  packageName: string,
): Promise<OperationRecord[]> {
  const rows = await ledger.read((db) =>
    db
      .selectFrom('operations as failed')
      .selectAll()
      .select(ledger.now().as('now'))
      .where('scope', '=', ledger.scope)
      .where('status', 'in', ['failed', 'refused'])
      .where('package_name', '=', packageName)
      .where('action', 'in', ['external-report', 'external-refund'])
      .where((eb) =>
        eb.not(
          eb.exists(
            eb
              .selectFrom('operations as again')
              .select('again.id')
              .whereRef('again.lock_key', '=', 'failed.lock_key')
              .whereRef('again.scope', '=', 'failed.scope')
              .whereRef('again.package_name', '=', 'failed.package_name')
              .whereRef('again.turn', '>', 'failed.turn')
              .whereRef('again.action', '=', 'failed.action')
              // A corrected report replaces a failed one. A refund of another amount does not.
              .where((inner) =>
                inner.or([
                  inner('again.action', '=', 'external-report'),
                  inner('again.intent', '=', inner.ref('failed.intent')),
                  inner('again.micros', '=', inner.ref('failed.micros')),
                ]),
              ),
          ),
        ),
      )
      .where((eb) =>
        eb.not(
          eb.exists(
            eb
              .selectFrom('dismissals')
              .select('dismissals.id')
              .whereRef('dismissals.id', '=', 'failed.id')
              .whereRef('dismissals.scope', '=', 'failed.scope'),
          ),
        ),
      )
      .execute(),
  );
  return rows.map(toRecord);
}

export async function isDismissed(ledger: Ledger, id: string): Promise<boolean> {
  const row = await ledger.read((db) =>
    db
      .selectFrom('dismissals')
      .select('id')
      .where('id', '=', id)
      .where('scope', '=', ledger.scope)
      .executeTakeFirst(),
  );
  return row !== undefined;
}

/** Records who decided that something needs no more attention. */
export async function dismiss(
  ledger: Ledger,
  id: string,
  { operator, reason, at }: { operator: string; reason: string | null; at: Date },
): Promise<void> {
  const { scope } = ledger;
  await ledger.write(async (db) => {
    await db
      .insertInto('dismissals')
      .values({ id, scope, operator, reason, dismissed_at: at.getTime() })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
    await db
      .updateTable('voids')
      .set({ attention: null })
      .where('id', '=', id)
      .where('scope', '=', scope)
      .execute();
  });
}
