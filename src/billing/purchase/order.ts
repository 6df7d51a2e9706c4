import type { JsonObject } from '../../support/json.js';
import type { Money } from '../money/money.js';
import type { PurchaseKind } from './purchase.js';
import { addMonths } from '../../support/time/time.js';

export type OrderState =
  | 'pending'
  | 'processed'
  | 'canceled'
  | 'pending-refund'
  | 'partially-refunded'
  | 'refunded'
  | 'unknown';

export interface OrderRefund {
  at: Date | null;
  amount: Money | null;
  partial: boolean;
  pending: boolean;
  chargeback: boolean;
}

export interface OrderItem {
  productId: string;
  title: string | null;
  total: Money | null;
  quantity: number | null;
  planId: string | null;
  periodStart: Date | null;
  periodEnd: Date | null;
}

/**
 * An order.
 * @schema order
 */
export interface Order {
  orderId: string;
  packageName: string;
  token: string | null;
  kind: PurchaseKind | 'paid-app' | null;
  state: OrderState;
  createdAt: Date | null;
  /** 0 for the first payment, 1 for the first renewal. */
  renewal: number;
  total: Money | null;
  tax: Money | null;
  refunded: Money | null;
  /** What a refund would still give back. */
  remaining: Money | null;
  refunds: OrderRefund[];
  country: string | null;
  items: OrderItem[];
  raw: JsonObject;
}

// Renewals append "..0", "..1" and so on to the first order id. That is Google's habit and not
// its promise, so an id made here is only ever something to look up.
const RENEWAL_SUFFIX = /\.\.(\d{1,6})$/;

export function renewalNumber(orderId: string): number {
  const suffix = RENEWAL_SUFFIX.exec(orderId)?.[1];
  return suffix === undefined ? 0 : Number(suffix) + 1;
}

export function orderIdOfRenewal(anyOrderId: string, renewal: number): string {
  const first = anyOrderId.replace(RENEWAL_SUFFIX, '');
  return renewal === 0 ? first : `${first}..${renewal - 1}`;
}

type RefundState = Pick<Order, 'total' | 'state' | 'refunds'>;

/** Refunded in full, or about to be. */
export function isRefunded(order: RefundState): boolean {
  return order.state === 'refunded' || (order.state === 'pending-refund' && !awaitsPartial(order));
}

/** Google's state is `pending-refund` for both a full and a partial refund under way. */
function awaitsPartial({ total, refunds }: RefundState): boolean {
  const coversAll = total !== null && listedMicros(refunds) >= total.micros;
  return (
    !coversAll && refunds.some(({ pending }) => pending) && refunds.every((one) => one.partial)
  );
}

export function isUnpaid(order: Order | null): boolean {
  return order?.state === 'canceled' || order?.state === 'pending';
}

const REFUND_STATES: readonly OrderState[] = ['pending-refund', 'partially-refunded', 'refunded'];

/** Whether any of it was given back, even if Google does not say how much. */
export function hasRefund({ state, refunds }: Order): boolean {
  return refunds.length > 0 || REFUND_STATES.includes(state);
}

export function isTooOldToRefund({ createdAt }: Order, now: Date): boolean {
  return createdAt !== null && addMonths(createdAt, 36) < now;
}

/** Splits an order's total into what was given back and what is left. */
export function splitByRefunds(
  total: Money | null,
  state: OrderState,
  refunds: OrderRefund[],
): Pick<Order, 'refunded' | 'remaining'> {
  const whole = isRefunded({ total, state, refunds });
  const unlisted = state === 'partially-refunded' && refunds.length === 0;
  const isUnknown = !whole && (unlisted || refunds.some(({ amount }) => !amount));
  if (!total || isUnknown) return { refunded: null, remaining: null };
  const listed = listedMicros(refunds);
  const micros = whole || listed > total.micros ? total.micros : listed;
  return { refunded: { ...total, micros }, remaining: { ...total, micros: total.micros - micros } };
}

function listedMicros(refunds: readonly OrderRefund[]): bigint {
  return refunds.reduce((sum, { amount }) => sum + (amount?.micros ?? 0n), 0n);
}
