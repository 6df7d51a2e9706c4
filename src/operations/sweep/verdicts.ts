import { makeRef } from '../../intake/ref.js';
import { collect, mapInOrder } from '../../support/concurrency.js';
import { interrupted } from '../../support/errors.js';
import type { Session } from '../../writes/session.js';
import { judgePurchase } from '../purchases/evidence.js';
import { PurchaseReader, saysGoogleIsDown } from '../purchases/reader.js';
import type { AttentionItem } from './item.js';

/** Such an item is listed until it is dealt with, and a backlog must not cost every run its quota. */
const MOST_JUDGED = 50;
const AT_ONCE = 8;

/**
 * Adds the verdict of `inspect` to the items that ask the team to take something from a customer.
 * An item whose purchase cannot be read stands without one.
 */
export async function withVerdicts(
  session: Session,
  packageName: string,
  items: readonly AttentionItem[],
): Promise<AttentionItem[]> {
  const refunded = items.filter(({ kind }) => kind === 'voided' || kind === 'take-back');
  const toJudge = new Set(refunded.slice(0, MOST_JUDGED));
  const reader = new PurchaseReader();
  let isDown = false;
  const judged = await collect(
    mapInOrder(items, AT_ONCE, async (item): Promise<AttentionItem> => {
      const { token } = item;
      if (!token || !toJudge.has(item) || isDown) return item;
      const reading = await reader.read(session, makeRef({ packageName, token }));
      isDown ||= saysGoogleIsDown(reading);
      if (reading.error) return item;
      const { purchase } = await judgePurchase(session, reading.observation.purchase);
      const { entitled, cause, causeInferred, explanation } = purchase;
      return { ...item, purchase: { entitled, cause, causeInferred, explanation } };
    }),
  );
  if (session.signal.aborted) throw interrupted();
  return judged;
}
