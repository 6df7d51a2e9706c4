import { isConsumed, productNames } from '../billing/purchase/purchase.js';
import type { Ref } from '../intake/ref.js';
import { targetOf } from '../intake/ref.js';
import { tookEffect } from '../ledger/tables/operation-record.js';
import { buildWrite } from '../play/api/google-client.js';
import { defineAction } from '../writes/action.js';
import type { JudgedWrite, Judgement } from '../writes/judgement.js';
import type { Session } from '../writes/session.js';
import type { AlreadyDone, Plan } from '../writes/types.js';
import { firstProductId, requireOwned } from './acknowledge.js';
import { readPurchase } from './purchase/lookup.js';
import {
  keyOf,
  locatePurchase,
  purchaseFactsForPreview,
  refusal,
  snapshotOf,
  type PlanInput,
} from './purchase/purchase-write.js';
import { finishFindings, findKnown, refreshIfKnown } from './purchase/tracking.js';

const UNDELIVERED =
  'consume-track has no delivery on record, so consuming it leaves the customer owed.';

export default defineAction<Ref>({
  name: 'consume',
  words: { verb: 'consume', past: 'consumed', noun: 'purchase', use: 'consumption' },
  bucket: 'products',
  givesMoneyBack: false,
  key: 'idempotent',
  askAgain: ({ target }) => [target],
  target: targetOf,
  locate: (session, ref) =>
    locatePurchase(session, ref, { lock: 'finish', intent: 'consume', plan }),
  judge,
});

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
  const known = await findKnown(session, purchase.token);
  const quantities = purchase.items.map(({ quantity }) => quantity ?? 1).join(' + ');
  const { packageName, token } = purchase;
  return {
    request: await buildWrite('products', packageName, ({ purchases }) =>
      purchases.products.consume({ packageName, token, productId: firstProductId(purchase) }),
    ),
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
    accepted: () => finishFindings(session, purchase, 'consumed'),
  };
}

async function judge(session: Session, write: JudgedWrite): Promise<Judgement> {
  const purchase = await readPurchase(session, keyOf(write, 'product'));
  if (!isConsumed(purchase)) return { status: 'not-applied' };
  return { status: 'applied', ...finishFindings(session, purchase, 'consumed') };
}
