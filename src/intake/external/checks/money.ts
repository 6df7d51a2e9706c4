import { minorDigits } from '../../../billing/money/money.js';
import { badInput } from '../../../support/errors.js';
import { quoted } from '../../../support/words.js';
import type { Row } from '../../table/part.js';
import { cellOf, currencyOf, filledCell, microsIn } from '../cells.js';
import { wordsOf } from '../column-names.js';
import { columnsOf } from '../columns.js';
import { mapFlag } from '../instructions.js';
import type { Column } from '../reading.js';
import { anyRow, type Check, type Proposal } from './check.js';

const MONEY_WORDS = /\b(amount|total|gross|price|credit|debit|currency|ccy|code|in)\b/g;
const BUYERS_SIDE =
  /\b(customer|presentment|buyer|shopper|payer|original|local|transaction|order|charged?|payment|paid|purchased?)\b/;
/** These names leave no doubt. "Original price" may as well be the one before a discount. */
const SURELY_BUYERS = /customer facing|presentment/;

/** Whose money a column is about: "converted" for both "Converted Amount" and "Converted Currency". */
function sideOf({ name }: Column): string {
  return wordsOf(wordsOf(name).replace(MONEY_WORDS, ''));
}

function isCurrency({ name }: Column): boolean {
  return (
    /\b(currency|ccy)\b/.test(wordsOf(name)) && !/\b(amount|price|total|rate)\b/.test(wordsOf(name))
  );
}

function currencyColumnOf(amount: Column, { table }: Proposal): Column | undefined {
  const side = sideOf(amount);
  return columnsOf(table).find((column) => side && isCurrency(column) && sideOf(column) === side);
}

export function priceOf({ layout: { columns } }: Proposal) {
  const field = columns.gross ? 'gross' : 'preTax';
  return { field, price: columns[field] } as const;
}

/** An amount that has a currency column of its own must not be given another's. */
export function amountKeepsItsCurrency(proposal: Proposal): Check | null {
  const { layout } = proposal;
  const { price } = priceOf(proposal);
  if (!price) return null;
  const own = currencyColumnOf(price, proposal);
  if (!own) return keepsCurrencyOfName(price, proposal);
  return anyRow((row) => {
    const [currency, taken] = [filledCell(row, own)?.toUpperCase(), currencyOf(row, layout)];
    if (!currency || currency === taken) return null;
    return badInput(
      `On line ${row.line}, ${quoted(price.name)} is in the currency of ${quoted(own.name)}, ${quoted(currency)}, and not in ${quoted(taken)}.`,
      `Add ${mapFlag('currency', own)}.`,
    );
  });
}

/** "Total (USD)" beside a column of the buyers' currencies has been converted. */
function keepsCurrencyOfName(price: Column, { layout }: Proposal): Check | null {
  const named = wordsOf(price.name)
    .toUpperCase()
    .split(' ')
    .find((word) => minorDigits(word) !== undefined && !/^(ALL|TOP)$/.test(word));
  if (!named) return null;
  return anyRow((row) => {
    const taken = currencyOf(row, layout);
    if (!taken || taken === named || !microsIn(cellOf(row, price))) return null;
    return badInput(
      `The name of ${quoted(price.name)} says that it is in ${named}, but the currency of line ${row.line} is ${quoted(taken)}.`,
      `Map the column that has what the buyer paid. If every buyer paid in ${named}, add --set currency=${named}.`,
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
