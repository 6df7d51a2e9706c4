import { explainGoods, goodsStatus, type GoodsStatus } from '../../billing/purchase/goods.js';
import type { KnownPurchase, Observation } from '../../billing/purchase/known-purchase.js';
import { observe, replacedToken, unknownPurchase } from '../../billing/purchase/known-purchase.js';
import type { Purchase } from '../../billing/purchase/purchase.js';
import type {
  PurchaseChange,
  BeforeAndAfter,
  PurchaseId,
} from '../../ledger/tables/known-purchases.js';
import {
  changeIfKnown,
  changePurchase,
  knownPurchase,
} from '../../ledger/tables/known-purchases.js';
import type { Findings } from '../../writes/judgement.js';
import type { Session } from '../../writes/session.js';
import { findPurchase, type Location } from './lookup.js';

/**
 * What your own records say of a token.
 * @schema tracking
 */
export interface Tracking {
  /** `null`, like `explanation`, unless it is a tracked consumable. */
  status: GoodsStatus | null;
  explanation: string | null;
  /** Whom the token is bound to, by `verify --claim` or `consume-track`. */
  user: string | null;
  boundAt: Date | null;
  reference: string | null;
  deliveredAt: Date | null;
  /** The newer token that took over. */
  replacedBy: string | null;
}

/** `null` if the team has recorded nothing of the token. */
export function toTracking(known: KnownPurchase, now: Date): Tracking | null {
  const { trackedAt, user, boundAt, reference, deliveredAt, replacedBy } = known;
  if (!trackedAt && !user && !replacedBy) return null;
  const status = trackedAt && goodsStatus(known);
  const explanation = trackedAt && explainGoods(known, now);
  return { status, explanation, user, boundAt, reference, deliveredAt, replacedBy };
}

export async function findKnown(session: Session, token: string): Promise<KnownPurchase | null> {
  const ledger = await session.existingLedger();
  return ledger && knownPurchase(ledger, token);
}

/** Reads a purchase, and notes when, so that a slow answer cannot overwrite a newer one. */
export async function observePurchase(session: Session, location: Location): Promise<Observation> {
  const askedAt = Math.floor(session.clock.now());
  return { ...observedNow(session, await findPurchase(session, location)), askedAt };
}

function observedNow(session: Session, purchase: Purchase): Observation {
  return { purchase, at: session.now(), askedAt: Math.floor(session.clock.now()) };
}

export function mergeObservation(session: Session, observation: Observation): PurchaseChange {
  return (known) => observe(known, observation, session.clock.now());
}

/** Changes a token's record atomically. A dry run only works out what it would become. */
export async function changeKnown(
  session: Session,
  name: PurchaseId,
  change: PurchaseChange,
  dryRun: boolean,
): Promise<BeforeAndAfter> {
  if (dryRun) {
    const { packageName, token } = name;
    const before = (await findKnown(session, token)) ?? unknownPurchase(packageName, token);
    return { before, after: change(before) };
  }
  const ledger = await session.ledger();
  return ledger.write((db) => changePurchase(db, ledger.scope, name, change));
}

/** Records what Google said, and then `change`, which sees the record as it is with that. */
export async function recordObservation(
  session: Session,
  observation: Observation,
  dryRun: boolean,
  change: PurchaseChange = (known) => known,
): Promise<BeforeAndAfter> {
  const { packageName, token } = observation.purchase;
  const replaced = replacedToken(observation.purchase);
  if (replaced && !dryRun) {
    const supersede: PurchaseChange = (old) => ({ ...old, replacedBy: token });
    await changeKnown(session, { packageName, token: replaced }, supersede, false);
  }
  const takeIn: PurchaseChange = (known) => change(mergeObservation(session, observation)(known));
  return changeKnown(session, observation.purchase, takeIn, dryRun);
}

/** For a write that finds nothing to do: brings the record up to date, if there is one. */
export async function refreshIfKnown(session: Session, purchase: Purchase): Promise<void> {
  if ((await findKnown(session, purchase.token))?.readAt) {
    await recordObservation(session, observedNow(session, purchase), false);
  }
}

/** Updates the record in the transaction that marks an acknowledge or a consume as done. */
export function finishFindings(
  session: Session,
  purchase: Purchase,
  how: 'acknowledged' | 'consumed',
): Findings {
  const observation = observedNow(session, purchase);
  return {
    alongside: (db, scope) =>
      changeIfKnown(db, scope, purchase.token, (known) => ({
        ...mergeObservation(session, observation)(known),
        acknowledged: true,
        [how]: true,
      })),
  };
}
