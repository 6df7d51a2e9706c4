import { findSnapshots } from '../../ledger/tables/external-snapshots.js';
import { externalLock, findOperations } from '../../ledger/tables/operations.js';
import { badInput, problemOf } from '../../support/errors.js';
import type { Context } from '../core/context.js';

/** Throws if the ledger knows one of these ids as an external transaction's. */
export async function refuseIfKnown(context: Context, ids: readonly string[]): Promise<void> {
  const session = await context.session();
  const isKnown = async (id: string) => {
    const ledger = await session.existingLedger();
    if (!ledger) return false;
    for await (const { lock } of findOperations(ledger, { about: [id] })) {
      if (lock === externalLock(id)) return true;
    }
    return (await findSnapshots(ledger, { id })).length > 0;
  };
  for (const id of ids) {
    // A ledger that is down must not stop a look-up.
    if (!(await isKnown(id).catch((error: unknown) => !problemOf(error)))) continue;
    throw badInput(
      `${id} is an external transaction, paid outside Google Play, and not a purchase.`,
      `See it with: ${context.suggest('external', 'get', id)}`,
    );
  }
}
