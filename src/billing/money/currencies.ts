import currencies from 'currency-codes/data.js';

const MINOR_DIGITS = new Map(currencies.map(({ code, digits }) => [code, digits]));
// The Caribbean guilder joined ISO 4217 after the library's list was taken.
MINOR_DIGITS.set('XCG', 2);

/** Digits after the decimal point under ISO 4217, or `undefined` for a code it does not list. */
export function minorDigits(currency: string): number | undefined {
  return MINOR_DIGITS.get(currency);
}
