import { formatDay } from '../../support/time/time.js';
import { formatMoney } from '../money/money.js';
import type { PlanTransition } from './purchase.js';

/** What will happen, as it follows "the subscription". */
export function describeTransition(transition: PlanTransition): string {
  const { productId, planId, offerId, price, at } = transition;
  const when = at ? `on ${formatDay(at)}` : 'at a later renewal';
  const plan = [productId, planId].filter(Boolean).join(':') || 'another plan';
  if (!offerId)
    return `moves to ${plan} ${when}, at ${price ? formatMoney(price) : "that plan's price"}`;
  // Google gives the base plan's price here, which is not what an offer charges.
  const usual = price ? ` (usually ${formatMoney(price)})` : '';
  return `renews ${when} with the offer ${offerId} of ${plan}${usual}, which the customer accepted`;
}
