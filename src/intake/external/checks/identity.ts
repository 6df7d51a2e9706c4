import { findIndianState } from '../../../billing/external/indian-states.js';
import { findRegion } from '../../../billing/external/regions.js';
import { badInput } from '../../../support/errors.js';
import { listOf, quoted } from '../../../support/words.js';
import { halfConvertedDates } from '../../table/cells.js';
import { currencyOf, isRefund, timeOf, valueOf } from '../cells.js';
import { fieldNamed, wordsOf } from '../column-names.js';
import { mapFlag } from '../instructions.js';
import { anyRow, type Check, type Proposal } from './check.js';

/** Under a second header, the same columns may hold other fields. */
export function hasOneHeader({ table, layout }: Proposal): Check {
  return anyRow((row) => {
    if (/\d/.test(timeOf(row, layout) ?? '')) return null;
    const fields = row.cells.map(fieldNamed);
    const hasMoved = (field: string | undefined, index: number) =>
      field !== undefined && field !== fieldNamed(table.header[index] ?? '');
    if (fields.filter(Boolean).length < 4 || !fields.some(hasMoved)) return null;
    return badInput(
      `Line ${row.line} of ${table.name} is the header of a second table, with other columns.`,
      'Put each table in a file of its own.',
    );
  });
}

/** An id is for ever, and tomorrow's file would number its rows in the same way. */
export function idsAreNotRowNumbers({ layout, stated }: Proposal): Check | null {
  const { id } = layout.columns;
  if (!id || stated.map.has('id')) return null;
  let counting = true;
  const first: string[] = [];
  let last = 0;
  return {
    see(row, _kind, index) {
      if (!counting) return;
      const text = valueOf(row, layout, 'id') ?? '';
      // A count may start at 0, at 1, or at the sheet's own number for the row.
      counting = [index, index + 1, row.line, last + 1].map(String).includes(text);
      last = Number(text);
      if (first.length < 3) first.push(text);
    },
    objection: () =>
      counting && first.length > 1
        ? badInput(
            `The column ${quoted(id.name)} only numbers the rows (${first.join(', ')}), but Google takes each id once, for ever.`,
            `Add --map id=Column for an invoice or payment id. If no other file will repeat these numbers, add ${mapFlag('id', id)}.`,
          )
        : null,
  };
}

/** Codes that people use for a country, or for none. */
const NO_STATE = /^(EL|EU|XK|XX|ZZ)$/;

/** The states whose codes are also countries, by the currency that their buyers pay in. */
const STATES_AT_HOME: Record<string, [country: string, codes: string] | undefined> = {
  AUD: ['Australia', 'SA'],
  BRL: ['Brazil', 'AL AM BA ES MA MG MS MT PA PE PR RO RS SC SE TO'],
  CAD: ['Canada', 'NL NU PE SK YT'],
};
const US_STATES = 'AL AR AZ CA CO DE GA ID IL IN KY LA MA MD ME MN MO MS MT NC NE PA SC SD TN VA';
const CONTINENTS = 'NA SA AS AF ME';

function homeOfState(code: string, currency: string): string | undefined {
  if (currency === 'INR') return findIndianState(code) && 'India';
  const [country, codes] = STATES_AT_HOME[currency] ?? [];
  return codes?.includes(code) ? country : undefined;
}

/** CA and TN are countries, but also California and Tamil Nadu. */
export function regionsAreCountries({ layout, stated }: Proposal): Check | null {
  const { region, state } = layout.columns;
  if (!region || state || stated.map.has('region')) return null;
  if (wordsOf(region.name).includes('country')) return null;
  const countries = new Set<string>();
  const others = new Set<string>();
  let atHome: string | undefined;
  let allInDollars = true;
  return {
    see(row, kind) {
      const code = valueOf(row, layout, 'region')?.toUpperCase() ?? '';
      if (isRefund(kind) || !/^[A-Z]{2}$/.test(code) || NO_STATE.test(code)) return;
      const isCountry = countries.has(code) || (!others.has(code) && findRegion(code));
      (isCountry ? countries : others).add(code);
      const currency = currencyOf(row, layout);
      allInDollars &&= currency === 'USD';
      const home = isCountry && homeOfState(code, currency);
      if (home) {
        atHome ??= `line ${row.line} is in ${currency} and has ${code}, which is also a state of ${home}`;
      }
    },
    objection() {
      const strays = others.size > 0 && countries.size > 0 && !countries.has('US');
      const allAmong = (codes: string) => [...countries].every((code) => codes.includes(code));
      const some = listOf([...countries].slice(0, 3));
      const [evidence] = [
        atHome,
        // Buyers pay in dollars everywhere, so it takes several codes, and none that is no state.
        allInDollars &&
          countries.size + others.size >= 3 &&
          countries.size > 0 &&
          allAmong(US_STATES) &&
          `it is all in USD, and every country in it, such as ${some}, is also a state of the US`,
        countries.has('NA') && allAmong(CONTINENTS) && 'NA is Namibia, but also North America',
        strays &&
          others.size * 2 >= countries.size &&
          `no country is ${listOf([...others].slice(0, 3), 'or')}`,
      ].filter((text) => typeof text === 'string');
      if (!evidence) return null;
      return badInput(
        `The column ${quoted(region.name)} may hold states or areas, and not countries: ${evidence}.`,
        `For states, add ${mapFlag('state', region)} and the country, as in --set region=IN. For countries, add ${mapFlag('region', region)}.`,
      );
    },
  };
}

export function datesAreWhole({ table, layout: { columns } }: Proposal): Check {
  return {
    see: () => undefined,
    objection() {
      const [message] = [columns.time, columns.date].flatMap(
        (column) => (column && halfConvertedDates(table, column.index)) ?? [],
      );
      const hint = 'Import the original export, before a spreadsheet has opened and saved it.';
      return message ? badInput(message, hint) : null;
    },
  };
}
