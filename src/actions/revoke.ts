import { formatMoney, type Money } from '../billing/money/money.js';
import { isOver } from '../billing/purchase/access.js';
import { hasRefund, isRefunded, splitByRefunds, type Order } from '../billing/purchase/order.js';
import { isPrepaid, productNames, type Item, type Purchase } from '../billing/purchase/purchase.js';
import { refundOnRevoking, type RevokeRefund } from '../billing/purchase/revocation.js';
import type { Ref } from '../intake/ref.js';
import { targetOf } from '../intake/ref.js';
import { tookEffect } from '../ledger/tables/operation-record.js';
import { buildWrite } from '../play/api/google-client.js';
import type { WriteRequest } from '../play/http/request.js';
import { badInput, problemOf } from '../support/errors.js';
import { latest } from '../support/time/time.js';
import { listOf } from '../support/words.js';
import { defineAction } from '../writes/action.js';
import type { JudgedWrite, Judgement } from '../writes/judgement.js';
import type { Session } from '../writes/session.js';
import type { AlreadyDone, Plan } from '../writes/types.js';
import {
  earlierRefundWarnings,
  refundsBeforeRenewal,
  secondPayment,
} from './purchase/latest-order.js';
import { readOrder, readPurchase } from './purchase/lookup.js';
import {
  etagKey,
  keyOf,
  locatePurchase,
  orderFactsForPreview,
  purchaseBefore,
  purchaseFactsForPreview,
  refusal,
  replacementWarnings,
  requirePaid,
  snapshotOf,
  type PlanInput,
} from './purchase/purchase-write.js';
import { isOrderRefund, NOT_ENDED, OWN_RECORDS, recordedRefund } from './purchase/refund-plan.js';
import { judgeRefund, planLatestOrder } from './refund.js';

/** `how` may be left open for a one-time product, which is always refunded in full. */
export default defineAction<{ ref: Ref; how: RevokeRefund | null }>({
  name: 'revoke',
  words: { verb: 'revoke', past: 'revoked', noun: 'purchase', use: 'revocation' },
  bucket: 'subscription-updates',
  givesMoneyBack: true,
  benefitOf: ({ intent }) => ({ money: intent === 'revoke prorated' ? 'estimate' : 'exact' }),
  key: (write) => (isOrderRefund(write) ? write.orderId : etagKey(write)),
  askAgain({ target, intent, expected }) {
    if (typeof expected === 'string') return [target, '--item', expected];
    return [target, '--refund', intent === 'revoke prorated' ? 'prorated' : 'full'];
  },
  target: ({ ref }) => targetOf(ref),
  locate: (session, { ref, how }) =>
    locatePurchase(session, ref, {
      lock: 'money',
      intent: `revoke ${typeof how === 'object' && how ? `item ${how.productId}` : (how ?? 'full')}`,
      plan(input) {
        if (input.purchase.kind === 'product') return planProduct(input, how);
        if (how) return planSubscription(input, how, ref.orderId);
        throw badInput(
          'Revoking a subscription needs a choice of refund.',
          'Add --refund full, --refund prorated, or --item PRODUCT for one add-on.',
        );
      },
    }),
  judge,
});

function planProduct(input: PlanInput, how: RevokeRefund | null) {
  if (how === null || how === 'full') return planLatestOrder(input, true);
  throw refusal('A one-time purchase is refunded whole or not at all.', 'Use --refund full.');
}

async function planSubscription(
  input: PlanInput,
  how: RevokeRefund,
  namedOrderId: string | null,
): Promise<Plan | AlreadyDone> {
  const { session, purchase, history, intent } = input;
  requirePaid(purchase, 'revoke');
  const item = typeof how === 'object' ? findItem(purchase, how.productId) : null;
  const name = item?.productId ?? productNames(purchase);
  const record = history.findLast(
    (earlier) =>
      earlier.action === 'revoke' &&
      tookEffect(earlier) &&
      (item ? earlier.intent === intent : earlier.expected === null),
  );
  const ended = hasEnded(purchase, item?.productId);
  if (record) {
    const warnings = ended ? [] : [NOT_ENDED];
    return {
      alreadyDone: `${name} is revoked.`,
      record,
      warnings,
      details: { accessEnded: ended },
    };
  }

  const covered = item ? [item] : purchase.items.filter(({ entitled }) => entitled);
  const orderIds = new Set(covered.flatMap(({ orderId }) => orderId ?? []));
  if (orderIds.size === 0 && purchase.orderId) orderIds.add(purchase.orderId);
  const found = await Promise.all([...orderIds].map((id) => currentOrder(input, id)));
  const orders = found.filter((order) => order !== null);
  if (ended) return endedBefore(name, purchase, orders);
  if (item) checkItemRevocable(purchase);
  const [refundedBefore] = refundsBeforeRenewal(input, [...orderIds]);
  const standing = orders.find((order) => !isRefunded(order));
  if (refundedBefore && standing && !orderIds.has(namedOrderId ?? '')) {
    throw secondPayment(refundedBefore, standing.orderId);
  }

  const amount = refundOnRevoking(found, how, session.now());
  const prorated = how === 'prorated';
  const refund = describeRefund(amount, prorated);
  const isLast = purchase.items.every((other) => other === item || !other.entitled);
  const warnings = orders
    .filter(isRefunded)
    .map(({ orderId }) => `Order ${orderId} is refunded already, so nothing is left of it.`);
  if (!namedOrderId) warnings.push(...earlierRefundWarnings(input, [...orderIds]));
  if (orders.length < found.length) warnings.push('Google has no record of the latest order.');
  if (namedOrderId && !orderIds.has(namedOrderId)) {
    warnings.push(`The refund comes from the latest payment, not from ${namedOrderId}.`);
  }
  return {
    request: await revokeRequest(purchase, how),
    // A prorated amount shrinks by the minute, so it stays out of what the operator approves.
    summary: `Revoke ${name} and refund ${prorated ? 'the unused time' : refund}`,
    doneSummary: `Google accepted revoking ${name}, with a refund of ${refund}.`,
    orderId: [...orderIds][0] ?? null,
    amount,
    facts: [
      ...purchaseFactsForPreview(purchase),
      ...orders.flatMap(orderFactsForPreview),
      {
        label: 'Refund',
        value: prorated ? `${refund}; Google works out the exact amount` : refund,
      },
    ],
    effects: [
      item && !isLast
        ? `Access to ${name} ends now. The other items go on.`
        : 'Access ends now, and the subscription stops renewing.',
      OWN_RECORDS,
    ],
    undo: 'It cannot be undone.',
    warnings,
    details: { accessEnded: null, amountIsEstimate: prorated },
    before: snapshotOf(purchase),
    expected: item?.productId ?? null,
  };
}

