import type { Order } from '../../billing/purchase/order.js';
import { indexPurchase } from '../../actions/purchase/user-index.js';
import { targetOf, type Ref } from '../../intake/ref.js';
import { batchGetOrders } from '../../play/api/orders.js';
import { PlaybillError, problemOf, type Problem } from '../../support/errors.js';
import { findPurchase, locate, readOrder, saysUnknownId } from '../../actions/purchase/lookup.js';
import { packageFor, type Session } from '../../writes/session.js';

/** Google allows 1,000 ids a call, but their URL would be too long for many a proxy. */
const LONGEST_QUERY = 7500;
const BATCHES_AHEAD = 3;

/**
 * An order, or why it could not be read.
 * @schema order-result
 */
export type OrderResult = {
  /** The order id or token that was given. */
  target: string;
  warnings: string[];
} & (
  | (Order & { error: null })
  | {
      orderId: string | null;
      packageName: string | null;
      /** Null when the look-up failed. */
      state: null;
      error: Problem;
    }
);

/** An order, or the latest paid order of a token. */
export function getOrder(session: Session, ref: Ref): Promise<OrderResult> {
  return asResult(session, ref, async () => {
    if (ref.orderId) return readOrder(session, packageFor(session, ref.packageName), ref.orderId);
    const purchase = await findPurchase(session, await locate(session, ref));
    await indexPurchase(session, purchase);
    const { packageName, orderId } = purchase;
    if (orderId) return readOrder(session, packageName, orderId);
    throw new PlaybillError('not-found', 'This purchase has no paid order.', {
      hint: 'It is pending, or came from a promo code. playbill inspect says which.',
    });
  });
}

type OrdersById = Map<string, Order | Problem>;

/**
 * Reads the orders of a numbered list of REFs many to a request, a few requests ahead of the
 * caller.
 */
export class OrderBatches {
  private readonly answers = new Map<number, Promise<OrdersById>>();
  /** Where each batch that was asked for and not yet reached begins. */
  private readonly starts: number[] = [];
  private next = 0;
  private hasAnswered = false;

  constructor(
    private readonly size: number,
    private readonly refAt: (index: number) => Ref | null,
  ) {}

  async get(session: Session, ref: Ref, index: number): Promise<OrderResult> {
    while ((this.starts[0] ?? Infinity) <= index) this.starts.shift();
    // Until Google has answered once, one request is enough to find a missing permission.
    const ahead = this.hasAnswered ? BATCHES_AHEAD : 0;
    while (this.next < this.size && (this.next <= index || this.starts.length < ahead)) {
      if (this.next > index) this.starts.push(this.next);
      this.askForNext(session);
    }
    const answers = this.answers.get(index);
    this.answers.delete(index);
    const answer = (await answers)?.get(ref.orderId ?? '');
    if (!answer) return getOrder(session, ref);
    this.hasAnswered = true;
    return asResult(session, ref, () =>
      'code' in answer ? Promise.reject(PlaybillError.from(answer)) : Promise.resolve(answer),
    );
  }

  private askForNext(session: Session): void {
    const byPackage = new Map<string, { index: number; orderId: string }[]>();
    for (let length = 0; this.next < this.size && length < LONGEST_QUERY; this.next++) {
      const { orderId, packageName: stated = null } = this.refAt(this.next) ?? {};
      const packageName = session.packageName ?? stated ?? session.fallbackPackage;
      if (!orderId || !packageName || (stated ?? packageName) !== packageName) continue;
      length += `&orderIds=${orderId}`.length;
      const rows = byPackage.get(packageName) ?? [];
      byPackage.set(packageName, rows);
      rows.push({ index: this.next, orderId });
    }
    for (const [packageName, rows] of byPackage) {
      const ids = new Set(rows.map(({ orderId }) => orderId));
      const answers = readSeveral(session, packageName, [...ids]);
      for (const { index } of rows) this.answers.set(index, answers);
    }
  }
}

/**
 * One bad id fails a whole batch, so a failed batch is halved until that id is alone. A single id
 * is left for `getOrder` to read.
 */
async function readSeveral(
  session: Session,
  packageName: string,
  ids: string[],
): Promise<OrdersById> {
  if (ids.length < 2) return new Map();
  try {
    const orders = await batchGetOrders(session.play, packageName, ids);
    return new Map(orders.map((order) => [order.orderId, order]));
  } catch (error) {
    const found = problemOf(error);
    const isTooLong = found.status === 414 || found.status === 431;
    const mayBeOneId = saysUnknownId(found) || found.code === 'gone';
    if (!mayBeOneId && !isTooLong) return new Map(ids.map((id) => [id, found]));
    const middle = Math.ceil(ids.length / 2);
    const halves = await Promise.all(
      [ids.slice(0, middle), ids.slice(middle)].map((half) =>
        readSeveral(session, packageName, half),
      ),
    );
    return new Map(halves.flatMap((answers) => [...answers]));
  }
}

async function asResult(
  session: Session,
  ref: Ref,
  read: () => Promise<Order>,
): Promise<OrderResult> {
  const { orderId, warnings } = ref;
  const target = orderId ?? targetOf(ref);
  try {
    return { target, ...(await read()), warnings, error: null };
  } catch (error) {
    const packageName = ref.packageName ?? session.packageName ?? session.fallbackPackage;
    return { target, orderId, packageName, state: null, warnings, error: problemOf(error) };
  }
}
