import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { inCurrency, minorUnit, parseAmount } from '../../src/billing/money/amount.js';
import { decimalAmount } from '../../src/billing/money/money.js';
import { checkPlausible } from '../../src/billing/money/plausible-amount.js';
import { parseTaxRate, splitTax } from '../../src/billing/money/tax-split.js';
import { PlaybillError } from '../../src/support/errors.js';

const check = (property) => fc.assert(property, { seed: 3, numRuns: 300 });
const currencies = fc.constantFrom('USD', 'INR', 'JPY', 'KWD', 'IDR');
const rates = fc.bigInt(0n, 100_000_000n);
const HUNDRED = 100_000_000n;
const abs = (value) => (value < 0n ? -value : value);

describe('reading an amount', () => {
  it.for([
    ['4.99', 4_990_000n],
    ['1.005', 1_005_000n],
    ['0.000001', 1n],
    ['.5', 500_000n],
    ['4,99', 4_990_000n],
    ['0,123', 123_000n],
    ['1234,567', 1_234_567_000n],
    ['1.234,50', 1_234_500_000n],
    ['1,234.50', 1_234_500_000n],
    ['1\u202f234,50', 1_234_500_000n],
    ["1'234.50", 1_234_500_000n],
    ['1,234,567', 1_234_567_000_000n],
    ['1.234.567', 1_234_567_000_000n],
    ['₹1,49,900.00', 149_900_000_000n],
    ['1,49,900', 149_900_000_000n],
    ['Rs.499', 499_000_000n],
    ['Rs. 499/-', 499_000_000n],
    ['499 inr', 499_000_000n],
    ['９８００', 9_800_000_000n],
    ['9223372036854.775807', 2n ** 63n - 1n],
  ])('%s', ([text, micros]) => {
    expect(inCurrency(parseAmount(text), 'INR').micros).toBe(micros);
  });

  it.for([
    ['1,234', /ambiguous/],
    ['₹12,345', /ambiguous/],
    ['-1', /negative/],
    ['1.23E+05', /scientific/],
    ['₹−1', /negative/],
    ['(4.99)', /negative/],
    ['4.99-', /negative/],
    ['1.0000001', /six decimals/],
    ['9223372036854.775808', /overflows/],
    ['9'.repeat(30), /overflows/],
    ['$4.99', /not an amount in INR/],
    ['5k', /not an amount in INR/],
    ...['', '1e3', '0x10', 'NaN', '1.2.3', '1,23.4', '12,34,56', '4 99', '1..2', 'INR.99'].map(
      (text) => [text, /not an amount/],
    ),
  ])('refuses %j', ([text, why]) => {
    expect(() => inCurrency(parseAmount(text), 'INR')).toThrow(why);
  });

  it('follows a stated decimal mark', () => {
    expect(parseAmount('1,234', 'point').micros).toBe(1_234_000_000n);
    expect(parseAmount('1,234', 'comma').micros).toBe(1_234_000n);
    expect(parseAmount('1.234', 'comma').micros).toBe(1_234_000_000n);
    expect(() => parseAmount('4.99', 'comma')).toThrow(/decimal comma/);
  });

  it('keeps every amount that playbill prints', () => {
    check(
      fc.property(fc.bigInt(0n, 2n ** 63n - 1n), currencies, (micros, currency) => {
        expect(parseAmount(decimalAmount({ micros, currency })).micros).toBe(micros);
      }),
    );
  });

  it('reads prices as each country writes them', () => {
    const locales = fc.constantFrom('en-US', 'en-IN', 'de-DE', 'fr-FR', 'de-CH', 'pt-BR');
    check(
      fc.property(fc.bigInt(0n, 10n ** 13n), locales, (cents, locale) => {
        const amount = { micros: cents * 10_000n, currency: 'EUR' };
        const written = new Intl.NumberFormat(locale, { style: 'currency', currency: 'EUR' });
        expect(inCurrency(parseAmount(written.format(decimalAmount(amount))), 'EUR')).toEqual(
          amount,
        );
      }),
    );
  });

  it('answers any text with an amount or a message', () => {
    const texts = fc.string({ unit: fc.constantFrom(..."0123456789.,  -₹eRs'()") });
    check(
      fc.property(texts, (text) => {
        try {
          expect(parseAmount(text).micros).toBeGreaterThanOrEqual(0n);
        } catch (error) {
          expect(error).toBeInstanceOf(PlaybillError);
        }
      }),
    );
  });
});

