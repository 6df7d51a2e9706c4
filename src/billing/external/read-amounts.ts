import { badInput } from '../../support/errors.js';
import { listOf, quoted } from '../../support/words.js';
import {
  inCurrency,
  minorUnit,
  parseAmount,
  parseCurrency,
  type TypedAmount,
} from '../money/amount.js';
import { formatMoney, MICROS_PER_UNIT, type Money } from '../money/money.js';
import { checkPlausible } from '../money/plausible-amount.js';
import { amountsOf, formatTaxRate, parseTaxRate, splitTax } from '../money/tax-split.js';
import type { Amounts, TaxFigures } from '../money/tax-split.js';
import { AMOUNT_FIELDS, type FieldReader } from './fields.js';

export const FIGURE_FIELDS = [...AMOUNT_FIELDS, 'taxRate'] as const;

const DISPUTED_MINOR_UNITS = ['CLP', 'CVE', 'IDR', 'ISK', 'MGA', 'UGX'];

/** `free` names the kind of report when it is one that has no amounts, such as "A free trial". */
export function readAmounts(reader: FieldReader, free: string | null): Amounts | null {
  const faultsBefore = reader.faults.length;
  const currency = reader.required('currency', 'The currency', parseCurrency);
  const figures = readFigures(reader, currency);
  if (!currency || reader.faults.length > faultsBefore) return null;
  if (free) {
    const paid = AMOUNT_FIELDS.find((field) => figures[field]);
    if (!paid) return amountsOf(currency, 0n, 0n);
    const hint = `Leave out ${reader.name(paid)}, and report each payment under an id of its own.`;
    reader.fault(paid, `${free} is reported with zero amounts.`, hint);
    return null;
  }

  const given = FIGURE_FIELDS.filter((field) => reader.has(field));
  const amounts = reader.attempt(given.at(-1) ?? 'gross', () => splitTax(currency, figures));
  if (!amounts && reader.faults.length === faultsBefore) {
    const names = listOf(FIGURE_FIELDS.map((field) => reader.name(field)));
    reader.fault(
      given[0] === 'gross' || given[0] === 'preTax' ? 'taxRate' : 'gross',
      given.length === 0 ? 'The amounts are missing.' : 'One figure does not settle the tax.',
      `Give any two of ${names}. A tax rate is never assumed; for no tax, give 0.`,
    );
  }
  if (reader.readOptions.minorUnits && DISPUTED_MINOR_UNITS.includes(currency)) {
    reader.warnings.push(
      `Providers differ on the minor unit of ${currency}. playbill follows ISO 4217: check the totals.`,
    );
  }
  if (amounts && amounts.tax.micros > amounts.preTax.micros) {
    reader.warnings.push(`The tax, ${formatMoney(amounts.tax)}, is above the pre-tax amount.`);
  }
  if (
    figures.taxRate &&
    figures.taxRate < MICROS_PER_UNIT &&
    !reader.texts.taxRate?.includes('%')
  ) {
    const rate = formatTaxRate(figures.taxRate);
    const meant = formatTaxRate(figures.taxRate * 100n);
    reader.warnings.push(`The tax rate is a percentage: this is ${rate}, not ${meant}.`);
  }
  return amounts;
}

function readFigures(reader: FieldReader, currency: string | null): TaxFigures {
  const { readOptions } = reader;
  const { minorUnits, allowLarge } = readOptions;
  const figures: TaxFigures = { taxRate: reader.optional('taxRate', parseTaxRate) ?? undefined };
  for (const field of AMOUNT_FIELDS) {
    reader.optional(field, (text) => {
      const typed = parseAmount(text, readOptions.decimalMarkOf(field));
      if (!currency) return;
      const amount = moneyOf(typed, currency, minorUnits);
      const warning = checkPlausible(amount, allowLarge);
      if (warning) reader.warnings.push(warning);
      figures[field] = amount.micros;
    });
  }
  return figures;
}

/** With `minorUnits`, the number counts cents or paise. */
export function moneyOf(typed: TypedAmount, currency: string, minorUnits: boolean): Money {
  const amount = inCurrency(typed, currency);
  if (!minorUnits) return amount;
  if (amount.micros % MICROS_PER_UNIT !== 0n) {
    throw badInput(
      `${quoted(typed.text)} has decimals, so it is not in minor units.`,
      'Leave out --minor-units if the amounts are in rupees, dollars and the like.',
    );
  }
  return { currency, micros: (amount.micros / MICROS_PER_UNIT) * minorUnit(currency) };
}
