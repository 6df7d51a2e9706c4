import type { Money } from '../money/money.js';
import type { Order } from './order.js';
import { roundToMinorUnit, shareOf } from '../money/pro-rata.js';
import { between } from '../../support/time/time.js';

export type RevokeRefund = 'full' | 'prorated' | { productId: string };

/** What revoking gives back from the latest orders, or `null` if any part of that is unknown. */
export function refundOnRevoking(
  orders: readonly (Order | null)[],
  how: RevokeRefund,
  now: Date,
): Money | null {
  const [first = null, ...rest] = orders.map((order) => order && refundFrom(order, how, now));
  return rest.reduce(
    (total, next) =>
      total && next?.currency === total.currency
        ? { ...total, micros: total.micros + next.micros }
        : null,
    first,
  );
}

function refundFrom({ remaining, items }: Order, how: RevokeRefund, now: Date): Money | null {
  if (how === 'full' || !remaining?.micros) return remaining;
  if (how !== 'prorated') {
    const line = items.find(({ productId }) => productId === how.productId)?.total ?? null;
    return line && line.micros > remaining.micros ? remaining : line;
  }
  const { periodStart, periodEnd } = items[0] ?? {};
  if (!periodStart || !periodEnd || periodEnd <= periodStart) return null;
  const period = between(periodStart, periodEnd);
  const unused = Math.min(Math.max(between(now, periodEnd), 0), period);
  return roundToMinorUnit(shareOf(remaining, BigInt(unused), BigInt(period)));
}
