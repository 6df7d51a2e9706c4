import { formatMoney } from '../billing/money.js';
import { isRefunded, isTooOldToRefund, type Order } from '../billing/order.js';
import type { Purchase } from '../billing/purchase.js';
import { formatDay, formatTime } from '../billing/time.js';
import { targetOf, type Ref } from '../intake/ref.js';
import { tookEffect, type OperationRecord } from '../ledger/operation-record.js';
import { refundRequest } from '../play/orders.js';
import { problemOf } from '../support/errors.js';
import { isObject } from '../support/json.js';
import { findPurchase, locationOf, readOrder } from './lookup.js';
import { purchaseFactsForPreview, purchaseWrite, refusal, requirePaid } from './purchase-write.js';
import { resumesBulkRun, type PlanInput } from './purchase-write.js';
import { packageFor, type Session } from './session.js';
import type { AlreadyDone, Findings, Judge, Plan, Preview, Write } from './write/types.js';

export const OWN_RECORDS =
  "Only Google's side changes: take back consumed goods, and update your own records, yourself.";

/** A token means its latest paid order. */
export function refund(ref: Ref, revoke: boolean): Write {
  const intent = `refund ${ref.token ? 'latest' : targetOf(ref)}${revoke ? ' and revoke' : ''}`;
  if (ref.token) {
    const plan = (input: PlanInput) => findResumed(input) ?? planLatestOrder(input, revoke);
    return purchaseWrite(ref, { action: 'refund', family: 'money', intent, plan });
  }
  return {
    action: 'refund',
    target: targetOf(ref),
    async locate(session) {
      const read = () => readOrder(session, packageFor(session, ref.packageName), targetOf(ref));
      const located = await read();
      let unused: Order | null = located;
      return {
        packageName: located.packageName,
        token: located.token,
        lock: `money:${located.token ?? located.orderId}`,
        intent,
        async plan(history) {
          const order = (history.length === 0 ? unused : null) ?? (await read());
          unused = null;
          const [purchase, warnings] = await purchaseBehind(session, order, revoke);
          return planRefund(session, { order, purchase, revoke, history, warnings });
        },
      };
    },
  };
}

/** Running a file again must not refund the renewal that has become "latest" in the meantime. */
function findResumed(input: PlanInput): AlreadyDone | null {
  const { purchase, history, intent } = input;
  const record = history.findLast((earlier) => earlier.intent === intent && tookEffect(earlier));
  if (!record || record.orderId === purchase.orderId || !resumesBulkRun(input, record)) return null;
  return {
    alreadyDone: `Order ${record.orderId ?? ''} was refunded in an earlier bulk run.`,
    record,
    warnings: [
      `It has renewed since. To refund that too, name its order: ${purchase.orderId ?? ''}`,
    ],
  };
}

export async function planLatestOrder(
  { session, purchase, history }: PlanInput,
  revoke: boolean,
): Promise<Plan | AlreadyDone> {
  requirePaid(purchase, 'refund');
  if (!purchase.orderId) {
    throw refusal(
      `This purchase has no paid order${purchase.promo ? ': it came from a promo code' : ''}.`,
      'Nothing was charged, so there is nothing to refund.',
    );
  }
  const order = await readOrder(session, purchase.packageName, purchase.orderId);
  return planRefund(session, { order, purchase, revoke, history, warnings: [] });
}

/** An order can be refunded long after Google has dropped its token. Revoking needs the token. */
async function purchaseBehind(
  session: Session,
  order: Order,
  revoke: boolean,
): Promise<[Purchase | null, warnings: string[]]> {
  if (order.kind === 'paid-app' || !order.token) return [null, []];
  try {
    return [await findPurchase(session, locationOf(order)), []];
  } catch (error) {
    const { code, message } = problemOf(error);
    if (code === 'gone' && revoke && !isRefunded(order)) {
      throw refusal(`There is no access left to revoke. ${message}`, 'Use --keep-access instead.');
    }
    if (code === 'gone') return [null, []];
    if (revoke || code === 'interrupted') throw error;
    return [null, [`The purchase could not be read, so it may still renew. ${message}`]];
  }
}

interface RefundCase {
  order: Order;
  purchase: Purchase | null;
  revoke: boolean;
  history: readonly OperationRecord[];
  warnings: string[];
}

