import { explainGoods, goodsStatus, productsOf } from '../../billing/purchase/goods.js';
import { quantityToDeliver, quantityToTakeBack } from '../../billing/purchase/goods.js';
import { awaitsAcknowledgement, keptQuantity } from '../../billing/purchase/known-purchase.js';
import type { KnownPurchase } from '../../billing/purchase/known-purchase.js';
import { formatTime } from '../../support/time/time.js';
import { targetOf, type Ref } from '../../intake/ref.js';
import type { PurchaseChange, BeforeAndAfter } from '../../ledger/tables/known-purchases.js';
import { asUnknownOutcome, PlaybillError, problem, problemOf } from '../../support/errors.js';
import type { Problem } from '../../support/errors.js';
import { quoted } from '../../support/words.js';
import { locate, type Location } from '../../actions/purchase/lookup.js';
import type { Session } from '../../writes/session.js';
import {
  changeKnown,
  observePurchase,
  findKnown,
  recordObservation,
  mergeObservation,
} from '../../actions/purchase/tracking.js';
import { refusal } from '../../actions/purchase/purchase-write.js';

/** What the team says about a purchase. Each must agree with what is on record. */
export interface GoodsDetails {
  user: string | null;
  reference: string | null;
  quantity: number | null;
}

/**
 * A tracked consumable.
 * @schema goods
 */
export type Goods = ReturnType<typeof toGoods>;

/** A tracked consumable as it is published. */
export function toGoods(known: KnownPurchase, now: Date) {
  return {
    status: goodsStatus(known),
    explanation: explainGoods(known, now),
    packageName: known.packageName,
    token: known.token,
    orderId: known.orderId,
    productIds: known.productIds,
    user: known.user,
    /** Your own order reference. */
    reference: known.reference,
    /** As bought. */
    quantity: known.quantity,
    refundedQuantity: known.quantity - keptQuantity(known),
    deliveredQuantity: known.deliveredQuantity,
    /** What the customer is still owed. */
    toDeliver: quantityToDeliver(known),
    /** Delivered, then refunded, and not yet taken back. */
    toTakeBack: quantityToTakeBack(known),
    consumed: known.consumed,
    /** When Google refunds it, while it is not acknowledged. */
    acknowledgeBy: awaitsAcknowledgement(known) ? known.acknowledgeBy : null,
    /** @narrow { "$ref": "common.schema.json#/$defs/time" } */
    trackedAt: known.trackedAt,
    deliveredAt: known.deliveredAt,
    /** The operator who recorded the delivery. */
    deliveredBy: known.deliveredBy,
    /** When Google was last asked. */
    readAt: known.readAt,
  };
}

/**
 * A change to the record of a consumable. It has the record's fields too, if there is one.
 * @schema goods-change
 * @narrow { "if": { "properties": { "outcome": { "enum": ["planned", "done", "already-done"] } } },
 *   "then": { "$ref": "goods.schema.json" } }
 */
export interface GoodsChange extends Partial<Goods> {
  target: string;
  /** Exactly one delivery of a token is done; the others are already-done. It is unknown when the ledger may or may not have recorded it. */
  outcome: 'planned' | 'done' | 'already-done' | 'refused' | 'failed' | 'unknown';
  summary: string;
  error: Problem | null;
}

type RecordedChange = Pick<GoodsChange, 'summary'> & { repeat: boolean; known: KnownPurchase };

/** Starts following a consumable. Doing it again changes nothing, but may add what was missing. */
export function track(session: Session, ref: Ref, given: GoodsDetails, dryRun: boolean) {
  return toGoodsChange(session, ref, dryRun, async (location) => {
    const { before, after } = await readAndChange(session, location, dryRun, (known) =>
      withTracking(known, given, session.now()),
    );
    const repeat = before.trackedAt !== null;
    return { known: after, repeat, summary: explainGoods(after, session.now()) };
  });
}

/** Records the delivery. For each token exactly one call is `done`; the rest are repeats. */
export function deliver(session: Session, ref: Ref, given: GoodsDetails, dryRun: boolean) {
  let recordedAt: Date | null = null;
  const handOver: PurchaseChange = (stored) => {
    const known = withTracking(stored, given, session.now());
    if (known.deliveredAt) return known;
    const deliveredQuantity = quantityToDeliver(known);
    if (deliveredQuantity === 0) throw nothingToDeliver(known);
    const deliveredBy = session.operator;
    recordedAt = session.now();
    return { ...known, deliveredAt: recordedAt, deliveredBy, deliveredQuantity };
  };
  const explainDoubt = (error: unknown): never => {
    if (!recordedAt) throw asUnknownOutcome(error);
    throw asUnknownOutcome(
      error,
      `Hand nothing over yet. When the ledger is back, run the same command again. If it then says that ${session.operator} delivered at ${formatTime(recordedAt)} (deliveredAt ${recordedAt.toISOString()}), that is this call's record, and the customer is still owed the goods.`,
    );
  };
  return toGoodsChange(session, ref, dryRun, async (location) => {
    // A repeat is answered by the ledger alone, so also while Google is down.
    const { before, after } = (await findKnown(session, location.token))?.deliveredAt
      ? await changeKnown(session, location, handOver, dryRun)
      : await readAndChange(session, location, dryRun, handOver).catch(explainDoubt);
    const goods = `${after.deliveredQuantity} × ${productsOf(after)}`;
    const summary = before.deliveredAt
      ? `${goods} was delivered at ${formatTime(before.deliveredAt)} (${before.deliveredBy ?? ''}). Do not deliver it again.`
      : `${dryRun ? 'Record' : 'Recorded'} the delivery of ${goods}.`;
    return { known: after, repeat: before.deliveredAt !== null, summary };
  });
}

