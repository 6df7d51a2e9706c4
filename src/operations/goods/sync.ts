import { OPEN_STATUSES } from '../../billing/purchase/goods.js';
import type { KnownPurchase } from '../../billing/purchase/known-purchase.js';
import type { Ref } from '../../intake/ref.js';
import { trackedPackages, trackedPurchases } from '../../ledger/tables/known-purchases.js';
import { collect } from '../../support/concurrency.js';
import type { Problem } from '../../support/errors.js';
import { NO_VOIDS, readAgain, importVoids, type Reread } from '../sweep/catch-up.js';
import { requireTracked } from './goods.js';
import { locate } from '../../actions/purchase/lookup.js';
import type { Session } from '../../writes/session.js';

export interface GoodsSync {
  rereads: Reread[];
  warnings: string[];
  /** Why the voided purchases could not be taken in. */
  problems: Problem[];
}

/** Brings tracked consumables up to date: those named, or else all that may have changed. */
export async function syncGoods(
  session: Session,
  { refs, all, dryRun }: { refs: Ref[] | null; all: boolean; dryRun: boolean },
): Promise<GoodsSync> {
  const sync: GoodsSync = { rereads: [], warnings: [], problems: [] };
  const named: KnownPurchase[] = [];
  for (const ref of refs ?? []) {
    named.push(await requireTracked(session, (await locate(session, ref)).token));
  }
  const ledger = await session.existingLedger();
  if (!ledger) return sync;

  const chosen = new Map<string, KnownPurchase>();
  const choose = (known: KnownPurchase) => chosen.set(known.token, known);
  const packageNames = session.packageName
    ? [session.packageName]
    : refs
      ? new Set(named.map(({ packageName }) => packageName))
      : await trackedPackages(ledger);
  for (const packageName of packageNames) {
    // Also for named purchases: a consumed one may still read as purchased after its refund.
    const voids = dryRun ? NO_VOIDS : await importVoids(session, packageName);
    sync.warnings.push(...voids.warnings);
    sync.problems.push(...voids.problems);
    if (refs) continue;
    voids.known.filter(({ trackedAt }) => trackedAt).forEach(choose);
    for (const status of all ? [undefined] : OPEN_STATUSES) {
      for await (const known of trackedPurchases(ledger, { packageName, status })) choose(known);
    }
  }
  named.forEach(choose);
  return { ...sync, rereads: await collect(readAgain(session, chosen.values(), dryRun)) };
}
