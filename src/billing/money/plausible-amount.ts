import { badInput } from '../../support/errors.js';
import { minorUnit } from './amount.js';
import { decimalAmount, formatMoney, MICROS_PER_UNIT, type Money } from './money.js';

/** Roughly how many units buy a US dollar. Only the size matters; the rest count as 1. */
const UNITS_PER_DOLLAR: [bigint, string][] = [
  [4n, 'AED ILS MYR PEN PLN QAR RON SAR'],
  [10n, 'BOB BRL BWP CNY CZK DKK ERN GHS GTQ HKD HNL LSL LYD MAD MDL MOP MVR MXN NAD NOK SBD'],
  [10n, 'SCR SEK SLE SVC SZL THB TJS TRY TTD TWD ZAR ZMW ZWG'],
  [100n, 'AFN ALL BDT BTN CUP CVE DJF DOP DZD EGP ETB GMD GYD HTG INR ISK JMD JPY KES KGS LKR'],
  [100n, 'LRD MKD MRU MUR MZN NIO NPR PHP PKR RSD RUB SRD UAH UYU VED VES VUV XPF YER'],
  [1000n, 'AMD AOA ARS BIF CDF CLP CRC HUF IQD KMF KPW KRW KZT MMK MWK NGN RWF SDG SOS TZS'],
  [1000n, 'XAF XOF'],
  [10_000n, 'COP GNF IDR KHR LAK MGA MNT PYG SSP SYP UGX UZS VND'],
  [100_000n, 'IRR LBP'],
];
const SCALES = new Map(
  UNITS_PER_DOLLAR.flatMap(([scale, codes]) => codes.split(' ').map((code) => [code, scale])),
);

/** No payment for an app comes near this, while a price of ten cents in micros reaches it. */
const IMPLAUSIBLE_DOLLARS = 100_000n;

/** So many US dollars in micros of a currency, right to within a power of ten. */
export function roughlyDollars(dollars: bigint, currency: string): bigint {
  return dollars * (SCALES.get(currency) ?? 1n) * MICROS_PER_UNIT;
}

/** Refuses micros typed as units. Returns a warning for an amount that is only odd. */
export function checkPlausible(amount: Money, allowLarge: boolean): string | null {
  const { micros, currency } = amount;
  if (micros > 0n && micros < minorUnit(currency)) {
    return `${formatMoney(amount)} is less than any coin. If it was given in micros, one ${currency} is 1000000 of them.`;
  }
  if (micros % minorUnit(currency) !== 0n) {
    return `${formatMoney(amount)} has more decimals than ${currency} uses. It is kept exactly; check that no point was meant to mark thousands.`;
  }
  const limit = roughlyDollars(IMPLAUSIBLE_DOLLARS, currency);
  if (micros < limit || allowLarge) return null;
  if (micros % MICROS_PER_UNIT !== 0n) return `${formatMoney(amount)} is a very large payment.`;
  const units = micros / MICROS_PER_UNIT;
  throw badInput(
    `${units.toString()} ${currency} looks like micros, but amounts are in ordinary units.`,
    `Did you mean ${decimalAmount({ micros: units, currency })}? If it really is that much, add --allow-large.`,
  );
}
