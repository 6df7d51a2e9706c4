import { PlaybillError } from '../../support/errors.js';
import { minorUnit, parseAmount, parseCurrency, type TypedAmount } from '../money/amount.js';
import { decimalAmount, formatMoney } from '../money/money.js';
import { amountsOf, proportion, type Amounts } from '../money/tax-split.js';
import { parseExistingId, parsePastTime, parseRefundId, type FieldReader } from './fields.js';
import { moneyOf } from './read-amounts.js';
import type { Transaction } from './transaction.js';

export interface RequestedRefund {
  /** The transaction that is refunded. */
  id: string;
  /** `null` for all that remains. */
  part: { of: 'preTax' | 'gross'; amount: TypedAmount; minorUnits: boolean } | null;
  /** If stated, it must be the transaction's. */
  currency: string | null;
  refundId: string | null;
  /** `null` for now. */
  time: Date | null;
}

/** Without an amount, the order is for all that remains. `null` if the reader found a fault. */
export function readRefund(reader: FieldReader): RequestedRefund | null {
  const { readOptions } = reader;
  const { minorUnits } = readOptions;
  const id = reader.required('refunds', 'The refunded transaction', parseExistingId);
  const of = (['preTax', 'gross'] as const).find((field) => reader.has(field));
  const currency = reader.optional('currency', parseCurrency);
  const amount =
    of && reader.optional(of, (text) => parseAmount(text, readOptions.decimalMarkOf(of)));
  if (of && amount?.micros === 0n) {
    reader.fault(of, 'A refund of zero refunds nothing.', 'Give the amount that went back.');
  } else if (of && amount && currency) {
    reader.attempt(of, () => moneyOf(amount, currency, minorUnits));
  }
  const refundId = reader.optional('refundId', parseRefundId);
  const time = reader.optional('time', (text) => parsePastTime(text, readOptions));
  if (!id || reader.faults.length > 0) return null;
  return { id, part: of && amount ? { of, amount, minorUnits } : null, currency, refundId, time };
}

/** The part in the transaction's own ratio of tax to price. The amount given is kept exactly. */
export function shareOf(transaction: Transaction, order: RequestedRefund): Amounts {
  const { id, preTax, tax, gross, remaining } = transaction;
  const { part } = order;
  if (order.currency && order.currency !== gross.currency) {
    throw new PlaybillError(
      'refused',
      `${id} was paid in ${gross.currency}, not ${order.currency}.`,
      {
        hint: "Give the refund in the payment's own currency.",
      },
    );
  }
  if (!part) return remaining;
  const { currency, micros } = moneyOf(part.amount, gross.currency, part.minorUnits);
  if (preTax.micros === 0n || tax.micros === 0n) return amountsOf(currency, micros, 0n);
  if (part.of === 'preTax') {
    return amountsOf(currency, micros, proportion(currency, micros, tax.micros, preTax.micros));
  }
  if (micros === gross.micros) return { preTax, tax, gross };
  const rounded = proportion(currency, micros, preTax.micros, gross.micros);
  const net = rounded < micros ? rounded : micros;
  return amountsOf(currency, net, micros - net);
}

/**
 * Google works out the tax of a refund by itself, which can leave it a cent off the credit note.
 * If `refunds` account for all that was refunded, their tax is used instead of Google's.
 */
export function asBooked(transaction: Transaction, refunds: readonly Amounts[]): Transaction {
  const { status, preTax, tax, gross, remaining } = transaction;
  if (status !== 'partly-refunded') return transaction;
  const untouched: Transaction = { ...transaction, remaining: { preTax, tax, gross } };
  const booked = refunds.reduce(afterRefund, untouched);
  return booked.remaining.preTax.micros === remaining.preTax.micros ? booked : transaction;
}

/** Whether a share is all that remains. Throws if it is more. `earlier` are the refunds known. */
export function takesAll(
  transaction: Transaction,
  share: Amounts,
  of: 'preTax' | 'gross',
  earlier: readonly Amounts[],
): boolean {
  const { id, status, remaining } = transaction;
  const { currency } = remaining.gross;
  const asked = share[of].micros;
  const left = remaining[of].micros;
  const refunded = earlier.reduce((sum, { gross }) => sum + gross.micros, 0n);
  // Each refund's split was rounded, so the gross and the pre-tax need not run out together.
  const endsGross = of === 'gross' && refunded + asked === transaction.gross.micros;
  const endsPreTax = asked < left && share.preTax.micros >= remaining.preTax.micros;
  if (asked === left || endsPreTax || (endsGross && earlier.length > 0)) return true;
  if (asked > left && (status === 'reported' || share.preTax.micros !== remaining.preTax.micros)) {
    throw new PlaybillError(
      'refused',
      `${formatMoney(share[of])} is more than remains of ${id}: ${formatMoney(remaining.preTax)} before tax, ${decimalAmount(remaining.gross)} with it.`,
      { hint: 'Check the amount, or use --full to refund what remains.' },
    );
  }
  if (share.preTax.micros === 0n) {
    const smallest = formatMoney({ micros: minorUnit(currency), currency });
    throw new PlaybillError('refused', `Before tax, that rounds to less than ${smallest}.`, {
      hint: 'Give it with --pre-tax, which is kept exactly.',
    });
  }
  return share.preTax.micros === remaining.preTax.micros;
}

/** What goes back when `share` takes all that remains, keeping the amount that was given. */
export function remainderAs({ remaining }: Transaction, share: Amounts, of: 'preTax' | 'gross') {
  const { currency, micros } = remaining.preTax;
  const tax = share.gross.micros - micros;
  return of === 'gross' && tax >= 0n ? amountsOf(currency, micros, tax) : remaining;
}

/** The transaction as it stands once `refund` has gone back; `null` is all that remains. */
export function afterRefund(transaction: Transaction, refund: Amounts | null): Transaction {
  const { preTax, tax } = transaction.remaining;
  if (!refund) {
    return { ...transaction, status: 'refunded', remaining: amountsOf(tax.currency, 0n, 0n) };
  }
  const taxLeft = tax.micros > refund.tax.micros ? tax.micros - refund.tax.micros : 0n;
  const remaining = amountsOf(tax.currency, preTax.micros - refund.preTax.micros, taxLeft);
  return { ...transaction, status: 'partly-refunded', remaining };
}
