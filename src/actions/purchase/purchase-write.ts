import { formatMoney } from '../../billing/money/money.js';
import type { Order } from '../../billing/purchase/order.js';
import type { PurchaseKind } from '../../billing/purchase/purchase.js';
import {
  productNames,
  type Purchase,
  type PurchaseFacts,
} from '../../billing/purchase/purchase.js';
import { type Ref } from '../../intake/ref.js';
import type { OperationRecord } from '../../ledger/tables/operation-record.js';
import { kindOfReply, purchaseFacts, type PurchaseKey } from '../../play/api/purchases.js';
import { PlaybillError } from '../../support/errors.js';
import { isObject, type JsonObject } from '../../support/json.js';
import { between, DAY, formatTime } from '../../support/time/time.js';
import type { JudgedWrite, KeyedWrite } from '../../writes/judgement.js';
import type { Session } from '../../writes/session.js';
import type { AlreadyDone, LocatedWrite, Plan, Preview, WriteOptions } from '../../writes/types.js';
import { findPurchase, locate } from './lookup.js';
import { indexPurchase } from './user-index.js';

export interface PlanInput {
  session: Session;
  purchase: Purchase;
  history: readonly OperationRecord[];
  options: WriteOptions;
  intent: string;
}

interface PurchaseWrite {
  /** Actions with the same lock take turns on a purchase. Ledgers store it, as they do `intent`. */
  lock: string;
  intent: string;
  plan: (input: PlanInput) => Plan | AlreadyDone | Promise<Plan | AlreadyDone>;
}

/** For a write whose plan starts by reading the purchase behind a REF. */
export async function locatePurchase(
  session: Session,
  ref: Ref,
  { lock, intent, plan }: PurchaseWrite,
): Promise<LocatedWrite> {
  const location = await locate(session, ref);
  return {
    packageName: location.packageName,
    token: location.token,
    lock: `${lock}:${location.token}`,
    intent,
    async plan(history, options) {
      const purchase = await findPurchase(session, location);
      if (!options.dryRun) await indexPurchase(session, purchase);
      const planned = await plan({ session, purchase, history, options, intent });
      return 'alreadyDone' in planned ? planned : { ...planned, test: purchase.test };
    },
  };
}

/** Long enough for a monthly plan to have renewed, a deferred one too. */
const RESUME_WINDOW = 45 * DAY;

export function isRecent(
  { session }: Pick<PlanInput, 'session'>,
  record: OperationRecord,
): boolean {
  return between(record.createdAt, session.now()) < RESUME_WINDOW;
}

/**
 * Whether this may be a rerun of the command that made `record`: a file is run again to finish it,
 * and so is a command that ended without knowing its outcome.
 */
export function mayBeRerun(
  { session, options }: Pick<PlanInput, 'session' | 'options'>,
  record: OperationRecord,
): boolean {
  const bothInBulk = record.batchId !== null && options.batchId !== null;
  return isRecent({ session }, record) && (record.unreported || bothInBulk);
}

/** The key of a request that carries the subscription's etag, in its body or in a context there. */
export function etagKey({ request: { body } }: KeyedWrite): string | null {
  const holders = isObject(body) ? [body, ...Object.values(body)] : [];
  const etags = holders.map((holder) => (isObject(holder) ? holder.etag : null));
  return etags.find((etag) => typeof etag === 'string') ?? null;
}

export function refusal(message: string, hint: string): PlaybillError {
  return new PlaybillError('refused', message, { hint });
}

/** Refuses what has not been paid for, or whose state playbill cannot judge. */
export function requirePaid({ state, googleState }: Purchase, doing: string): void {
  if (state === 'pending') {
    const hint = 'Wait until the customer has paid, then inspect it again.';
    throw refusal(`The payment is still pending, so there is nothing to ${doing}.`, hint);
  }
  if (state === 'pending-canceled') {
    const hint = 'Inspect it: a linked purchase may be the one you want.';
    throw refusal(`The payment was abandoned, so there is nothing to ${doing}.`, hint);
  }
  if (state === 'unknown') {
    const message = `Google reports ${googleState ?? 'no state'}, which playbill cannot interpret.`;
    throw refusal(message, 'Check the purchase in Play Console, or upgrade playbill.');
  }
}

export function purchaseFactsForPreview(purchase: Purchase): Preview['facts'] {
  const { packageName, kind, state, test } = purchase;
  const traits = [kind, state, ...(test ? ['test purchase'] : [])].join(', ');
  return [
    { label: 'App', value: packageName },
    { label: 'Purchase', value: `${productNames(purchase)} (${traits})` },
  ];
}

export function orderFactsForPreview(order: Order): Preview['facts'] {
  const { orderId, renewal, createdAt, total, tax, refunded } = order;
  const withTax = tax?.micros ? `, including ${formatMoney(tax)} tax` : '';
  return [
    { label: 'Order', value: `${orderId}${renewal > 0 ? ` (renewal ${renewal})` : ''}` },
    { label: 'Date', value: createdAt ? formatTime(createdAt) : 'unknown' },
    { label: 'Paid', value: total ? `${formatMoney(total)}${withTax}` : 'unknown' },
    ...(refunded?.micros ? [{ label: 'Refunded so far', value: formatMoney(refunded) }] : []),
  ];
}

/** A write on a replaced token leaves the customer's present subscription as it is. */
export function replacementWarnings({ cancellation }: Purchase): string[] {
  return cancellation?.by === 'replacement'
    ? ['A plan change replaced this purchase. The newer one has its own token and may still renew.']
    : [];
}

/** Google's reply without the customer's name and address, which the ledger has no need of. */
export function snapshotOf({ raw }: PurchaseFacts): JsonObject {
  return Object.fromEntries(
    Object.entries(raw).filter(([key]) => key !== 'subscribeWithGoogleInfo'),
  );
}

/** The purchase that a recorded write was about. */
export function keyOf({ packageName, token }: JudgedWrite, kind: PurchaseKind): PurchaseKey {
  return { kind, packageName, token: token ?? '' };
}

/** The purchase as it stood when a recorded write was planned. */
export function purchaseBefore(write: JudgedWrite): PurchaseFacts {
  const raw = isObject(write.before) ? write.before : {};
  return purchaseFacts(keyOf(write, kindOfReply(raw)), raw);
}
