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
import { about, item, type Item } from './item.js';

/** What one purchase needs. Only goods known to be delivered are ever finished by `--fix`. */
export function itemsFor(known: KnownPurchase, now: Date): Item[] {
  const ref = known.orderId ?? known.token;
  const deadline = awaitsAcknowledgement(known) ? known.acknowledgeBy : null;
  const common = { ...about(known), deadline };
  if (!known.trackedAt) {
    if (!awaitsAcknowledgement(known)) return [];
    const doubted = known.verdict === 'failed';
    const caution = doubted ? ' verify turned it down, so --fix leaves it to you.' : '';
    return [
      item({
        ...common,
        kind: 'unacknowledged',
        summary: `${productsOf(known)} is not acknowledged.${timeLeft(known, now)}${caution}`,
        command: ['acknowledge', ref],
        finish: doubted ? null : { action: 'acknowledge', known },
      }),
    ];
  }

  const items: Item[] = [];
  const status = goodsStatus(known);
  const summary = explainGoods(known, now);
  if (status === 'undelivered' || status === 'owed') {
    const command = ['consume-track', 'delivered', ref];
    items.push(
      item({ ...common, kind: status, summary, command, quantity: quantityToDeliver(known) }),
    );
  }
  if (status === 'refunded-after-delivery') {
    const command = ['consume-track', 'taken-back', ref];
    const quantity = quantityToTakeBack(known);
    items.push(item({ ...about(known), kind: 'take-back', summary, command, quantity }));
  }
  if (awaitsConsumption(known)) {
    items.push(
      item({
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
