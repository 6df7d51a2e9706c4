import { OPEN_STATUSES } from '../billing/goods.js';
import type { KnownPurchase } from '../billing/known-purchase.js';
import type { Ref } from '../intake/ref.js';
import { trackedPackages, trackedPurchases } from '../ledger/known-purchases.js';
import { collect } from '../support/concurrency.js';
import { problemOf, type Problem } from '../support/errors.js';
import { readAgain, takeInVoids, type Reread } from './catch-up.js';
import { requireTracked } from './goods.js';
import { locate } from './lookup.js';
import type { Session } from './session.js';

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
  const chosen = new Map<string, KnownPurchase>();
  const choose = (known: KnownPurchase) => chosen.set(known.token, known);
  for (const ref of refs ?? [])
    choose(await requireTracked(session, (await locate(session, ref)).token));

  const ledger = refs ? null : await session.existingLedger();
  if (!ledger)
    return { ...sync, rereads: await collect(readAgain(session, chosen.values(), dryRun)) };
  for (const packageName of session.packageName
    ? [session.packageName]
    : await trackedPackages(ledger)) {
    try {
      const voids = dryRun ? null : await takeInVoids(session, packageName);
      voids?.known.filter(({ trackedAt }) => trackedAt).forEach(choose);
      sync.warnings.push(...(voids?.warnings ?? []));
    } catch (error) {
      const found = problemOf(error);
      if (found.code === 'interrupted') throw error;
      sync.problems.push({ ...found, message: `Refunds may have been missed. ${found.message}` });
    }
    for (const status of all ? [undefined] : OPEN_STATUSES) {
      for await (const known of trackedPurchases(ledger, { packageName, status })) choose(known);
    }
  }
  return { ...sync, rereads: await collect(readAgain(session, chosen.values(), dryRun)) };
}