function planRefund(session: Session, refundCase: RefundCase): Plan | AlreadyDone {
  const { order, purchase, revoke, warnings } = refundCase;
  const { orderId, packageName, remaining } = order;
  const done = findEarlierRefund(refundCase);
  if (done) return done;
  checkRefundable(refundCase, session.now());

  const what = `${remaining ? formatMoney(remaining) : 'all'} of order ${orderId}`;
  const renews = !revoke && purchase?.autoRenewing;
  if (purchase?.orderId && purchase.kind === 'subscription' && purchase.orderId !== orderId) {
    warnings.push(`This is not the latest payment. That is ${purchase.orderId}.`);
  }
  if (renews) warnings.push('The subscription will keep renewing until it is cancelled.');
  return {
    request: refundRequest(packageName, orderId, revoke),
    summary: `Refund ${what}${revoke ? ' and end access' : ''}`,
    doneSummary: `Refunded ${what}.${revoke ? '' : ' Access is unchanged.'}`,
    orderId,
    amount: remaining,
    isRefund: true,
    facts: [
      ...(purchase ? purchaseFactsForPreview(purchase) : [{ label: 'App', value: packageName }]),
      ...orderFactsForPreview(order),
    ],
    effects: revoke
      ? ['The customer gets the money back, and access ends now.', OWN_RECORDS]
      : ['The customer gets the money back, and access stays as it is.'],
    undo: 'It cannot be undone.',
    warnings,
    details: { revoke, accessEnded: revoke ? null : false },
    before: { ...order.raw, buyerAddress: null },
    expected: { revoke },
  };
}

function findEarlierRefund({ order, purchase, revoke, history }: RefundCase): AlreadyDone | null {
  const { orderId } = order;
  const record = history.findLast(
    (earlier) =>
      earlier.request.path.includes('/orders/') &&
      earlier.orderId === orderId &&
      tookEffect(earlier),
  );
  if (!isRefunded(order) && !record) return null;
  const alreadyDone = `Order ${orderId} is refunded.`;
  const accessEnded = purchase?.entitled === false;
  if (!revoke || !purchase || accessEnded) {
    return {
      alreadyDone,
      record,
      orderId,
      details: { revoke, accessEnded: purchase && accessEnded },
    };
  }
  if (record && isObject(record.expected) && record.expected.revoke) {
    return {
      alreadyDone,
      record,
      orderId,
      details: { revoke, accessEnded },
      warnings: [STILL_HAS_ACCESS],
    };
  }
  throw refusal(
    `Order ${orderId} is already refunded, and the customer still has access.`,
    purchase.kind === 'subscription'
      ? 'Google cannot refund it twice. Use playbill cancel to let it run out, or playbill revoke.'
      : 'Google revokes a product only together with its refund. Withdraw it in your own records.',
  );
}

function checkRefundable({ order, purchase, revoke }: RefundCase, now: Date): void {
  const { orderId, state, createdAt, total } = order;
  if (state === 'pending' || state === 'canceled') {
    const why = state === 'pending' ? 'has not been paid yet' : 'was cancelled before it was paid';
    throw refusal(`Order ${orderId} ${why}.`, 'There is nothing to refund.');
  }
  if (createdAt && isTooOldToRefund(order, now)) {
    throw refusal(
      `Order ${orderId} is from ${formatDay(createdAt)}, more than three years ago.`,
      'Google refunds nothing that old. Repay the customer some other way.',
    );
  }
  if (total?.micros === 0n && !revoke) {
    throw refusal(
      `Order ${orderId} was free, so there is nothing to refund.`,
      'To stop it renewing, use playbill cancel.',
    );
  }
  if (revoke && purchase?.kind === 'subscription' && purchase.orderId !== orderId) {
    throw refusal(
      `Order ${orderId} is not the subscription's latest, so Google would refund it and revoke nothing.`,
      `Refund this one with --keep-access. To end access, use the latest: ${purchase.orderId ?? 'none'}`,
    );
  }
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

const STILL_HAS_ACCESS =
  'Google still shows the purchase as giving access. Inspect it again in a minute.';

export const judgeRefund: Judge = async (session, write) => {
  const order = await readOrder(session, write.packageName, write.orderId ?? '');
  if (order.state === 'unknown') {
    return { status: 'undecided', why: 'The order is in a state that playbill does not know.' };
  }
  if (!isRefunded(order)) return { status: 'not-applied' };
  const revoke = isObject(write.expected) && write.expected.revoke === true;
  const refunded = `Refunded ${write.amount ? formatMoney(write.amount) : 'all'} of order ${order.orderId}.`;
  return { status: 'applied', ...(revoke && (await checkAccessEnded(session, order, refunded))) };
};

/** Access is reported as ended only once Google shows that. */
async function checkAccessEnded(
  session: Session,
  order: Order,
  refunded: string,
): Promise<Findings> {
  try {
    const { entitled } = await findPurchase(session, locationOf(order));
    return entitled === false
      ? { summary: `${refunded} Access has ended.`, details: { accessEnded: true } }
      : { warnings: [STILL_HAS_ACCESS], details: { accessEnded: false } };
  } catch (error) {
    return { warnings: [`Whether access ended is unconfirmed. ${problemOf(error).message}`] };
  }
}
