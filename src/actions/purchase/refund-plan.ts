import { formatMoney } from '../../billing/money/money.js';
import { isOver } from '../../billing/purchase/access.js';
import {
  hasRefund,
  isRefunded,
  isTooOldToRefund,
  type Order,
} from '../../billing/purchase/order.js';
import { productNames, type Purchase } from '../../billing/purchase/purchase.js';
import { tookEffect, type OperationRecord } from '../../ledger/tables/operation-record.js';
import { buildWrite } from '../../play/api/google-client.js';
import { isObject } from '../../support/json.js';
import { formatDay } from '../../support/time/time.js';
import { mayNotShowYet } from '../../writes/doubt.js';
import type { KeyedWrite } from '../../writes/judgement.js';
import type { Session } from '../../writes/session.js';
import type { AlreadyDone, Plan } from '../../writes/types.js';
import {
  orderFactsForPreview,
  purchaseFactsForPreview,
  refusal,
  replacementWarnings,
} from './purchase-write.js';

export const OWN_RECORDS =
  "Only Google's side changes: take back consumed goods, and update your own records, yourself.";
export const NOT_ENDED =
  'Google still shows the purchase as running. Inspect it again in a minute.';

/** What the same run does to the latest order of the subscription, when this is an earlier one. */
export type FateOfLatest = 'refunded' | 'revoked';

interface RefundCase {
  session: Session;
  order: Order;
  /** `null` when the order has none, or it could not be read. */
  purchase: Purchase | null;
  revoke: boolean;
  latest?: FateOfLatest | undefined;
  history: readonly OperationRecord[];
  warnings: string[];
}

export async function planRefund(refundCase: RefundCase): Promise<Plan | AlreadyDone> {
  const { order, purchase, revoke } = refundCase;
  const { orderId, packageName, remaining } = order;
  const done = findEarlierRefund(refundCase);
  if (done) return done;
  checkRefundable(refundCase);
  if (revoke) checkRevocable(refundCase);

  const keepsAccess = !revoke && refundCase.latest !== 'revoked';
  const share = hasRefund(order) ? 'the rest' : 'all';
  const what = `${remaining ? formatMoney(remaining) : share} of order ${orderId}`;
  return {
    request: await buildWrite('orders', packageName, ({ orders }) =>
      orders.refund({ packageName, orderId, revoke }),
    ),
    summary: `Refund ${what}${revoke ? ' and end access' : ''}`,
    doneSummary: `Refunded ${what}.${keepsAccess ? ' Access is unchanged.' : ''}`,
    orderId,
    amount: remaining,
    test: purchase?.test ?? false,
    facts: [
      ...(purchase ? purchaseFactsForPreview(purchase) : [{ label: 'App', value: packageName }]),
      ...orderFactsForPreview(order),
    ],
    brief: briefOf(refundCase),
    effects: effectsOf(refundCase),
    undo: 'It cannot be undone.',
    warnings: [...refundCase.warnings, ...(purchase ? warningsFor(purchase, refundCase) : [])],
    details: { revoke, accessEnded: revoke ? null : false },
    before: { ...order.raw, buyerAddress: null },
    expected: { revoke },
  };
}

function briefOf({ order: { createdAt, remaining }, purchase, revoke }: RefundCase): string {
  return [
    createdAt && formatDay(createdAt),
    remaining && formatMoney(remaining),
    purchase && productNames(purchase),
    revoke && 'ends access',
  ]
    .filter(Boolean)
    .join(', ');
}

function effectsOf({ revoke, latest }: RefundCase): string[] {
  if (revoke) return ['The customer gets the money back, and access ends now.', OWN_RECORDS];
  // What becomes of access is for the latest order's plan to say, and that one may be refused.
  if (latest === 'revoked') return [];
  return ['The customer gets the money back, and access stays as it is.'];
}

function warningsFor(purchase: Purchase, { order, revoke, latest }: RefundCase): string[] {
  const warnings = replacementWarnings(purchase);
  if (latest) return warnings;
  if (purchase.kind === 'subscription' && purchase.orderId && purchase.orderId !== order.orderId) {
    warnings.push(`This is not the latest payment. That is ${purchase.orderId}.`);
  }
  if (!revoke && purchase.autoRenewing) {
    warnings.push('The subscription will keep renewing until it is cancelled.');
  }
  return warnings;
}

