import { findPurchase, locate, readOrder } from '../../actions/purchase/lookup.js';
import { refusal, requirePaid } from '../../actions/purchase/purchase-write.js';
import refund from '../../actions/refund.js';
import { orderIdOfRenewal, renewalNumber, type Order } from '../../billing/purchase/order.js';
import { productNames, type Purchase } from '../../billing/purchase/purchase.js';
import { makeRef, type Ref } from '../../intake/ref.js';
import type { OperationRecord } from '../../ledger/tables/operation-record.js';
import { operationsOnToken } from '../../ledger/tables/operations.js';
import { problemOf } from '../../support/errors.js';
import { isObject } from '../../support/json.js';
import { formatDay } from '../../support/time/time.js';
import { count, listOf } from '../../support/words.js';
import type { Session } from '../../writes/session.js';
import type { Write } from '../../writes/types.js';

/** What "the last N" came to. Every refund's claim stores it, so that a rerun means the same. */
type Selection = { count: number; orderIds: string[] };

export interface LastRefunds {
  /** Newest first. */
  writes: Write[];
  /** For the preview's heading. */
  source: string;
  warnings: string[];
}

/** The refunds of a subscription's latest paid orders. With `revoke`, the latest ends access. */
export async function refundsOfLast(
  session: Session,
  ref: Ref,
  wanted: { count: number; revoke: boolean },
): Promise<LastRefunds> {
  const purchase = await findPurchase(session, await locate(session, ref));
  const { packageName, token, kind } = purchase;
  const name = productNames(purchase);
  if (kind !== 'subscription') {
    throw refusal(`${name} is a one-time product, with only one order.`, 'Leave out --last.');
  }
  requirePaid(purchase, 'refund');
  const warnings: string[] = [];
  const paid = await latestPaidOrders(session, purchase, wanted.count, warnings);
  const current = paid.map(({ orderId }) => orderId);

  // Read after Google, so that a colleague's choice from before a renewal cannot be missed.
  const ledger = await session.existingLedger();
  const earlier = (ledger ? await operationsOnToken(ledger, token) : []).findLast(
    (record) => selectionOf(record)?.count === wanted.count && !wasTurnedDown(record),
  );
  const selection = (earlier && selectionOf(earlier)) ?? { count: wanted.count, orderIds: current };
  const { orderIds } = selection;
  if (orderIds.length === 0) {
    throw refusal(
      'This subscription has no paid order.',
      'To stop it renewing, use playbill cancel.',
    );
  }
  const since = current.filter((orderId) => !orderIds.includes(orderId));
  if (earlier && since.length > 0) {
    warnings.push(
      `It has renewed since --last ${wanted.count} was run on ${formatDay(earlier.createdAt)}, and this run keeps to the orders of that one. To refund more, name the ${since.length > 1 ? 'orders' : 'order'}: ${since.join(' ')}`,
    );
  } else if (orderIds.length < wanted.count) {
    const replaced = purchase.linkedToken
      ? ' It replaced an earlier purchase, whose orders are not included: see inspect --history.'
      : '';
    warnings.push(`This subscription has only ${count(orderIds.length, 'paid order')}.${replaced}`);
  }
  if (ref.orderId && !orderIds.includes(ref.orderId) && !since.includes(ref.orderId)) {
    warnings.push(
      `Order ${ref.orderId} is not included: --last counts back from the latest paid order, whichever one you name.`,
    );
  }

  const writes = orderIds.map((orderId, at) => {
    const ref = makeRef({ orderId, packageName });
    return recording(selection, refundAmongSeveral(ref, wanted.revoke, at > 0));
  });
  return { writes, source: `the latest charges for ${name}`, warnings };
}

/** Revoking a subscription's latest order ends access, so the earlier ones are only refunded. */
export function refundAmongSeveral(ref: Ref, revoke: boolean, isEarlier: boolean): Write {
  return refund.write(
    isEarlier ? { ref, revoke: false, latest: revoke ? 'revoked' : 'refunded' } : { ref, revoke },
  );
}

/** The earlier orders, among the REFs, of a subscription whose latest order is among them too. */
export async function olderOrders(
  session: Session,
  refs: readonly Ref[],
): Promise<Set<string | null>> {
  const series = new Map<string, Ref[]>();
  for (const ref of refs) {
    const first = ref.orderId && orderIdOfRenewal(ref.orderId, 0);
    if (first) series.set(first, [...(series.get(first) ?? []), ref]);
  }
  const older: Ref[] = [];
  for (const named of series.values()) {
    const [ref, another] = named;
    if (!ref || !another) continue;
    // If it cannot be read, each row says why.
    const latest = await locate(session, ref)
      .then((at) => findPurchase(session, at))
      .then(
        ({ orderId }) => orderId,
        (error: unknown) => problemOf(error).code,
      );
    const others = named.filter(({ orderId }) => orderId !== latest);
    if (others.length < named.length) older.push(...others);
  }
  return new Set(older.map(({ orderId }) => orderId));
}

/** An order that is refunded already still counts, or a rerun would reach further back. */
async function latestPaidOrders(
  session: Session,
  { packageName, items }: Purchase,
  wanted: number,
  warnings: string[],
): Promise<Order[]> {
  const missing: string[] = [];
  const read = (orderId: string) =>
    readOrder(session, packageName, orderId).catch((error: unknown) => {
      if (problemOf(error).code !== 'not-found') throw error;
      missing.push(orderId);
      return null;
    });
  const orders = new Map<string, Order>();
  // An add-on that was bought later has a series of orders of its own.
  for (const latestId of new Set(items.flatMap(({ orderId }) => orderId ?? []))) {
    let found = 0;
    for (let next = renewalNumber(latestId); next >= 0 && found < wanted;) {
      const length = Math.min(wanted - found, next + 1);
      const ids = Array.from({ length }, () => orderIdOfRenewal(latestId, next--));
      for (const order of await Promise.all(ids.map(read))) {
        if (!order || !wasCharged(order)) continue;
        orders.set(order.orderId, order);
        found++;
      }
    }
  }
  if (missing.length > 0) warnings.push(`Google has no record of ${listOf(missing.sort())}.`);
  const timeOf = ({ createdAt }: Order) => createdAt?.getTime() ?? 0;
  return [...orders.values()].sort((a, b) => timeOf(b) - timeOf(a)).slice(0, wanted);
}

function wasCharged({ state, total }: Order): boolean {
  return state !== 'pending' && state !== 'canceled' && total?.micros !== 0n;
}

/** Google's own no. A write that was only presumed lost may still arrive. */
function wasTurnedDown({ status, settledBy }: OperationRecord): boolean {
  return (status === 'refused' || status === 'failed') && settledBy === 'reply';
}

function selectionOf({ expected }: OperationRecord): Selection | null {
  return isObject(expected) && isObject(expected.last) ? (expected.last as Selection) : null;
}

function recording(last: Selection, write: Write): Write {
  return {
    ...write,
    async locate(session) {
      const located = await write.locate(session);
      return {
        ...located,
        async plan(history, options) {
          const plan = await located.plan(history, options);
          if ('alreadyDone' in plan || !isObject(plan.expected)) return plan;
          return { ...plan, expected: { ...plan.expected, last } };
        },
      };
    },
  };
}
