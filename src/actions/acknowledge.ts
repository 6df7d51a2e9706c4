import { assess } from '../billing/purchase/access.js';
import { productNames, type Purchase } from '../billing/purchase/purchase.js';
import type { Ref } from '../intake/ref.js';
import { targetOf } from '../intake/ref.js';
import { tookEffect } from '../ledger/tables/operation-record.js';
import { buildWrite } from '../play/api/google-client.js';
import type { WriteRequest } from '../play/http/request.js';
import { formatTime } from '../support/time/time.js';
import { defineAction } from '../writes/action.js';
import type { JudgedWrite, Judgement } from '../writes/judgement.js';
import type { Session } from '../writes/session.js';
import type { AlreadyDone, Plan, WriteResult } from '../writes/types.js';
import { readPurchase } from './purchase/lookup.js';
import {
  locatePurchase,
  purchaseBefore,
  purchaseFactsForPreview,
  refusal,
  requirePaid,
  snapshotOf,
  type PlanInput,
} from './purchase/purchase-write.js';
import { finishFindings, refreshIfKnown } from './purchase/tracking.js';

export default defineAction<Ref>({
  name: 'acknowledge',
  words: { verb: 'acknowledge', past: 'acknowledged', noun: 'purchase', use: 'acknowledgement' },
  bucket: 'subscriptions',
  givesMoneyBack: false,
  key: 'idempotent',
  askAgain: ({ target }) => [target],
  target: targetOf,
  locate: (session, ref) =>
    locatePurchase(session, ref, { lock: 'finish', intent: 'acknowledge', plan }),
  judge,
});

async function plan(input: PlanInput): Promise<Plan | AlreadyDone> {
  const { session, purchase, history, options } = input;
  const name = productNames(purchase);
  if (!purchase.needsAcknowledgement && !options.dryRun) await refreshIfKnown(session, purchase);
  requireOwned(purchase, 'acknowledge');
  const record = history.findLast(tookEffect);
  if (purchase.acknowledged || record) return { alreadyDone: `${name} is acknowledged.`, record };
  if (purchase.state === 'expired') {
    throw refusal(
      'The subscription has ended, so it can no longer be acknowledged.',
      'If Google refunded it for that reason, the customer has to buy it again.',
    );
  }
  const { acknowledgeBy, previous } = purchase;
  const facts = purchaseFactsForPreview(purchase);
  if (acknowledgeBy) facts.push({ label: 'Deadline', value: formatTime(acknowledgeBy) });
  if (previous?.accountId) facts.push({ label: 'Previous account', value: previous.accountId });
  if (previous?.token) facts.push({ label: 'Previous token', value: previous.token });
  return {
    request: await acknowledgeRequest(purchase),
    summary: `Acknowledge ${name}`,
    doneSummary: `Acknowledged ${name}, so Google will not refund it automatically.`,
    orderId: purchase.orderId,
    amount: null,
    facts,
    effects: [
      'Google keeps the payment instead of refunding it. Be sure the customer got what they bought.',
      ...(previous ? ['Google erases the link to the previous account. The ledger keeps it.'] : []),
    ],
    undo: 'It cannot be undone, but the purchase can still be refunded.',
    warnings: [],
    details: { previous },
    before: snapshotOf(purchase),
    expected: null,
    repeatAfterConflict: true,
    accepted: () => finishFindings(session, purchase, 'acknowledged'),
  };
}

/** Google has no v2 form of this call, and it wants the purchase's first product in the path. */
function acknowledgeRequest(purchase: Purchase): Promise<WriteRequest> {
  const { kind, packageName, token } = purchase;
  const id = firstProductId(purchase);
  const call = { packageName, token, requestBody: {} };
  return kind === 'subscription'
    ? buildWrite('subscriptions', packageName, ({ purchases }) =>
        purchases.subscriptions.acknowledge({ ...call, subscriptionId: id }),
      )
    : buildWrite('products', packageName, ({ purchases }) =>
        purchases.products.acknowledge({ ...call, productId: id }),
      );
}

/** A purchase that was read before `write`, as it stands after it. */
export function afterAcknowledging(purchase: Purchase, write: WriteResult | null, now: Date) {
  const tookPlace = write?.outcome === 'done' || write?.outcome === 'already-done';
  return tookPlace ? assess({ ...purchase, acknowledged: true }, now) : purchase;
}

export function requireOwned(purchase: Purchase, doing: string): void {
  requirePaid(purchase, doing);
  if (purchase.kind === 'product' && purchase.state === 'canceled') {
    throw refusal(
      `The purchase was refunded or cancelled, so there is nothing to ${doing}.`,
      'The customer no longer owns it and has to buy it again.',
    );
  }
}

/** Google accepts only the first product of a purchase that has several. */
export function firstProductId({ items }: Purchase): string {
  const [first] = items;
  if (first) return first.productId;
  throw refusal('Google lists no product in this purchase.', 'Check it in Play Console.');
}

async function judge(session: Session, write: JudgedWrite): Promise<Judgement> {
  const purchase = await readPurchase(session, purchaseBefore(write));
  if (!purchase.acknowledged) return { status: 'not-applied' };
  return { status: 'applied', ...finishFindings(session, purchase, 'acknowledged') };
}
