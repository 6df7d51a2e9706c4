import type { GoodsStatus } from '../../../billing/purchase/goods.js';
import type { Goods, GoodsChange } from '../../../operations/goods/goods.js';
import type { WriteResult } from '../../../writes/types.js';
import type { Problem } from '../../../support/errors.js';
import { lines, type Style } from '../../output/style.js';
import type { View } from '../../output/view.js';
import { paintOutcome } from '../../writes/view.js';
import { namesOf, shortened } from '../../output/views/purchase-ids.js';

const CSV = [
  'status',
  'packageName',
  'token',
  'orderId',
  'productIds',
  'user',
  'reference',
  'quantity',
  'refundedQuantity',
  'deliveredQuantity',
  'toDeliver',
  'toTakeBack',
  'consumed',
  'acknowledgeBy',
  'trackedAt',
  'deliveredAt',
  'deliveredBy',
  'readAt',
];
const ERROR_CSV = ['error.code', 'error.message'];
const INDENT = ' '.repeat(14);

const COLOURS = {
  pending: 'dim',
  undelivered: 'yellow',
  delivered: 'yellow',
  owed: 'red',
  complete: 'green',
  refunded: 'dim',
  'refunded-after-delivery': 'red',
  canceled: 'dim',
} as const satisfies Record<GoodsStatus, string>;

export const goodsListView: View<Goods> = {
  csv: CSV,
  empty: 'No such purchase is tracked.',
  describe: describeGoods,
};

/**
 * A consumable after sync.
 * @schema goods-sync
 */
type SyncedGoods = Goods & {
  /** The write that --consume made. */
  consumption: WriteResult | null;
  /** Why it could not be read or consumed. */
  error: Problem | null;
};

export const goodsSyncView: View<SyncedGoods> = {
  csv: [...CSV, 'consumption.outcome', ...ERROR_CSV],
  empty: 'Nothing is unfinished.',
  describe: ({ consumption, error, ...goods }, style) =>
    lines(
      describeGoods(goods, style),
      consumption?.error === null &&
        style.paragraph(consumption.summary, `  ${paintOutcome(consumption.outcome, style)}: `),
      error && style.problem(error, consumption ? '  Not consumed: ' : '  Not updated: '),
    ),
};

export const goodsChangeView: View<GoodsChange> = {
  csv: ['target', 'outcome', 'summary', ...CSV, ...ERROR_CSV],
  describe(change, style) {
    const { target, outcome, summary, error, status } = change;
    const label = paintOutcome(outcome, style, outcome.padEnd(INDENT.length));
    const names = [status, ...namesOf(change, style)];
    return lines(
      style.paragraph(summary, label),
      style.color.dim(
        style.paragraph(status ? names.join(', ') : shortened(target, style), INDENT),
      ),
      error?.hint && style.paragraph(error.hint, INDENT),
    );
  },
};

function describeGoods(goods: Goods, style: Style): string {
  const paint = style.color[COLOURS[goods.status]];
  return lines(
    style.paragraph(`${paint.bold(goods.status)}  ${namesOf(goods, style).join(', ')}`),
    style.paragraph(goods.explanation, '  '),
  );
}