describe('splitting the tax', () => {
  it('rounds the pre-tax part of a gross to the nearest minor unit, and the sum is exact', () => {
    check(
      fc.property(fc.bigInt(0n, 10n ** 12n), rates, currencies, (minor, taxRate, currency) => {
        const unit = minorUnit(currency);
        const { preTax, tax } = splitTax(currency, { gross: minor * unit, taxRate });
        expect(preTax.micros + tax.micros).toBe(minor * unit);
        expect(preTax.micros % unit).toBe(0n);
        const twiceTheError = 2n * (preTax.micros * (HUNDRED + taxRate) - minor * unit * HUNDRED);
        expect(twiceTheError).toBeLessThanOrEqual(unit * (HUNDRED + taxRate));
        expect(twiceTheError).toBeGreaterThan(-unit * (HUNDRED + taxRate));
      }),
    );
  });

  it('keeps a typed pre-tax amount, and rounds only the tax', () => {
    check(
      fc.property(fc.bigInt(0n, 10n ** 15n), rates, currencies, (micros, taxRate, currency) => {
        const { preTax, tax } = splitTax(currency, { preTax: micros, taxRate });
        expect(preTax.micros).toBe(micros);
        expect(tax.micros % minorUnit(currency)).toBe(0n);
        const error = abs(tax.micros * HUNDRED - micros * taxRate);
        expect(2n * error).toBeLessThanOrEqual(minorUnit(currency) * HUNDRED);
      }),
    );
  });

  it('accepts all four figures of its own result, and none that is a unit out', () => {
    const starts = fc.constantFrom('gross', 'preTax');
    check(
      fc.property(
        fc.bigInt(0n, 10n ** 15n),
        rates,
        currencies,
        starts,
        (micros, taxRate, currency, start) => {
          const split = splitTax(currency, { [start]: micros, taxRate });
          const [preTax, tax, gross] = [split.preTax.micros, split.tax.micros, split.gross.micros];
          expect(tax).toBeGreaterThanOrEqual(0n);
          expect(splitTax(currency, { preTax, tax, gross, taxRate })).toEqual(split);
          expect(() => splitTax(currency, { preTax, tax, gross: gross + 1n })).toThrow(/not agree/);
          const tooMuch = tax + 3n * minorUnit(currency);
          expect(() => splitTax(currency, { preTax, tax: tooMuch, taxRate })).toThrow(/not agree/);
        },
      ),
    );
  });

  it('rounds a half up', () => {
    const tax = (preTax) => splitTax('USD', { preTax, taxRate: parseTaxRate('10') }).tax.micros;
    expect([tax(40_000n), tax(50_000n), tax(250_000n)]).toEqual([0n, 10_000n, 30_000n]);
  });
});

describe('micros typed as units', () => {
  const typed = (units, currency) => () =>
    checkPlausible({ micros: units * 1_000_000n, currency }, false);

  it.for([
    [4_990_000n, 'USD'],
    [990_000n, 'EUR'],
    [10_000_000n, 'INR'],
    [120_000_000n, 'JPY'],
    [15_000_000_000n, 'IDR'],
  ])('%s %s is refused', ([units, currency]) => expect(typed(units, currency)).toThrow(/micros/));

  it.for([
    [4_990_000n, 'IDR'],
    [4_990_000n, 'VND'],
    [4_990_000n, 'KRW'],
    [149_900n, 'INR'],
    [9999n, 'USD'],
  ])('%s %s is ordinary', ([units, currency]) => expect(typed(units, currency)()).toBeNull());
});
