import { badInput } from '../../support/errors.js';
import { quoted } from '../../support/words.js';
import { inCurrency, minorUnit, parseAmount, parseCurrency } from './amount.js';
import { minorDigits, type Money } from './money.js';

/** A price typed as an option: "4.99 USD", "4.99usd" or "USD 4.99". `assumed` may fill the currency. */
export function parsePrice(flag: string, text: string, assumed?: string): Money {
  const typed = parseAmount(text.trim());
  const code = /^[a-z]{3}$/i.test(typed.sign) ? typed.sign : assumed;
  if (!code) {
    throw badInput(
      `${flag} ${quoted(text)} has no currency code.`,
      'Write it after the amount: "4.99 USD" or 4.99USD.',
    );
  }
  const price = inCurrency(typed, parseCurrency(code));
  // "1.000 EUR" is a thousand to many who would type it.
  const looksGrouped = /\d\.\d{3}(?![\d.,])/.test(text) && minorDigits(price.currency) !== 3;
  if (looksGrouped || price.micros % minorUnit(price.currency) !== 0n) {
    throw badInput(
      `${flag} ${quoted(text)} has more decimals than ${price.currency} does.`,
      'Leave out any thousands separator.',
    );
  }
  return price;
}
