import { minorUnit } from '../../../billing/money/amount.js';
import { MICROS_PER_UNIT } from '../../../billing/money/money.js';
import { badInput } from '../../../support/errors.js';
import { listOf, quoted } from '../../../support/words.js';
import type { Row } from '../../table/part.js';
import { cellOf, currencyOf, filledCell, isRefund, microsIn, valueOf } from '../cells.js';
import { isLooseSpelling, wordsOf } from '../column-names.js';
import { adjustmentsAmong, columnsOf } from '../columns.js';
import { mapFlag } from '../instructions.js';
import type { Column } from '../reading.js';
import { anyRow, type Check, type Proposal } from './check.js';

const MONEY_WORDS = /\b(amount|total|gross|price|credit|debit|currency|code|in)\b/g;
const BUYERS_SIDE =
  /\b(customer|presentment|buyer|shopper|payer|original|local|transaction|order|charged?|payment|paid)\b/;
/** These names leave no doubt. "Original price" may as well be the one before a discount. */
const SURELY_BUYERS = /customer facing|presentment/;

/** Whose money a column is about: "converted" for both "Converted Amount" and "Converted Currency". */
function sideOf({ name }: Column): string {
  return wordsOf(wordsOf(name).replace(MONEY_WORDS, ''));
}

function isCurrency({ name }: Column): boolean {
  return /\bcurrency\b/.test(wordsOf(name)) && !/\b(amount|rate)\b/.test(wordsOf(name));
}

function currencyColumnOf(amount: Column, { table }: Proposal): Column | undefined {
  const side = sideOf(amount);
  return columnsOf(table).find((column) => side && isCurrency(column) && sideOf(column) === side);
}

function priceOf({ layout: { columns } }: Proposal) {
  const field = columns.gross ? 'gross' : 'preTax';
  return { field, price: columns[field] } as const;
}

/** An amount that has a currency column of its own must not be given another's. */
export function amountKeepsItsCurrency(proposal: Proposal): Check | null {
  const { layout } = proposal;
  const { price } = priceOf(proposal);
  const own = price && currencyColumnOf(price, proposal);
  if (!price || !own) return null;
  return anyRow((row) => {
    const [currency, taken] = [filledCell(row, own)?.toUpperCase(), currencyOf(row, layout)];
    if (!currency || currency === taken) return null;
    return badInput(
      `On line ${row.line}, ${quoted(price.name)} is in the currency of ${quoted(own.name)}, ${quoted(currency)}, and not in ${quoted(taken)}.`,
      `Add ${mapFlag('currency', own)}.`,
    );
  });
}

/** A provider gives a payment twice: as the buyer paid it, and as it was paid out. */
export function amountIsTheBuyers(proposal: Proposal): Check | null {
  const { layout, stated, spare } = proposal;
  const { field, price } = priceOf(proposal);
  const isBuyers = (column: Column) =>
    SURELY_BUYERS.test(sideOf(column)) ||
    (BUYERS_SIDE.test(sideOf(column)) && currencyColumnOf(column, proposal) !== undefined);
  const paid = spare.find(
    (column) => /\b(amount|total|gross|price)\b/.test(wordsOf(column.name)) && isBuyers(column),
  );
  if (!price || !paid || isBuyers(price)) return null;
  const currency = currencyColumnOf(paid, proposal);
  const isCertain = SURELY_BUYERS.test(sideOf(paid));
  if (!isCertain && stated.map.has(field) && stated.map.has('currency')) return null;
  const differs = (row: Row) =>
    currency
      ? (filledCell(row, currency)?.toUpperCase() ?? currencyOf(row, layout)) !==
        currencyOf(row, layout)
      : microsIn(cellOf(row, paid)) !== microsIn(cellOf(row, price));
  return anyRow((row) => {
    if (!filledCell(row, paid) || !differs(row)) return null;
    const taken = quoted(`${cellOf(row, price)} ${currencyOf(row, layout)}`);
    const other = quoted(
      [paid, currency]
        .map((column) => filledCell(row, column))
        .join(' ')
        .trim(),
    );
    const flags = [mapFlag(field, paid), currency && mapFlag('currency', currency)]
      .join(' ')
      .trim();
    const own = layout.columns.currency;
    const otherwise =
      !isCertain && own ? `, or else ${mapFlag(field, price)} ${mapFlag('currency', own)}` : '';
    return badInput(
      `On line ${row.line}, ${quoted(price.name)} is ${taken}, but ${quoted(paid.name)} is ${other}. Google needs what the buyer paid, and not the payout.`,
      `Add ${flags}${otherwise}.`,
    );
  });
}

