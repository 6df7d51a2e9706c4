import type { JsonObject } from '../support/json.js';
import type { Money } from './money.js';
import type { PurchaseKind } from './purchase.js';
import { addMonths } from './time.js';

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

export function isRefunded({ state }: Order): boolean {
  return state === 'refunded' || state === 'pending-refund';
}

export function isTooOldToRefund({ createdAt }: Order, now: Date): boolean {
  return createdAt !== null && addMonths(createdAt, 36) < now;
}

/** Splits an order's total into what was given back and what is left. */
export function splitByRefunds(
  total: Money | null,
  state: OrderState,
  refunds: readonly OrderRefund[],
): Pick<Order, 'refunded' | 'remaining'> {
  if (!total) return { refunded: null, remaining: null };
  const listed = refunds.reduce((sum, { amount }) => sum + (amount?.micros ?? 0n), 0n);
  const whole = state === 'refunded' || state === 'pending-refund';
  const micros = listed > total.micros || (whole && listed === 0n) ? total.micros : listed;
  return {
    refunded: { ...total, micros },
    remaining: { ...total, micros: whole ? 0n : total.micros - micros },
  };
}
