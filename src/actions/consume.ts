import { isConsumed, productNames } from '../billing/purchase/purchase.js';
import type { Ref } from '../intake/ref.js';
import { tookEffect } from '../ledger/tables/operation-record.js';
import { consumeRequest } from '../play/api/purchases.js';
import { firstProductId, requireOwned } from './acknowledge.js';
import { readPurchase } from './purchase/lookup.js';
import {
  keyOf,
  purchaseFactsForPreview,
  purchaseWrite,
  refusal,
} from './purchase/purchase-write.js';
import { snapshotOf, type PlanInput } from './purchase/purchase-write.js';
import { finished, recall, refreshIfKnown } from './purchase/tracking.js';
import type { AlreadyDone, Judge, Plan, Write } from '../writes/types.js';

const UNDELIVERED =
  'consume-track has no delivery on record, so consuming it leaves the customer owed.';

export function consume(ref: Ref): Write {
  return purchaseWrite(ref, { action: 'consume', family: 'finish', intent: 'consume', plan });
}

async function plan(input: PlanInput): Promise<Plan | AlreadyDone> {
  const { session, purchase, history, options } = input;
  const name = productNames(purchase);
  if (purchase.kind === 'subscription') {
    throw refusal(
      `${name} is a subscription, and only one-time products can be consumed.`,
      'To finish a subscription purchase, use playbill acknowledge.',
    );
  }
  const nothingToDo = !purchase.entitled || isConsumed(purchase);
  if (nothingToDo && !options.dryRun) await refreshIfKnown(session, purchase);
  requireOwned(purchase, 'consume');
  const record = history.findLast((earlier) => earlier.action === 'consume' && tookEffect(earlier));
  if (isConsumed(purchase) || record) return { alreadyDone: `${name} is consumed.`, record };
  const known = await recall(session, purchase.token);
  const quantities = purchase.items.map(({ quantity }) => quantity ?? 1).join(' + ');
  return {
    request: consumeRequest(purchase, firstProductId(purchase)),
    summary: `Consume ${name}`,
    doneSummary: `Consumed ${name}. The customer can buy it again.`,
    orderId: purchase.orderId,
    amount: null,
    facts: [...purchaseFactsForPreview(purchase), { label: 'Quantity', value: quantities }],
    effects: [
      'The app stops seeing it as owned, so deliver it first. Never consume a permanent unlock.',
      ...(purchase.acknowledged ? [] : ['It is acknowledged as well.']),
    ],
    undo: 'It cannot be undone.',
    warnings: known?.trackedAt && !known.deliveredAt ? [UNDELIVERED] : [],
    before: snapshotOf(purchase),
    expected: null,
    repeatAfterConflict: true,
    accepted: () => finished(session, purchase, 'consumed'),
  };
}

export const judgeConsume: Judge = async (session, write) => {
  const purchase = await readPurchase(session, keyOf(write));
  if (!isConsumed(purchase)) return { status: 'not-applied' };
  return { status: 'applied', ...finished(session, purchase, 'consumed') };
};
