import { problemOf } from '../../support/errors.js';
import { count } from '../../support/words.js';
import type { Phase, CatalogPlan } from './catalog.js';
import { formatDuration, parseDuration, type Duration } from '../../support/time/duration.js';
import { formatMoney, type Money } from '../money/money.js';
import { nominalLength } from '../money/pro-rata.js';
import { DAY } from '../../support/time/time.js';

type BillingTerms = Pick<CatalogPlan, 'type' | 'period' | 'committedPayments'>;

/** `null` for a period that is missing, empty or in a form that playbill does not know. */
export function readPeriod(period: string | null): Duration | null {
  try {
    const duration = parseDuration(period ?? '');
    return nominalLength(duration) > 0n ? duration : null;
  } catch (error) {
    problemOf(error);
    return null;
  }
}

export function describePeriod(period: string | null, times = 1): string {
  const length = readPeriod(period);
  if (!length) return period ?? 'an unknown period';
  const { months, milliseconds } = length;
  return formatDuration({ months: months * times, milliseconds: milliseconds * times });
}

/** "a month", "every 3 months". */
export function describeRecurrence(period: Duration): string {
  const weeks = period.months === 0 ? period.milliseconds / (7 * DAY) : NaN;
  const length = Number.isInteger(weeks) ? count(weeks, 'week') : formatDuration(period);
  return /^1 (day|week|month|year)$/.test(length) ? `a ${length.slice(2)}` : `every ${length}`;
}

/** "4.99 USD a month". */
export function describePlanPrice(plan: BillingTerms, price: Money | null): string {
  if (!price) return 'no price';
  const amount = formatMoney(price);
  switch (plan.type) {
    case 'auto-renewing':
      return describeRecurringPrice(amount, plan.period);
    case 'instalments':
      return `${describeRecurringPrice(amount, plan.period)}, committed to ${count(plan.committedPayments ?? 0, 'payment')}`;
    case 'prepaid':
      return `${amount} for ${describePeriod(plan.period)}, prepaid`;
    case 'rent':
      return `${amount} to rent for ${describePeriod(plan.period)}`;
    case 'buy':
    case 'unknown':
      return amount;
  }
}

/** "free for 7 days, then 0.99 USD for 1 month, then 4.99 USD a month". */
export function describePhases(phases: Phase[], plan: BillingTerms, price: Money | null): string {
  return [...phases.map(describePhase), describePlanPrice(plan, price)].join(', then ');
}

/** "59.99 USD instead of 99.99 USD". */
export function describeDiscount(price: Money | null, usual: Money | null): string {
  if (!price || !usual) return 'no price';
  const offered = price.micros === 0n ? 'free' : formatMoney(price);
  return price.micros === usual.micros ? offered : `${offered} instead of ${formatMoney(usual)}`;
}

function describePhase({ price, period, cycles }: Phase): string {
  const length = describePeriod(period, cycles);
  if (!price) return `an unknown price for ${length}`;
  if (price.micros === 0n) return `free for ${length}`;
  return `${cycles > 1 ? describeRecurringPrice(formatMoney(price), period) : formatMoney(price)} for ${length}`;
}

function describeRecurringPrice(amount: string, period: string | null): string {
  const length = readPeriod(period);
  return `${amount} ${length ? describeRecurrence(length) : `every ${period ?? 'period'}`}`;
}
