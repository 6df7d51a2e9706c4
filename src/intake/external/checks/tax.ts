import { minorUnit } from '../../../billing/money/amount.js';
import { MICROS_PER_UNIT } from '../../../billing/money/money.js';
import { roughlyDollars } from '../../../billing/money/plausible-amount.js';
import { badInput } from '../../../support/errors.js';
import { listOf, quoted } from '../../../support/words.js';
import type { Row } from '../../table/part.js';
import { cellOf, currencyOf, isRefund, microsIn, valueOf } from '../cells.js';
import { isLooseSpelling, wordsOf } from '../column-names.js';
import { adjustmentsAmong } from '../columns.js';
import { mapFlag } from '../instructions.js';
import type { Column, Layout } from '../reading.js';
import { anyRow, type Check, type Proposal } from './check.js';
import { priceOf } from './money.js';

/** A subtotal is the pre-tax amount only if nothing but tax lies between it and the total. */
export function figuresAddUp({ layout, stated, spare }: Proposal): Check | null {
  const { preTax, gross } = layout.columns;
  if (!preTax || stated.map.has('preTax')) return null;
  const adjustments = adjustmentsAmong(spare);
  const isTaxDerived =
    isLooseSpelling(preTax.name) &&
    !(layout.columns.tax ?? layout.columns.taxRate ?? layout.fixed.taxRate);
  if (adjustments.length === 0 && !isTaxDerived) return null;
  const taxes = spare.filter(({ name }) =>
    /^(total )?([ics]|ut)?gst( amount)?$/.test(wordsOf(name)),
  );
  const figure = (text: string | undefined) => microsIn(text, stated.decimalMark);
  return anyRow((row, kind) => {
    if (isRefund(kind)) return null;
    const [net, total, tax] = (['preTax', 'gross', 'tax'] as const).map((field) =>
      figure(valueOf(row, layout, field)),
    );
    const adjustment =
      adjustments.find((column) => figure(cellOf(row, column).replace('%', ''))) ??
      (isTaxDerived && net && total ? deductionIn(row, spare, total - net) : undefined);
    if (!adjustment) return null;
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

/** A discount under any name: what another amount on the row has lost, to leave just this gap. */
function deductionIn(row: Row, spare: Column[], gap: bigint): Column | undefined {
  const amounts = new Map<bigint | null, Column>();
  for (const column of spare) {
    const cell = cellOf(row, column);
    if (hasCents(cell) && /[1-9]/.test(cell)) amounts.set(microsIn(cell), column);
  }
  // With no gap there is no tax, and two equal amounts show nothing.
  if (gap === 0n || amounts.has(gap)) return undefined;
  // A payout is also the total less a fee, and the total less the fee and the tax.
  const isOfBuyer = ({ name }: Column) => !/\b(net|fees?|payout|earnings)\b/.test(wordsOf(name));
  return [...amounts].find(
    ([less, column]) => less !== null && isOfBuyer(column) && amounts.has(gap + less),
  )?.[1];
}

const LOWEST_RATE = 3n * MICROS_PER_UNIT;
const HIGHEST_RATE = 30n * MICROS_PER_UNIT;
const HALF_PERCENT = MICROS_PER_UNIT / 2n;

/** A column "GST" or "VAT" holds the rate as often as the amount. */
export function taxIsAnAmount(proposal: Proposal): Check | null {
  const { layout, stated } = proposal;
  const { tax } = layout.columns;
  const { field, price } = priceOf(proposal);
  if (!tax || !price || hasThirdFigure(layout) || stated.map.has('tax')) return null;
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
      // A round tax beside a price with decimals may come near a round rate by chance.
      const isUnlike =
        paid % HALF_PERCENT !== 0n || (hasCents(cellOf(row, price)) && !hasCents(cellOf(row, tax)));
      // On a hundred, the rate and the amount are the same.
      if (net === 100n * MICROS_PER_UNIT) return;
      if (isUnlike || !comesFromRoundRate(amount, net, coinOf(row, proposal))) unexplained ??= row;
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

/** The row's tax, and the amount that it was levied on, if the file gives both. */
function taxAndBase(row: Row, { layout, stated }: Proposal): [bigint, bigint] | null {
  const [tax, net, total] = (['tax', 'preTax', 'gross'] as const).map((field) =>
    microsIn(valueOf(row, layout, field), stated.decimalMark),
  );
  const base = net ?? (total && tax ? total - tax : null);
  return tax && base ? [tax, base] : null;
}

function coinOf(row: Row, { layout, stated }: Proposal): bigint {
  return stated.units === 'minor' ? MICROS_PER_UNIT : minorUnit(currencyOf(row, layout));
}

/** Small amounts come near some round rate by chance, so `coins` says how near is near enough. */
function isTaxAtRoundRate(row: Row, proposal: Proposal, coins = 1): boolean {
  const figures = taxAndBase(row, proposal);
  return (
    figures !== null &&
    comesFromRoundRate(...figures, BigInt(Math.round(Number(coinOf(row, proposal)) * coins)))
  );
}

/** 19% in 499 is 79.67. Nobody rounds that to 80 euros, though people do round to a rupee. */
export function isTaxRoundedOff(row: Row, proposal: Proposal): boolean {
  return (
    roughlyDollars(1n, currencyOf(row, proposal.layout)) < 10n * MICROS_PER_UNIT &&
    taxAndBase(row, proposal) !== null &&
    !isTaxAtRoundRate(row, proposal)
  );
}

/** A column "tax" or "VAT" may only say whether tax applies. */
export function taxIsNoFlag(proposal: Proposal): Check | null {
  const { layout, stated } = proposal;
  const { tax } = layout.columns;
  const { price } = priceOf(proposal);
  if (!tax || !price || hasThirdFigure(layout) || stated.map.has('tax')) return null;
  if (/\bamount\b/.test(wordsOf(tax.name))) return null;
  let mayBeFlag = true;
  let unexplained: Row | undefined;
  return {
    see(row, kind) {
      if (!mayBeFlag || isRefund(kind)) return;
      const cell = valueOf(row, layout, 'tax') ?? '0';
      mayBeFlag = cell === '0' || cell === '1';
      if (cell === '1' && !isTaxAtRoundRate(row, proposal)) unexplained ??= row;
    },
    objection: () =>
      mayBeFlag && unexplained
        ? badInput(
            `The column ${quoted(tax.name)} may only say whether tax applies: it has nothing but 0 or 1, and 1 beside ${quoted(cellOf(unexplained, price))} on line ${unexplained.line}.`,
            `Give the tax with --map tax=Column, or rename this column and add --set tax_rate=RATE. If it is the amount, add ${mapFlag('tax', tax)}.`,
          )
        : null,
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

const PART_OF_TAX = /^(([ics]|ut)?gst|[pqrh]st|cess|tax ?2)( amount| value)?$/;
const TAX_ON_PART =
  /^(total )?(shipping|delivery|handling|items?|products?|additional|other|second(ary)?) (tax|vat)( amount| total)?$/;

/** An export may give a column each to the two taxes of Canada or India, or to the tax on shipping. */
export function taxIsWhole(proposal: Proposal): Check | null {
  const { layout, stated, spare } = proposal;
  const { tax } = layout.columns;
  const named = (pattern: RegExp) => spare.filter(({ name }) => pattern.test(wordsOf(name)));
  const levies = named(PART_OF_TAX);
  const parts = levies.length > 0 ? levies : named(TAX_ON_PART);
  if (!tax || parts.length === 0 || hasThirdFigure(layout) || stated.map.has('tax')) return null;
  const figure = (text: string | undefined) => microsIn(text, stated.decimalMark) ?? 0n;
  return anyRow((row, kind) => {
    const own = figure(valueOf(row, layout, 'tax'));
    // A column that repeats the tax is no further part of it.
    const others = parts.filter((column) => ![0n, own].includes(figure(cellOf(row, column))));
    const sum = others.reduce((total, column) => total + figure(cellOf(row, column)), 0n);
    const gap = sum - own;
    // Each part is rounded by itself.
    const coin = coinOf(row, proposal);
    if (sum === 0n || isRefund(kind) || (gap <= coin && -gap <= coin)) return null;
    // A round rate of the whole price has every part of that price in it.
    if (levies.length === 0 && isTaxAtRoundRate(row, proposal, 0.6)) return null;
    const cells = [tax, ...others].map(
      (column) => `${quoted(cellOf(row, column))} in ${quoted(column.name)}`,
    );
    return badInput(
      `Line ${row.line} has ${listOf(cells)}, so ${quoted(tax.name)} may be only a part of the tax.`,
      `Put the whole tax in one column, and name it with --map tax=Column. If this is the whole, add ${mapFlag('tax', tax)}.`,
    );
  });
}

/** With three figures, each row's own check finds one that does not fit. */
function hasThirdFigure({ columns: { preTax, gross, taxRate }, fixed }: Layout): boolean {
  return Boolean((preTax && gross) ?? taxRate ?? fixed.taxRate);
}