/** A subtotal is the pre-tax amount only if nothing but tax lies between it and the total. */
export function figuresAddUp({ layout, stated, spare }: Proposal): Check | null {
  const { preTax, gross } = layout.columns;
  if (!preTax || stated.map.has('preTax')) return null;
  const adjustments = adjustmentsAmong(spare);
  if (adjustments.length === 0) return null;
  const taxes = spare.filter(({ name }) =>
    /^(total )?([ics]|ut)?gst( amount)?$/.test(wordsOf(name)),
  );
  const figure = (text: string | undefined) => microsIn(text, stated.decimalMark);
  return anyRow((row, kind) => {
    const adjustment = adjustments.find((column) => figure(cellOf(row, column).replace('%', '')));
    if (!adjustment || isRefund(kind)) return null;
    const [net, total, tax] = (['preTax', 'gross', 'tax'] as const).map((field) =>
      figure(valueOf(row, layout, field)),
    );
    const parts = taxes.reduce((sum, column) => sum + (figure(cellOf(row, column)) ?? 0n), 0n);
    const invoiced = tax ?? (taxes.length > 0 ? parts : null);
    // With a total and a rate, the row's own check finds a subtotal that does not fit.
    const isSound =
      net && total && invoiced !== null
        ? net + invoiced === total
        : !net || !isLooseSpelling(preTax.name) || (total && valueOf(row, layout, 'taxRate'));
    if (isSound) return null;
    const taxColumn = layout.columns.tax ?? (taxes.length === 1 ? taxes[0] : undefined);
    const taxFlag = taxColumn ? mapFlag('tax', taxColumn) : '--set tax_rate=RATE';
    return badInput(
      `Line ${row.line} has ${quoted(cellOf(row, adjustment))} in ${quoted(adjustment.name)}, so ${quoted(preTax.name)} may not be the amount that was taxed.`,
      `To go by the total after any discount, add ${mapFlag('gross', gross ?? { name: 'Column' })} ${taxFlag}. If it is that amount, add ${mapFlag('preTax', preTax)}.`,
    );
  });
}

const LOWEST_RATE = 3n * MICROS_PER_UNIT;
const HIGHEST_RATE = 30n * MICROS_PER_UNIT;
const HALF_PERCENT = MICROS_PER_UNIT / 2n;

/** A column "GST" or "VAT" holds the rate as often as the amount. */
export function taxIsAnAmount(proposal: Proposal): Check | null {
  const { layout, stated } = proposal;
  const { tax, preTax, gross, taxRate } = layout.columns;
  const { field, price } = priceOf(proposal);
  const hasThirdFigure = (preTax && gross) ?? taxRate ?? layout.fixed.taxRate;
  if (!tax || !price || hasThirdFigure || stated.map.has('tax')) return null;
  if (/\bamount\b/.test(wordsOf(tax.name))) return null;
  const examples = new Map<string, { row: Row; paid: bigint }>();
  let mayBeRates = true;
  let allRound = true;
  let repeated: [Row, Row] | undefined;
  let unexplained: Row | undefined;
  return {
    see(row, kind) {
      if (!mayBeRates || isRefund(kind)) return;
      const amount = microsIn(valueOf(row, layout, 'tax'), stated.decimalMark);
      const paid = microsIn(valueOf(row, layout, field), stated.decimalMark);
      if (!amount || !paid) return;
      const currency = currencyOf(row, layout);
      const first = examples.get(`${amount} ${currency}`) ?? { row, paid };
      examples.set(`${amount} ${currency}`, first);
      // A rate is written as 18 or as 0.18.
      const isRate = (rate: bigint) => rate >= LOWEST_RATE && rate <= HIGHEST_RATE;
      mayBeRates = (isRate(amount) || isRate(amount * 100n)) && examples.size < 500;
      allRound &&= amount % HALF_PERCENT === 0n;
      if (paid * 2n > first.paid * 3n || first.paid * 2n > paid * 3n) repeated ??= [first.row, row];
      const net = field === 'gross' ? paid - amount : paid;
      const unit = stated.units === 'minor' ? MICROS_PER_UNIT : minorUnit(currency);
      // A round tax beside a price with decimals may come near a round rate by chance.
      const isUnlike =
        paid % HALF_PERCENT !== 0n || (hasCents(cellOf(row, price)) && !hasCents(cellOf(row, tax)));
      // On a hundred, the rate and the amount are the same.
      if (net === 100n * MICROS_PER_UNIT) return;
      if (isUnlike || !comesFromRoundRate(amount, net, unit)) unexplained ??= row;
    },
    objection() {
      const rows = repeated ?? (allRound && unexplained ? [unexplained] : null);
      if (!mayBeRates || !rows || (!allRound && examples.size > 1)) return null;
      const evidence = rows.map(
        (row) =>
          `${quoted(cellOf(row, tax))} beside ${quoted(cellOf(row, price))} on line ${row.line}`,
      );
      return badInput(
        `The column ${quoted(tax.name)} may hold the rate of tax, and not its amount: it has ${listOf(evidence)}.`,
        `Add ${mapFlag('taxRate', tax)} for a rate, or ${mapFlag('tax', tax)} for an amount.`,
      );
    },
  };
}

function hasCents(text: string): boolean {
  return /[.,](\d\d|\d{4,})(?![\d,])/.test(text);
}

/** Whether a rate in whole or half percent gives this tax, give or take a coin. */
function comesFromRoundRate(tax: bigint, net: bigint, coin: bigint): boolean {
  if (net <= 0n) return false;
  const halves = (tax * 400n + net) / (2n * net);
  const gap = tax - (net * halves) / 200n;
  return halves * HALF_PERCENT <= HIGHEST_RATE && gap <= coin && -gap <= coin;
}
