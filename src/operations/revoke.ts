import { minorDigits } from '../billing/currencies.js';
import { formatMoney, type Money } from '../billing/money.js';
import { isRefunded, type Order } from '../billing/order.js';
import { isPrepaid, productNames, type Item, type Purchase } from '../billing/purchase.js';
import { between, latest } from '../billing/time.js';
import type { Ref } from '../intake/ref.js';
import { tookEffect } from '../ledger/operation-record.js';
import { revokeRequest, type RevokeRefund } from '../play/purchases.js';
import { badInput } from '../support/errors.js';
import { listOf } from '../support/words.js';
import { readOrder, readPurchase } from './lookup.js';
import { keyOf, purchaseFactsForPreview, purchaseWrite, refusal } from './purchase-write.js';
import { requirePaid, snapshotOf, stateBefore, type PlanInput } from './purchase-write.js';
import { judgeRefund, orderFactsForPreview, OWN_RECORDS, planLatestOrder } from './refund.js';
import type { AlreadyDone, Judge, Plan, Write } from './write/types.js';

/** `how` may be left open for a one-time product, which is always refunded in full. */
export function revoke(ref: Ref, how: RevokeRefund | null): Write {
  return purchaseWrite(ref, {
    action: 'revoke',
    family: 'money',
    intent: `revoke ${typeof how === 'object' && how ? `item ${how.productId}` : (how ?? 'full')}`,
    plan(input) {
      if (input.purchase.kind === 'product') return planProduct(input, how);
      if (how) return planSubscription(input, how, ref.orderId);
      throw badInput(
        'Revoking a subscription needs a choice of refund.',
        'Add --refund full, --refund prorated, or --item PRODUCT for one add-on.',
      );
    },
  });
}

function planProduct(input: PlanInput, how: RevokeRefund | null) {
  if (how === null || how === 'full') return planLatestOrder(input, true);
  throw refusal('A one-time purchase is refunded whole or not at all.', 'Use --refund full.');
}

