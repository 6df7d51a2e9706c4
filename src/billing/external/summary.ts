import { badInput } from '../../support/errors.js';
import { quoted } from '../../support/words.js';
import { amountsOf, type Amounts } from '../money/tax-split.js';
import { addMonths, HOUR, MINUTE } from '../../support/time/time.js';
import { momentsAt, type TimeZone } from '../../support/time/zoned-time.js';
import { isLate, refundedOf, type Transaction } from './transaction.js';

export interface Month {
  /** "2026-12". */
  name: string;
  since: Date;
  until: Date;
}

/** The amounts are net of refunds. */
export interface CurrencyTotals extends Amounts {
  currency: string;
  transactions: number;
  /** How many were reported more than 24 hours after the payment. */
  late: number;
  /** How many were refunded, in full or in part. */
  refunds: number;
  refunded: Amounts;
}

export interface RegionTotals extends CurrencyTotals {
  packageName: string;
  region: string;
  /** Only in India. */
  state: string | null;
}

/** "2026-12", "this" or "last", as a zone's calendar has it. */
export function parseMonth(text: string, zone: TimeZone, now: Date): Month {
  const today = new Date(now.getTime() + zone.offset(now.getTime()) * MINUTE);
  const word = text.trim().toLowerCase();
  const back = ['this', 'last'].indexOf(word);
  const name = back < 0 ? word : addMonths(today, -back).toISOString().slice(0, 7);
  if (!/^2\d{3}-(0[1-9]|1[0-2])$/.test(name)) {
    throw badInput(
      `${quoted(text)} is not a month.`,
      'Write it like 2026-12, or use this or last.',
    );
  }
  const first = new Date(`${name}-01T00:00:00Z`);
  // Where the clocks go forward at midnight, the day begins at one.
  const start = (day: Date) =>
    momentsAt(day.getTime(), zone)[0] ?? momentsAt(day.getTime() + HOUR, zone)[0] ?? day;
  return { name, since: start(first), until: start(addMonths(first, 1)) };
}

export function totalsByRegion(transactions: readonly Transaction[]): RegionTotals[] {
  return tallyBy(transactions, ({ packageName, gross, region, state }) => ({
    packageName,
    currency: gross.currency,
    region,
    state,
  }));
}

export function totalsByCurrency(transactions: readonly Transaction[]): CurrencyTotals[] {
  return tallyBy(transactions, ({ gross }) => ({ currency: gross.currency }));
}

function tallyBy<Group extends { currency: string }>(
  transactions: readonly Transaction[],
  groupOf: (transaction: Transaction) => Group,
): (Group & CurrencyTotals)[] {
  const tallies = new Map<string, Group & CurrencyTotals>();
  for (const transaction of transactions) {
    const group = groupOf(transaction);
    const key = Object.values(group).join(' ');
    const none = amountsOf(group.currency, 0n, 0n);
    const tally = tallies.get(key) ?? {
      transactions: 0,
      late: 0,
      refunds: 0,
      ...none,
      refunded: none,
    };
    tallies.set(key, {
      ...group,
      transactions: tally.transactions + 1,
      late: tally.late + Number(isLate(transaction)),
      refunds: tally.refunds + Number(transaction.status !== 'reported'),
      ...sum(tally, transaction.remaining),
      refunded: sum(tally.refunded, refundedOf(transaction)),
    });
  }
  return [...tallies].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, tally]) => tally);
}

function sum(a: Amounts, b: Amounts): Amounts {
  return amountsOf(a.tax.currency, a.preTax.micros + b.preTax.micros, a.tax.micros + b.tax.micros);
}
