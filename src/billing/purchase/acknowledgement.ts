import type { PurchaseFacts } from './purchase.js';
import { between, DAY, later, latest, MINUTE } from '../../support/time/time.js';

/** When Google refunds a purchase that nobody acknowledged. */
export function acknowledgementDeadline(facts: PurchaseFacts): Date | null {
  return facts.startedAt && later(facts.startedAt, timeAllowed(facts));
}

function timeAllowed(facts: PurchaseFacts): number {
  // Google's testing guide says both 3 and 5 minutes; the shorter is the safe one.
  if (facts.test) return 3 * MINUTE;
  const length = prepaidLength(facts);
  return length !== null && length > 0 && length < 7 * DAY ? length / 2 : 3 * DAY;
}

function prepaidLength({ items, startedAt, linkedToken }: PurchaseFacts): number | null {
  const item = items.find(({ plan }) => plan === 'prepaid');
  if (!item?.expiresAt) return null;
  // A top-up's expiry includes the time that was left, which ends when the next top-up opens.
  const start = linkedToken ? latest([startedAt, item.topUpFrom]) : startedAt;
  return start && between(start, item.expiresAt);
}