function revokeRequest(purchase: Purchase, how: RevokeRefund): Promise<WriteRequest> {
  const { packageName, token, etag } = purchase;
  const whole = how === 'full' ? { fullRefund: {} } : { proratedRefund: {} };
  const refund = typeof how === 'string' ? whole : { itemBasedRefund: how };
  const revocationContext = { ...refund, ...(etag && { etag }) };
  return buildWrite('subscription-updates', packageName, ({ purchases }) =>
    purchases.subscriptionsv2.revoke({ packageName, token, requestBody: { revocationContext } }),
  );
}

function describeRefund(amount: Money | null, prorated: boolean): string {
  if (!amount) return prorated ? 'the unused time' : 'the latest charge';
  return `${prorated ? 'about ' : ''}${formatMoney(amount)}`;
}

/** With any refund that only the ledger knows of yet. Revoking needs the token, not the order. */
async function currentOrder(
  { session, purchase, history }: PlanInput,
  orderId: string,
): Promise<Order | null> {
  try {
    const order = await readOrder(session, purchase.packageName, orderId);
    if (!recordedRefund(order, history)) return order;
    return { ...order, state: 'refunded', ...splitByRefunds(order.total, 'refunded', []) };
  } catch (error) {
    if (problemOf(error).code === 'not-found') return null;
    throw error;
  }
}

function findItem({ items }: Purchase, productId: string): Item {
  const matching = items.filter((item) => item.productId === productId);
  const item = matching.find(({ entitled }) => entitled) ?? matching[0];
  if (item && !item.upcoming) return item;
  const owned = items.filter(({ entitled }) => entitled).map((other) => other.productId);
  throw refusal(
    `The customer does not own ${productId} in this subscription.`,
    `Its current items: ${listOf(owned) || 'none'}.`,
  );
}

function checkItemRevocable(purchase: Purchase): void {
  const hint = 'Revoke the whole subscription with --refund instead.';
  if (isPrepaid(purchase)) throw refusal('Google cannot revoke one item of a prepaid plan.', hint);
  if (purchase.state === 'grace' || purchase.state === 'on-hold') {
    throw refusal('Google cannot revoke one item while a payment is declined.', hint);
  }
}

function hasEnded(purchase: Purchase, productId?: string): boolean {
  const { entitled, items } = purchase;
  if (!entitled || productId === undefined) return isOver(purchase);
  return !items.some((item) => item.productId === productId && item.entitled);
}

function endedBefore(name: string, purchase: Purchase, orders: Order[]): AlreadyDone {
  const warnings = replacementWarnings(purchase);
  const unrefunded = orders.find((order) => !hasRefund(order) && order.total?.micros !== 0n);
  if (unrefunded) {
    const stands = `${name} has already ended, so there is no access to revoke. Its last payment stands.`;
    throw refusal(
      [stands, ...warnings].join(' '),
      `To give that back: playbill refund ${unrefunded.orderId} --keep-access`,
    );
  }
  const extent = orders.every(isRefunded) ? 'refunded' : 'partly refunded';
  const payment = orders.some(hasRefund)
    ? `its last payment was ${extent}`
    : 'Google shows no payment to refund';
  return { alreadyDone: `${name} has ended, and ${payment}.`, warnings };
}

async function judge(session: Session, write: JudgedWrite): Promise<Judgement> {
  if (isOrderRefund(write)) return judgeRefund(session, write);
  const productId = typeof write.expected === 'string' ? write.expected : undefined;
  const purchase = await readPurchase(session, keyOf(write, 'subscription'));
  if (purchase.state === 'unknown') return { status: 'undecided', why: purchase.explanation };
  const notApplied = { status: 'not-applied', keyNow: purchase.etag } as const;
  if (!hasEnded(purchase, productId)) return notApplied;

  // If it ran out or was replaced meanwhile, only the refund can tell that from a revoke.
  const items = purchaseBefore(write).items.filter(
    (item) => !productId || item.productId === productId,
  );
  const due = latest(items.map(({ expiresAt }) => expiresAt));
  const endedAnyway = !due || due <= session.now() || purchase.cancellation?.by === 'replacement';
  if (endedAnyway && write.orderId && write.amount?.micros !== 0n) {
    const order = await readOrder(session, write.packageName, write.orderId);
    if (!hasRefund(order)) return notApplied;
  }
  const prorated = write.intent === 'revoke prorated';
  return {
    status: 'applied',
    summary: `Revoked ${productId ?? productNames(purchase)} and refunded ${describeRefund(write.amount, prorated)}. Access${productId ? ' to it' : ''} has ended.`,
    details: { accessEnded: true },
  };
}