/** As opposed to a subscription's revoke, which refunds as a side effect. */
export function isOrderRefund({ expected }: KeyedWrite): boolean {
  return isObject(expected) && 'revoke' in expected;
}

export function endsAccess(write: KeyedWrite): boolean {
  return !isOrderRefund(write) || (isObject(write.expected) && write.expected.revoke === true);
}

/** The write that gave all of an order back, which the order itself may not show yet. */
export function recordedRefund(
  order: Order,
  history: readonly OperationRecord[],
): OperationRecord | undefined {
  const revokedInFull = (record: OperationRecord) =>
    record.intent === 'revoke full' && (isRefunded(order) || mayNotShowYet(record));
  return writesOn(order, history).findLast((one) => isOrderRefund(one) || revokedInFull(one));
}

function writesOn({ orderId }: Order, history: readonly OperationRecord[]): OperationRecord[] {
  return history.filter((record) => record.orderId === orderId && tookEffect(record));
}

function findEarlierRefund(refundCase: RefundCase): AlreadyDone | null {
  const { order, purchase, revoke, history } = refundCase;
  const { orderId, state } = order;
  const record = recordedRefund(order, history);
  if (!isRefunded(order) && !record) return null;
  const accessEnded = purchase && isOver(purchase);
  const underWay = state === 'pending-refund' ? ' Google is still processing the refund.' : '';
  const done = {
    alreadyDone: `Order ${orderId} is refunded.${underWay}`,
    record,
    orderId,
    details: { revoke, accessEnded },
  };
  if (!revoke || !purchase || accessEnded) return done;
  if (record && endsAccess(record)) return { ...done, warnings: [NOT_ENDED] };
  const standing = purchase.entitled ? 'customer still has access' : 'purchase has not ended';
  throw refusal(
    `Order ${orderId} is already refunded, and the ${standing}.`,
    purchase.kind === 'subscription'
      ? 'Google cannot refund it twice. Use playbill cancel to let it run out, or playbill revoke.'
      : 'Google revokes a product only together with its refund. Withdraw it in your own records.',
  );
}

function checkRefundable({ session, order, revoke, history }: RefundCase): void {
  const { orderId, state, createdAt, total } = order;
  if (state === 'pending' || state === 'canceled') {
    const why = state === 'pending' ? 'has not been paid yet' : 'was cancelled before it was paid';
    throw refusal(`Order ${orderId} ${why}.`, 'There is nothing to refund.');
  }
  if (createdAt && isTooOldToRefund(order, session.now())) {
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
  const repaysPart = (record: OperationRecord) =>
    record.amount?.micros !== 0n && mayNotShowYet(record);
  const unshown = !hasRefund(order) && writesOn(order, history).some(repaysPart);
  if (state === 'pending-refund' || unshown) {
    throw refusal(
      `A refund of part of order ${orderId} is still under way.`,
      'Run this again once Google has processed it, to refund the rest.',
    );
  }
}

function checkRevocable({ order: { orderId, kind }, purchase }: RefundCase): void {
  if (purchase?.kind === 'subscription' && !purchase.entitled && !isOver(purchase)) {
    throw refusal(
      `The subscription gives no access now (${purchase.state}), so Google would refund the order and let it go on.`,
      `To end it with a refund: playbill revoke ${purchase.orderId ?? orderId} --refund full. Or refund with --keep-access, and then use playbill cancel.`,
    );
  }
  if ((purchase?.kind ?? kind) !== 'subscription' || purchase?.orderId === orderId) return;
  if (!purchase?.orderId) {
    throw refusal(
      `Google does not say whether ${orderId} is the subscription's latest order, and on any other it revokes nothing.`,
      'Refund it with --keep-access, or give the token to playbill revoke.',
    );
  }
  throw refusal(
    `Order ${orderId} is not the subscription's latest, so Google would refund it and revoke nothing.`,
    `Refund this one with --keep-access. To end access, use the latest: ${purchase.orderId}`,
  );
}