async function planSubscription(
  { session, purchase, history, intent }: PlanInput,
  how: RevokeRefund,
  namedOrderId: string | null,
): Promise<Plan | AlreadyDone> {
  requirePaid(purchase, 'revoke');
  const item = typeof how === 'object' ? findItem(purchase, how.productId) : null;
  const name = item?.productId ?? productNames(purchase);
  const record = history.findLast(
    (earlier) =>
      earlier.action === 'revoke' &&
      tookEffect(earlier) &&
      (item ? earlier.intent === intent : earlier.expected === null),
  );
  if (record) return { alreadyDone: `${name} is revoked.`, record };

  const covered = item ? [item] : purchase.items.filter(({ entitled }) => entitled);
  const orderIds = new Set(covered.flatMap(({ orderId }) => orderId ?? []));
  if (orderIds.size === 0 && purchase.orderId) orderIds.add(purchase.orderId);
  const orders = await Promise.all(
    [...orderIds].map((id) => readOrder(session, purchase.packageName, id)),
  );
  if (hasEnded(purchase, item?.productId)) return endedBefore(name, orders);
  if (item) checkItemRevocable(purchase);

  const amount = sum(orders.map((order) => refundFrom(order, how, session.now())));
  const estimate = how === 'prorated' ? 'about ' : '';
  const refund = amount ? `${estimate}${formatMoney(amount)}` : 'the latest charge';
  const isLast = purchase.items.every((other) => other === item || !other.entitled);
  const named = namedOrderId && !orderIds.has(namedOrderId);
  return {
    request: revokeRequest(purchase, how),
    // A prorated amount shrinks by the minute, so it stays out of what the operator approves.
    summary: `Revoke ${name} and refund ${how === 'prorated' ? 'the unused time' : refund}`,
    doneSummary: `Google accepted revoking ${name}, with a refund of ${refund}.`,
    orderId: orders[0]?.orderId ?? null,
    amount,
    isRefund: true,
    facts: [
      ...purchaseFactsForPreview(purchase),
      ...orders.flatMap(orderFactsForPreview),
      {
        label: 'Refund',
        value: estimate ? `${refund}; Google works out the exact amount` : refund,
      },
    ],
    effects: [
      item && !isLast
        ? `Access to ${name} ends now. The other items go on.`
        : 'Access ends now, and the subscription stops renewing.',
      OWN_RECORDS,
    ],
    undo: 'It cannot be undone.',
    warnings: named ? [`The refund comes from the latest payment, not from ${namedOrderId}.`] : [],
    details: { accessEnded: null, amountIsEstimate: how === 'prorated' },
    before: snapshotOf(purchase),
    expected: item?.productId ?? null,
  };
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

function hasEnded({ state, entitled, items }: Purchase, productId?: string): boolean {
  if (!entitled) return state === 'expired' || state === 'canceled';
  return (
    productId !== undefined && !items.some((item) => item.productId === productId && item.entitled)
  );
}

function endedBefore(name: string, orders: Order[]): AlreadyDone {
  const unrefunded = orders.find(
    (order) => !isRefunded(order) && !order.refunded?.micros && order.total?.micros,
  );
  if (!unrefunded) return { alreadyDone: `${name} has ended, and its last payment was refunded.` };
  throw refusal(
    `${name} has already ended, so there is no access to revoke. Its last payment stands.`,
    `To give that back: playbill refund ${unrefunded.orderId} --keep-access`,
  );
}

function refundFrom({ remaining, items }: Order, how: RevokeRefund, now: Date): Money | null {
  if (how === 'full' || !remaining) return remaining;
  if (how !== 'prorated') {
    return items.find(({ productId }) => productId === how.productId)?.total ?? null;
  }
  const { periodStart, periodEnd } = items[0] ?? {};
  if (!periodStart || !periodEnd || periodEnd <= periodStart) return null;
  const period = between(periodStart, periodEnd);
  const unused = Math.min(Math.max(between(now, periodEnd), 0), period);
  const minorUnit = 10n ** BigInt(6 - (minorDigits(remaining.currency) ?? 2));
  const micros = (remaining.micros * BigInt(unused)) / BigInt(period);
  return { ...remaining, micros: ((micros + minorUnit / 2n) / minorUnit) * minorUnit };
}

function sum(amounts: (Money | null)[]): Money | null {
  const [first = null, ...rest] = amounts;
  return rest.reduce(
    (total, next) =>
      total && next?.currency === total.currency
        ? { ...total, micros: total.micros + next.micros }
        : null,
    first,
  );
}

export const judgeRevoke: Judge = async (session, write) => {
  if (write.request.path.includes('/orders/')) return judgeRefund(session, write);
  const productId = typeof write.expected === 'string' ? write.expected : undefined;
  const purchase = await readPurchase(session, keyOf(write));
  if (purchase.state === 'unknown') return { status: 'undecided', why: purchase.explanation };
  if (!hasEnded(purchase, productId)) return { status: 'not-applied' };

  // Had it been due to end by now anyway, only the refund can tell the two apart.
  const items = stateBefore(write).items.filter(
    (item) => !productId || item.productId === productId,
  );
  const due = latest(items.map(({ expiresAt }) => expiresAt));
  if ((!due || due <= session.now()) && write.orderId && write.amount?.micros) {
    const order = await readOrder(session, write.packageName, write.orderId);
    if (!order.refunded?.micros) return { status: 'not-applied' };
  }
  const refund = write.amount ? formatMoney(write.amount) : 'the latest charge';
  const about = JSON.stringify(write.request.body).includes('proratedRefund') ? 'about ' : '';
  return {
    status: 'applied',
    summary: `Revoked ${productId ?? productNames(purchase)} and refunded ${about}${refund}. Access has ended.`,
    details: { accessEnded: true },
  };
};
