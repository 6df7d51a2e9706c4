import { formatMoney } from '../../../billing/money/money.js';
import type { OrderItem } from '../../../billing/purchase/order.js';
import { formatDay } from '../../../support/time/time.js';
import type { OrderResult } from '../../../operations/purchases/orders.js';
import { abbreviate } from '../../../support/words.js';
import { lines, paragraphs, type Field, type Style } from '../../output/style.js';
import type { View } from '../../output/view.js';
import { describeOrder } from '../../output/views/purchase.js';

const CSV = [
  'target',
  'orderId',
  'state',
  'createdAt',
  'kind',
  'items.productId',
  'renewal',
  'total.amount',
  'tax.amount',
  'refunded.amount',
  'total.currency',
  'country',
  'packageName',
  'token',
  'warnings',
  'error.code',
  'error.message',
];

/** Each order in full. */
export const orderView: View<OrderResult> = {
  csv: CSV,
  describe(result, style) {
    const warnings = result.warnings.map((text) => style.warning(text));
    if (result.error) return lines(style.problem(result.error), ...warnings);
    const { items, country, packageName, token } = result;
    return paragraphs(
      describeOrder(
        items.map(({ title, productId }) => title ?? productId).join(' + ') || 'Order',
        result,
        style,
      ),
      style.fields([
        ...items.map((item): Field => ['Item', describeItem(item)]),
        ['Buyer', country && `in ${country}`],
        ['App', packageName],
        ['Token', token],
      ]),
      lines(...warnings),
    );
  },
};

/** A line for each order, so that a long list prints as it is read. */
export const orderRowsView: View<OrderResult> = {
  isList: true,
  csv: CSV,
  describe(result, style) {
    const target = style.isTerminal ? abbreviate(result.target) : result.target;
    if (result.error) {
      const { message } = result.error;
      if (!style.isTerminal) return `${target}\terror\t${message}`;
      return `${target.padEnd(28)} ${style.color.red('error')}\n${style.paragraph(message, '  ')}`;
    }
    const { orderId, state, createdAt, total } = result;
    const amount = total ? formatMoney(total) : '';
    if (!style.isTerminal) {
      return [orderId, state, createdAt ? style.time(createdAt) : '', amount].join('\t');
    }
    const day = createdAt ? formatDay(createdAt) : '';
    return `${orderId.padEnd(28)} ${paintState(state, style)} ${day.padEnd(10)} ${amount.padStart(16)}`;
  },
};

function paintState(state: string, { color }: Style): string {
  const words = state.replaceAll('-', ' ').padEnd(18);
  return state === 'processed' ? words : color.yellow(words);
}

function describeItem(item: OrderItem): string {
  const { productId, planId, quantity, total, periodStart, periodEnd } = item;
  return [
    `${productId}${planId ? ` (${planId})` : ''}${quantity && quantity > 1 ? ` × ${quantity}` : ''}`,
    total && formatMoney(total),
    periodStart && periodEnd && `for ${formatDay(periodStart)} to ${formatDay(periodEnd)}`,
  ]
    .filter(Boolean)
    .join(', ');
}