/** Records that refunded goods were taken back from the customer. */
export function takeBack(session: Session, ref: Ref, units: number | null, dryRun: boolean) {
  return toGoodsChange(session, ref, dryRun, async (location) => {
    await requireTracked(session, location.token);
    const { before, after } = await changeKnown(
      session,
      location,
      (known) => {
        const due = quantityToTakeBack(known);
        if (due === 0 ? known.takenBackQuantity === 0 : (units ?? due) > due) {
          const hint = 'If Google has refunded more since, run playbill consume-track sync first.';
          throw refusal(
            `There ${due > 1 ? 'are' : 'is'} ${due > 0 ? `only ${due}` : 'nothing'} to take back.`,
            hint,
          );
        }
        return {
          ...known,
          takenBackQuantity: known.takenBackQuantity + Math.min(units ?? due, due),
        };
      },
      dryRun,
    ).catch((error: unknown) => {
      throw asUnknownOutcome(
        error,
        'See toTakeBack in playbill consume-track list before you repeat it.',
      );
    });
    const taken = after.takenBackQuantity - before.takenBackQuantity;
    const goods = `${taken || after.takenBackQuantity} × ${productsOf(after)}`;
    const summary =
      taken === 0
        ? `${goods} was taken back.`
        : `${dryRun ? 'Record' : 'Recorded'} that ${goods} was taken back.`;
    return { known: after, repeat: taken === 0, summary };
  });
}

export async function requireTracked(session: Session, token: string): Promise<KnownPurchase> {
  const known = await findKnown(session, token);
  if (known?.trackedAt) return known;
  throw new PlaybillError('not-found', 'This purchase is not tracked.', {
    hint: 'Start with playbill consume-track add.',
  });
}

/** What Google said is kept even when `change` refuses. */
async function readAndChange(
  session: Session,
  location: Location,
  dryRun: boolean,
  change: PurchaseChange,
): Promise<BeforeAndAfter> {
  const observation = await observePurchase(session, {
    ...location,
    kindHint: location.kindHint ?? 'product',
  });
  try {
    return await recordObservation(session, observation, dryRun, change);
  } catch (error) {
    if (problemOf(error).code === 'refused') {
      await changeKnown(session, location, mergeObservation(session, observation), dryRun);
    }
    throw error;
  }
}

export function withTracking(known: KnownPurchase, given: GoodsDetails, now: Date): KnownPurchase {
  if (known.kind !== 'product') {
    const message = `${productsOf(known)} is a subscription, and only consumables are tracked.`;
    throw refusal(message, 'Bind a subscription to its user with playbill verify --claim.');
  }
  for (const field of ['user', 'reference'] as const) {
    const stored = known[field];
    const stated = given[field];
    if (stored === null || stated === null || stored === stated) continue;
    throw refusal(
      `This purchase is on record for ${field} ${quoted(stored)}, not ${quoted(stated)}.`,
      'One token pays for one order of one user, so this may be a replay. Deliver nothing for it.',
    );
  }
  if (given.quantity !== null && ![known.quantity, keptQuantity(known)].includes(given.quantity)) {
    const message = `Google sold ${known.quantity} × ${productsOf(known)}, not ${given.quantity}.`;
    throw refusal(message, "Leave out --quantity to go by Google's.");
  }
  const user = known.user ?? given.user;
  return {
    ...known,
    user,
    boundAt: known.boundAt ?? (user === null ? null : now),
    reference: known.reference ?? given.reference,
    trackedAt: known.trackedAt ?? now,
  };
}

function nothingToDeliver(known: KnownPurchase): PlaybillError {
  return goodsStatus(known) === 'pending'
    ? refusal(
        'The payment is still pending, so there is nothing to deliver.',
        'Wait until it is paid.',
      )
    : refusal(
        `The purchase was ${goodsStatus(known)}, so there is nothing to deliver.`,
        'If the customer has the goods already, take them back.',
      );
}

async function toGoodsChange(
  session: Session,
  ref: Ref,
  dryRun: boolean,
  act: (location: Location) => Promise<RecordedChange>,
): Promise<GoodsChange> {
  const target = targetOf(ref);
  try {
    const { known, repeat, summary } = await act(await locate(session, ref));
    const outcome = repeat ? 'already-done' : dryRun ? 'planned' : 'done';
    return { target, outcome, summary, ...toGoods(known, session.now()), error: null };
  } catch (error) {
    const found = problemOf(asUnknownOutcome(error));
    const outcome =
      found.code === 'unknown-outcome'
        ? 'unknown'
        : found.code === 'refused'
          ? 'refused'
          : 'failed';
    return { target, outcome, summary: found.message, error: found };
  }
}

/** For a script that goes by the exit code alone. */
export function failingOnRepeat(change: GoodsChange): GoodsChange {
  if (change.outcome !== 'already-done') return change;
  return { ...change, error: problem('refused', change.summary) };
}
