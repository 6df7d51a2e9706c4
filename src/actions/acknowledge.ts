import { assess } from '../billing/purchase/access.js';
import { productNames, type Purchase } from '../billing/purchase/purchase.js';
import { formatTime } from '../support/time/time.js';
import type { Ref } from '../intake/ref.js';
import { tookEffect } from '../ledger/tables/operation-record.js';
import { acknowledgeRequest } from '../play/api/purchases.js';
import { readPurchase } from './purchase/lookup.js';
import {
  keyOf,
  purchaseFactsForPreview,
  purchaseWrite,
  refusal,
} from './purchase/purchase-write.js';
import { requirePaid, snapshotOf, type PlanInput } from './purchase/purchase-write.js';
import { finished, refreshIfKnown } from './purchase/tracking.js';
import type { AlreadyDone, Judge, Plan, Write, WriteResult } from '../writes/types.js';

export function acknowledge(ref: Ref): Write {
  return purchaseWrite(ref, {
    action: 'acknowledge',
    family: 'finish',
    intent: 'acknowledge',
    plan,
  });
}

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
    request: acknowledgeRequest(purchase, firstProductId(purchase)),
    summary: `Acknowledge ${name}`,
    doneSummary: `Acknowledged ${name}. Google will not refund it for want of that.`,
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
    accepted: () => finished(session, purchase, 'acknowledged'),
  };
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

export const judgeAcknowledge: Judge = async (session, write) => {
  const purchase = await readPurchase(session, keyOf(write));
  if (!purchase.acknowledged) return { status: 'not-applied' };
  return { status: 'applied', ...finished(session, purchase, 'acknowledged') };
};
