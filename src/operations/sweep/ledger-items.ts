import { productsOf } from '../../billing/purchase/goods.js';
import { formatRelative } from '../../support/time/time.js';
import { knownPurchase } from '../../ledger/tables/known-purchases.js';
import type { Ledger } from '../../ledger/ledger.js';
import type { OperationRecord } from '../../ledger/tables/operation-record.js';
import { voidsNeedingAttention } from '../../ledger/tables/voids.js';
import { chargebacksOf, dismissIdOf } from '../chargebacks/chargebacks.js';
import { purchaseIds, attentionItem, type AttentionItem } from './item.js';
import { lostWriteItems } from './lost-write-items.js';
import { notificationItems } from './notification-items.js';
import { reportItems } from './report-items.js';

/** The items that the ledger alone can tell, apart from those of single purchases. */
export async function ledgerItems(
  ledger: Ledger,
  packageName: string,
  now: Date,
): Promise<AttentionItem[]> {
  return [
    ...(await lostWriteItems(ledger, packageName)),
    ...(await reviewItems(ledger, packageName, now)),
    ...(await voidItems(ledger, packageName)),
    ...(await reportItems(ledger, packageName)),
    ...(await notificationItems(ledger, packageName, now)),
  ];
}

export function unknownWriteItem({ id, summary, token, orderId }: OperationRecord): AttentionItem {
  return attentionItem({
    kind: 'unknown-write',
    summary: `The outcome of "${summary}" is unknown. Do not repeat it by other means.`,
    command: ['ledger', 'resolve', id],
    token,
    orderId,
  });
}

async function reviewItems(
  ledger: Ledger,
  packageName: string,
  now: Date,
): Promise<AttentionItem[]> {
  const items: AttentionItem[] = [];
  for (const { orderId, answerBy, state } of await chargebacksOf(ledger, packageName, {
    since: now,
    now,
  })) {
    if (state === 'answered' || state === 'dismissed') continue;
    items.push(
      attentionItem({
        kind: 'review',
        summary: `A chargeback awaits your review, which closes ${formatRelative(answerBy, now)}. Answer approve, decline or neutral.`,
        command: [
          'orders',
          'review',
          orderId,
          '--preference',
          'ANSWER',
          '--sample-provided',
          'YES_OR_NO',
        ],
        deadline: answerBy,
        orderId,
        dismissId: dismissIdOf(orderId),
      }),
    );
  }
  return items;
}

async function voidItems(ledger: Ledger, packageName: string): Promise<AttentionItem[]> {
  const items: AttentionItem[] = [];
  for (const { id, token, orderId, reason, quantity } of await voidsNeedingAttention(
    ledger,
    packageName,
  )) {
    const known = await knownPurchase(ledger, token);
    const goods = `${quantity === null ? '' : `${quantity} × `}${productsOf(known ?? { productIds: [] })}`;
    const todo =
      known?.kind === 'subscription' && known.entitled && !known.replacedBy
        ? 'The subscription itself still gives access.'
        : 'Take it back in your own records.';
    items.push(
      attentionItem({
        ...purchaseIds(known),
        kind: 'voided',
        summary: `An order for ${goods} was voided (${reason ?? 'unknown'}) after verify said yes. ${todo}`,
        command: ['sweep', '--dismiss', id],
        dismissId: id,
        orderId,
        quantity,
      }),
    );
  }
  return items;
}
