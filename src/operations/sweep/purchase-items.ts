import {
  awaitsConsumption,
  explainGoods,
  goodsStatus,
  productsOf,
} from '../../billing/purchase/goods.js';
import { quantityToDeliver, quantityToTakeBack, timeLeft } from '../../billing/purchase/goods.js';
import {
  awaitsAcknowledgement,
  type KnownPurchase,
} from '../../billing/purchase/known-purchase.js';
import { purchaseIds, attentionItem, type AttentionItem } from './item.js';

/** What one purchase needs. Only goods known to be delivered are ever finished by `--fix`. */
export function itemsFor(known: KnownPurchase, now: Date): AttentionItem[] {
  const ref = known.orderId ?? known.token;
  const deadline = awaitsAcknowledgement(known) ? known.acknowledgeBy : null;
  const common = { ...purchaseIds(known), deadline };
  if (!known.trackedAt) {
    if (!awaitsAcknowledgement(known)) return [];
    const doubted = known.verdict === 'failed';
    const caution = doubted ? ' verify turned it down, so --fix leaves it to you.' : '';
    return [
      attentionItem({
        ...common,
        kind: 'unacknowledged',
        summary: `${productsOf(known)} is not acknowledged.${timeLeft(known, now)}${caution}`,
        command: ['acknowledge', ref],
        finish: doubted ? null : { action: 'acknowledge', known },
      }),
    ];
  }

  const items: AttentionItem[] = [];
  const status = goodsStatus(known);
  const summary = explainGoods(known, now);
  if (status === 'undelivered' || status === 'owed') {
    const command = ['consume-track', 'delivered', ref];
    items.push(
      attentionItem({
        ...common,
        kind: status,
        summary,
        command,
        quantity: quantityToDeliver(known),
      }),
    );
  }
  if (status === 'refunded-after-delivery') {
    const command = ['consume-track', 'taken-back', ref];
    const quantity = quantityToTakeBack(known);
    items.push(
      attentionItem({ ...purchaseIds(known), kind: 'take-back', summary, command, quantity }),
    );
  }
  if (awaitsConsumption(known)) {
    items.push(
      attentionItem({
        ...common,
        kind: 'unconsumed',
        summary: `${productsOf(known)} is delivered, but not consumed.${timeLeft(known, now)}`,
        command: ['consume', ref],
        finish: { action: 'consume', known },
      }),
    );
  }
  return items;
}
