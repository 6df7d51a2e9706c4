import currencies from 'currency-codes/data.js';

export interface Money {
  micros: bigint;
  currency: string;
}

export const MICROS_PER_UNIT = 1_000_000n;

export function isMoney(value: unknown): value is Money {
  return (
    typeof value === 'object' &&
    value !== null &&
    'micros' in value &&
    typeof value.micros === 'bigint' &&
    'currency' in value
  );
}

/** The amount in ordinary units: the currency's minor digits, and more only where it has more. */
export function decimalAmount({ micros, currency }: Money): string {
  const size = micros < 0n ? -micros : micros;
  const fraction = (size % MICROS_PER_UNIT)
    .toString()
    .padStart(6, '0')
    .replace(/0+$/, '')
    .padEnd(minorDigits(currency) ?? 2, '0');
  const units = (size / MICROS_PER_UNIT).toString();
  return `${micros < 0n ? '-' : ''}${units}${fraction && `.${fraction}`}`;
}

/** "4.99 USD". */
export function formatMoney(money: Money): string {
  return `${decimalAmount(money)} ${money.currency}`;
}

/** Micros of a plain decimal such as "4.99", or `null` if it is anything else. */
export function microsOfDecimal(text: string): bigint | null {
  const match = /^(\d{1,19})(?:\.(\d{1,6}))?$/.exec(text);
  if (!match) return null;
  const [, units = '', fraction = ''] = match;
  return BigInt(units) * MICROS_PER_UNIT + BigInt(fraction.padEnd(6, '0'));
}

/** Half up, for amounts that are not negative. */
export function divideRounding(dividend: bigint, divisor: bigint): bigint {
  return (2n * dividend + divisor) / (2n * divisor);
}

/** Running sums, one for each currency. */
export class Totals {
  private readonly sums = new Map<string, bigint>();

  add({ micros, currency }: Money): void {
    this.sums.set(currency, (this.sums.get(currency) ?? 0n) + micros);
  }

  list(): Money[] {
    return [...this.sums.keys()]
      .sort()
      .map((currency) => ({ currency, micros: this.sums.get(currency) ?? 0n }));
  }
}

const MINOR_DIGITS = new Map(currencies.map(({ code, digits }) => [code, digits]));
// The Caribbean guilder joined ISO 4217 after the library's list was taken.
MINOR_DIGITS.set('XCG', 2);

/** Digits after the decimal point under ISO 4217, or `undefined` for a code it does not list. */
export function minorDigits(currency: string): number | undefined {
  return MINOR_DIGITS.get(currency);
}
