import type { VoidedPurchase } from '../../../operations/purchases/voided.js';
import type { View } from '../../output/view.js';

export const voidedView: View<VoidedPurchase> = {
  csv: [
    'voidedAt',
    'orderId',
    'source',
    'reason',
    'quantity',
    'purchasedAt',
    'packageName',
    'token',
  ],
  columns: [
    {
      heading: 'Voided',
      cell: ({ voidedAt }, style) => (voidedAt ? style.briefTime(voidedAt) : ''),
    },
    { heading: 'Order', cell: ({ orderId, token }) => orderId ?? token ?? '' },
    { heading: 'By', cell: ({ source }) => source },
    { heading: 'Reason', cell: ({ reason }) => reason.replaceAll('-', ' '), wraps: true },
    { heading: 'Qty', cell: ({ quantity }) => String(quantity ?? 'all'), alignRight: true },
  ],
};
