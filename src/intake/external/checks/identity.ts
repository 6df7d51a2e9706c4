import { findIndianState } from '../../../billing/external/indian-states.js';
import { findRegion } from '../../../billing/external/regions.js';
import { badInput, problemOf } from '../../../support/errors.js';
import { AmbiguousTimeError, parseZonedTime } from '../../../support/time/zoned-time.js';
import { listOf, quoted } from '../../../support/words.js';
import { halfConvertedDates } from '../../table/cells.js';
import { currencyOf, isRefund, timeOf, valueOf } from '../cells.js';
import { saysUtc, wordsOf } from '../column-names.js';
import { mapFlag } from '../instructions.js';
import { anyRow, type Check, type Proposal } from './check.js';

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

/** CA and TN are countries, but also California and Tamil Nadu. */
export function regionsAreCountries({ layout, stated }: Proposal): Check | null {
  const { region, state } = layout.columns;
  if (!region || state || stated.map.has('region')) return null;
  if (wordsOf(region.name).includes('country')) return null;
  const countries = new Set<string>();
  const others = new Set<string>();
  let inRupees: string | undefined;
  return {
    see(row, kind) {
      const code = valueOf(row, layout, 'region')?.toUpperCase() ?? '';
      if (isRefund(kind) || !/^[A-Z]{2}$/.test(code) || NO_STATE.test(code)) return;
      const isCountry = countries.has(code) || (!others.has(code) && findRegion(code));
      (isCountry ? countries : others).add(code);
      if (isCountry && currencyOf(row, layout) === 'INR' && findIndianState(code)) {
        inRupees ??= `line ${row.line} is in rupees and has ${code}, which is also a state of India`;
      }
    },
    objection() {
      const strays = others.size > 0 && countries.size > 0 && !countries.has('US');
      const [evidence] = [
        inRupees,
        strays &&
          others.size * 2 >= countries.size &&
          `no country is ${listOf([...others].slice(0, 3), 'or')}`,
      ].filter((text) => typeof text === 'string');
      if (!evidence) return null;
      return badInput(
        `The column ${quoted(region.name)} may hold states, and not countries: ${evidence}.`,
        `For states, add ${mapFlag('state', region)} and the country, as in --set region=IN. For countries, add ${mapFlag('region', region)}.`,
      );
    },
  };
}

/** A zone beside a time in UTC is most likely where the buyer lives. */
export function timesHaveOneZone({ layout, stated }: Proposal): Check | null {
  const { time, date, timezone } = layout.columns;
  const utc = [time, date].find((column) => column && saysUtc(column.name));
  if (!utc || !timezone || stated.map.has('timezone')) return null;
  return anyRow((row) => {
    const zone = valueOf(row, layout, 'timezone') ?? 'UTC';
    if (/^(etc\/)?(utc|gmt|z)$/i.test(zone) || !needsZone(timeOf(row, layout) ?? '')) return null;
    return badInput(
      `The column ${quoted(utc.name)} says that its times are in UTC, but on line ${row.line} ${quoted(timezone.name)} has ${quoted(zone)}.`,
      `Add --timezone UTC to go by the name, or ${mapFlag('timezone', timezone)} to go by that column.`,
    );
  });
}

function needsZone(time: string): boolean {
  return (['dmy', 'mdy'] as const).some((dateOrder) => {
    try {
      parseZonedTime(time, { zone: null, dateOrder });
      return false;
    } catch (error) {
      problemOf(error);
      return error instanceof AmbiguousTimeError;
    }
  });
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
