import { interrupted } from '../../support/errors.js';
import type { Database } from '../engine/engine.js';
import type { Ledger } from '../ledger.js';

/** A message with one of these is never tried again. */
export const FINISHED_STATUSES = ['done', 'ignored', 'malformed', 'failed'] as const;

export interface FinishedFilter {
  packageName: string | null;
  statuses: readonly (typeof FINISHED_STATUSES)[number][];
  before: Date;
}

/** Each transaction stays short, so that a listener can store messages in between. */
const DELETED_AT_ONCE = 1000;

function matching(ledger: Ledger, db: Database, { packageName, statuses, before }: FinishedFilter) {
  const query = db
    .selectFrom('notifications')
    .where('scope', '=', ledger.scope)
    .where('status', 'in', statuses)
    .where('received_at', '<', before.getTime());
  return packageName ? query.where('package_name', 'in', [packageName, '']) : query;
}

export async function countMessages(ledger: Ledger, filter: FinishedFilter): Promise<number> {
  const { total } = await ledger.read((db) =>
    matching(ledger, db, filter)
      .select((eb) => eb.fn.countAll<number>().as('total'))
      .executeTakeFirstOrThrow(),
  );
  return total;
}

/** Oldest first. Returns how many it deleted. */
export async function deleteMessages(
  ledger: Ledger,
  filter: FinishedFilter,
  signal: AbortSignal,
): Promise<number> {
  for (let total = 0; !signal.aborted;) {
    const oldest = await ledger.read((db) =>
      matching(ledger, db, filter)
        .select('id')
        .orderBy('received_at')
        .limit(DELETED_AT_ONCE)
        .execute(),
    );
    if (oldest.length === 0) return total;
    const ids = oldest.map(({ id }) => id);
    const { numDeletedRows } = await ledger.write((db) =>
      db
        .deleteFrom('notifications')
        .where('id', 'in', ids)
        .where('scope', '=', ledger.scope)
        .executeTakeFirst(),
    );
    total += Number(numDeletedRows);
  }
  throw interrupted();
}
