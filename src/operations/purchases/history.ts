import { formatMoney, type Money } from '../../billing/money/money.js';
import { ownCancellation } from '../../billing/purchase/cause.js';
import { orderIdOfRenewal, renewalNumber, type Order } from '../../billing/purchase/order.js';
import { productNames, type Purchase } from '../../billing/purchase/purchase.js';
import type { OperationRecord } from '../../ledger/tables/operation-record.js';
import { collect, mapInOrder } from '../../support/concurrency.js';
import { problemOf } from '../../support/errors.js';
import { abbreviate, count } from '../../support/words.js';
import { toLedgerEntry } from '../ledger/entry.js';
import { readOrder, readPurchase } from '../../actions/purchase/lookup.js';
import { indexPurchase } from '../../actions/purchase/user-index.js';
import type { Session } from '../../writes/session.js';
import { ownWrites } from './ledger-evidence.js';

export interface TimelineEvent {
  at: Date;
  event:
    'started' | 'charged' | 'unpaid' | 'refunded' | 'canceled' | 'ended' | 'expires' | 'operation';
  description: string;
  token: string;
  orderId: string | null;
  amount: Money | null;
}

const MOST_PURCHASES = 25;
const MOST_ORDERS_EACH = 260;

/** A purchase and those it replaced, with their orders and the ledger's records, oldest first. */
export async function timelineOf(
  session: Session,
  newest: Purchase,
  recordsOn: (token: string) => Promise<OperationRecord[]>,
): Promise<{ events: TimelineEvent[]; warnings: string[] }> {
  const warnings: string[] = [];
  const events: TimelineEvent[] = [];
  const seenOrders = new Set<string>();
  for (const purchase of await followLinks(session, newest, warnings)) {
    const ids = orderIdsOf(purchase, warnings).filter((id) => !seenOrders.has(id));
    for (const id of ids) seenOrders.add(id);
    const orders = await readOrders(session, purchase.packageName, ids, warnings);
    // A ledger that is down has been warned of already.
    const records = await recordsOn(purchase.token).catch(() => []);
    const own = [
      ...purchaseEvents(purchase, records, session.now()),
      ...orders.flatMap(orderEvents),
      ...records
        .map(toLedgerEntry)
        .map(({ createdAt, summary, outcome, operator, orderId, amount }) =>
          timelineEvent(createdAt, 'operation', `${summary}: ${outcome} (${operator})`, {
            orderId,
            amount,
          }),
        ),
    ];
    for (const { at, ...event } of own)
      if (at) events.push({ at, ...event, token: purchase.token });
  }
  return { events: events.sort((a, b) => a.at.getTime() - b.at.getTime()), warnings };
}

async function followLinks(session: Session, newest: Purchase, warnings: string[]) {
  const chain = [newest];
  for (let current = newest; ;) {
    const token = current.linkedToken ?? current.previous?.token;
    if (!token || chain.some((purchase) => purchase.token === token)) return chain;
    if (chain.length === MOST_PURCHASES) {
      warnings.push(`The history stops after ${MOST_PURCHASES} linked purchases.`);
      return chain;
    }
    try {
      current = await readPurchase(session, { ...newest, token });
      await indexPurchase(session, current);
      chain.unshift(current);
    } catch (error) {
      warnings.push(`The history stops at ${abbreviate(token)}. ${problemOf(error).message}`);
      return chain;
    }
  }
}

function orderIdsOf({ items, declinedOrderId }: Purchase, warnings: string[]): string[] {
  const series = items.flatMap(({ orderId }) => {
    if (!orderId) return [];
    const last = renewalNumber(orderId);
    const length = Math.min(last + 1, MOST_ORDERS_EACH);
    if (length <= last) warnings.push(`Only the last ${MOST_ORDERS_EACH} orders are shown.`);
    return Array.from({ length }, (_, back) => orderIdOfRenewal(orderId, last - back));
  });
  return [...new Set([...series, ...(declinedOrderId ? [declinedOrderId] : [])])];
}

async function readOrders(
  session: Session,
  packageName: string,
  ids: string[],
  warnings: string[],
) {
  let outage = '';
  const read = async (id: string) => {
    if (outage) return [];
    try {
      return [await readOrder(session, packageName, id)];
    } catch (error) {
      const { code, message } = problemOf(error);
      if (code !== 'not-found') outage = ` ${message}`;
      return [];
    }
  };
  const orders = (await collect(mapInOrder(ids, 8, read))).flat();
  const missing = ids.length - orders.length;
  if (missing > 0)
    warnings.push(`The history lacks ${count(missing, 'order')} that could not be read.${outage}`);
  return orders;
}

function timelineEvent(
  at: Date | null | undefined,
  event: TimelineEvent['event'],
  description: string,
  { orderId = null, amount = null }: Partial<Pick<TimelineEvent, 'orderId' | 'amount'>> = {},
) {
  return { at, event, description, orderId, amount };
}

function purchaseEvents(purchase: Purchase, records: OperationRecord[], now: Date) {
  const { startedAt, expiresAt, cancellation, linkedToken, autoRenewing, kind } = purchase;
  const name = productNames(purchase);
  const began =
    kind === 'product' ? `Bought ${name}` : `${linkedToken ? 'Changed' : 'Subscribed'} to ${name}`;
  const how = cancellation?.by === 'replacement' ? 'was replaced' : 'ran out';
  const who = ownCancellation(purchase, { writes: ownWrites(records) }) ? 'We' : 'The customer';
  return [
    timelineEvent(startedAt, 'started', began),
    timelineEvent(cancellation?.at, 'canceled', `${who} cancelled ${name}`),
    expiresAt && expiresAt > now
      ? timelineEvent(expiresAt, 'expires', `${name} ${autoRenewing ? 'is due to renew' : 'ends'}`)
      : timelineEvent(expiresAt, 'ended', `${name} ${how}`),
  ];
}

function orderEvents({ orderId, state, createdAt, total, renewal, refunds }: Order) {
  const sum = (amount: Money | null) => (amount ? formatMoney(amount) : 'an unknown amount');
  const paid = state !== 'pending' && state !== 'canceled';
  const charge = `${paid ? 'Charged' : 'Not paid:'} ${sum(total)}${renewal > 0 ? `, renewal ${renewal}` : ''}`;
  return [
    timelineEvent(createdAt, paid ? 'charged' : 'unpaid', `${charge} (${orderId})`, {
      orderId,
      amount: total,
    }),
    ...refunds.map(({ at, amount, chargeback }) =>
      timelineEvent(
        at,
        'refunded',
        `${chargeback ? 'Charged back' : 'Refunded'} ${sum(amount)} (${orderId})`,
        { orderId, amount },
      ),
    ),
  ];
}
