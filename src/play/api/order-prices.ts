import type { Money } from '../../billing/money/money.js';
import type { Order } from '../../billing/purchase/order.js';
import { subtract } from '../../billing/money/pro-rata.js';
import { Fields } from './fields.js';
import type { Google } from './google-types.js';

/** What an order charged for one product, counted as the catalogue does: without tax added on top. */
export function paidWithoutAddedTax(order: Order, productId: string): Money | null {
  const reply = new Fields<Google.Schema$Order>(order.raw);
  const line = reply.list('lineItems').find((item) => item.text('productId') === productId);
  const total = line?.money('total') ?? null;
  const tax = line?.money('tax');
  const taxIsInPrice = reply.child('orderDetails').flag('taxInclusive');
  return total && tax && !taxIsInPrice ? subtract(total, tax) : total;
}
