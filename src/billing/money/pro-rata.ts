import { minorUnit } from './amount.js';
import type { Duration } from '../../support/time/duration.js';
import { divideRounding, type Money } from './money.js';
import { DAY } from '../../support/time/time.js';

const AVERAGE_MONTH = (365.25 * DAY) / 12;

/** For comparing periods wherever they start: a month is a twelfth of a year. */
export function nominalLength({ months, milliseconds }: Duration): bigint {
  return BigInt(months * AVERAGE_MONTH + milliseconds);
}

/** `part / whole` of an amount, to the nearest micro. */
export function shareOf({ micros, currency }: Money, part: bigint, whole: bigint): Money {
  return { currency, micros: divideRounding(micros * part, whole) };
}

/** The nearest amount that can be charged: whole cents, or whole yen. Never below zero. */
export function roundToMinorUnit({ micros, currency }: Money): Money {
  const step = minorUnit(currency);
  return { currency, micros: micros > 0n ? divideRounding(micros, step) * step : 0n };
}

export function subtract(amount: Money, deduction: Money): Money {
  return { ...amount, micros: amount.micros - deduction.micros };
}
