import { formatMoney } from '../billing/money/money.js';
import { count } from '../support/words.js';
import type { DeviceOffer } from './companion/protocol.js';

const UNITS: Record<string, string> = { D: 'day', W: 'week', M: 'month', Y: 'year' };

/** "monthly:free-trial". */
export function offerName({ basePlanId, purchaseOptionId, offerId }: DeviceOffer): string {
  return [basePlanId ?? purchaseOptionId ?? 'default', offerId].filter(Boolean).join(':');
}

/** "free for 7 days, then 4.99 USD every month". */
export function offerTerms({ phases, committedPayments }: DeviceOffer): string {
  const terms = phases.map(({ price, period, cycles, recurrence }) => {
    const amount = price.micros === 0n ? 'free' : formatMoney(price);
    if (!period) return amount;
    const every = `${amount} every ${periodInWords(period).replace(/^1 /, '')}`;
    if (recurrence === 'infinite') return every;
    return cycles > 1 ? `${every}, ${cycles} times` : `${amount} for ${periodInWords(period)}`;
  });
  const commitment = committedPayments ? ` (at least ${count(committedPayments, 'payment')})` : '';
  return terms.join(', then ') + commitment;
}

function periodInWords(period: string): string {
  const [, amount, unit = ''] = /^P(\d{1,4})([DWMY])$/.exec(period) ?? [];
  return amount ? count(Number(amount), UNITS[unit] ?? unit) : period;
}
