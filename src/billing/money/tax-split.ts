import { badInput } from '../../support/errors.js';
import { quoted } from '../../support/words.js';
import { minorUnit, MOST_MICROS, tooLarge } from './amount.js';
import {
  decimalAmount,
  divideRounding,
  formatMoney,
  MICROS_PER_UNIT,
  microsOfDecimal,
} from './money.js';
import type { Money } from './money.js';

/**
 * Pre-tax plus tax always equals gross.
 * @schema external-transaction#amounts
 */
export interface Amounts {
  preTax: Money;
  tax: Money;
  gross: Money;
}

/** Micros, and a rate in millionths of a percent. */
export interface TaxFigures {
  preTax?: bigint | undefined;
  tax?: bigint | undefined;
  gross?: bigint | undefined;
  taxRate?: bigint | undefined;
}

const HUNDRED_PERCENT = 100n * MICROS_PER_UNIT;

export function amountsOf(currency: string, preTax: bigint, tax: bigint): Amounts {
  return {
    preTax: { micros: preTax, currency },
    tax: { micros: tax, currency },
    gross: { micros: preTax + tax, currency },
  };
}

/** "18", "18%" or "7,5 %", in millionths of a percent. */
export function parseTaxRate(text: string): bigint {
  const rate = microsOfDecimal(text.trim().replace(/\s?%$/, '').replace(',', '.'));
  if (rate !== null && rate <= HUNDRED_PERCENT) return rate;
  throw badInput(`${quoted(text)} is not a tax rate.`, 'Give a percentage from 0 to 100, like 18.');
}

export function formatTaxRate(rate: bigint): string {
  // The yen has no minor unit, so the rate gets no trailing zeros.
  return `${decimalAmount({ micros: rate, currency: 'JPY' })}%`;
}

/** `micros` × `times` ÷ `over`, rounded half up to the currency's minor unit. */
export function proportion(currency: string, micros: bigint, times: bigint, over: bigint): bigint {
  const unit = minorUnit(currency);
  return divideRounding(micros * times, over * unit) * unit;
}

/** All three amounts from any two figures; `null` with fewer. More than two must agree. */
export function splitTax(currency: string, figures: TaxFigures): Amounts | null {
  const parts = derivePreTaxAndTax(currency, figures);
  if (!parts) return null;
  const amounts = amountsOf(currency, ...parts);
  if (amounts.gross.micros > MOST_MICROS) throw tooLarge(formatMoney(amounts.gross));
  checkAgreement(amounts, figures);
  return amounts;
}

function derivePreTaxAndTax(
  currency: string,
  figures: TaxFigures,
): [preTax: bigint, tax: bigint] | null {
  const { preTax, tax, gross, taxRate } = figures;
  if (preTax !== undefined && tax !== undefined) return [preTax, tax];
  if (gross !== undefined && preTax !== undefined) return [preTax, gross - preTax];
  if (gross !== undefined && tax !== undefined) return [gross - tax, tax];
  if (gross === 0n) return [0n, 0n];
  if (taxRate === undefined) return null;
  if (preTax !== undefined) return [preTax, proportion(currency, preTax, taxRate, HUNDRED_PERCENT)];
  if (gross !== undefined) {
    const rounded = proportion(currency, gross, HUNDRED_PERCENT, HUNDRED_PERCENT + taxRate);
    // A gross with more decimals than its currency must not be rounded into a tax it cannot have.
    const net = taxRate === 0n || rounded > gross ? gross : rounded;
    return [net, gross - net];
  }
  if (tax === undefined) return null;
  if (taxRate === 0n || tax === 0n) {
    throw badInput(
      'A tax or a rate of zero says nothing about the price.',
      'Give the pre-tax or the gross amount too.',
    );
  }
  return [proportion(currency, tax, HUNDRED_PERCENT, taxRate), tax];
}

function checkAgreement({ preTax, tax, gross }: Amounts, figures: TaxFigures): void {
  const { currency } = gross;
  const show = (micros: bigint) => formatMoney({ micros, currency });
  const disagreement = (message: string) =>
    badInput(`The amounts do not agree: ${message}.`, 'Check the invoice. Any two are enough.');
  if (preTax.micros < 0n || tax.micros < 0n) {
    const [name, part] = tax.micros < 0n ? ['pre-tax amount', preTax] : ['tax', tax];
    throw disagreement(
      `the ${name}, ${show(part.micros)}, is above the gross, ${show(gross.micros)}`,
    );
  }
  if (figures.gross !== undefined && figures.gross !== gross.micros) {
    const sum = `${decimalAmount(preTax)} + ${decimalAmount(tax)} tax is ${formatMoney(gross)}`;
    throw disagreement(`${sum}, but the gross is ${show(figures.gross)}`);
  }
  const { taxRate } = figures;
  if (taxRate === undefined) return;
  // An invoice may have rounded the tax or the pre-tax amount; this is the most that either moves.
  const slack = (minorUnit(currency) * (HUNDRED_PERCENT + taxRate)) / 2n;
  const gap = tax.micros * HUNDRED_PERCENT - preTax.micros * taxRate;
  if (gap > slack || -gap > slack) {
    const expected = show(proportion(currency, preTax.micros, taxRate, HUNDRED_PERCENT));
    const share = `${formatTaxRate(taxRate)} of ${decimalAmount(preTax)} is ${expected}`;
    throw disagreement(`${share}, but the tax is ${formatMoney(tax)}`);
  }
}
