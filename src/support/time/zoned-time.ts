import { FixedOffsetZone, IANAZone } from 'luxon';
import { badInput, PlaybillError } from '../errors.js';
import { quoted } from '../words.js';
import { plainDate } from './date-spellings.js';
import { DAY, HOUR, MINUTE } from './time.js';

export type DateOrder = 'dmy' | 'mdy';

export interface TimeZone {
  name: string;
  /** Minutes ahead of UTC at a moment. */
  offset(epochMillis: number): number;
}

export interface TimeStyle {
  zone: TimeZone | null;
  dateOrder: DateOrder | null;
  /** Used to tell a two-digit year from a day of the month. */
  now?: Date;
}

const MONTHS = [
  'january',
  'february',
  'march',
  'april',
  'may',
  'june',
  'july',
  'august',
  'september',
  'october',
  'november',
  'december',
];
/** Seconds, perhaps with a fraction, or milliseconds. */
const UNIX = /^\d{10}(\d{3}|\.\d{1,9})?$/;
const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)/;
const YEAR_LAST = /^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?!\d)/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[- ]([a-z]{3,9})\.?,?[- ](\d{4}|\d\d)(?![\d:])/;
const NAME_THEN_DAY = /^([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})(?!\d)/;
const CLOCK = /^(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?: ?([ap])\.?m\.?)?/;
const BRACKETED_ZONE = /^([^[]+)\[([\w/+-]+)\]$/;
const OFFSET = /^(?:z|utc|gmt|(?:utc|gmt)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?)$/;

/** The hours ahead of UTC that each abbreviation can stand for. */
const ABBREVIATIONS = new Map(
  Object.entries({
    hst: [-10],
    akst: [-9],
    akdt: [-8],
    pst: [-8, 8],
    pdt: [-7],
    mst: [-7],
    mdt: [-6],
    cst: [-6, -5, 8],
    cdt: [-5, -4],
    est: [-5],
    edt: [-4],
    brt: [-3],
    wet: [0],
    west: [1],
    bst: [1, 6],
    cet: [1],
    cest: [2],
    mez: [1],
    mesz: [2],
    eet: [2],
    eest: [3],
    msk: [3],
    ist: [1, 2, 5.5],
    wib: [7],
    sgt: [8],
    hkt: [8],
    jst: [9],
    kst: [9],
    aest: [10],
    aedt: [11],
    nzst: [12],
    nzdt: [13],
  }),
);

/** A time with several readings, which `--timezone` or `--date-order` would settle. */
export class AmbiguousTimeError extends PlaybillError {
  constructor(message: string, hint: string) {
    super('bad-input', message, { hint });
  }
}

export function isUnixTime(text: string): boolean {
  return UNIX.test(text);
}

export function isZoneAbbreviation(text: string): boolean {
  return ABBREVIATIONS.has(text.toLowerCase());
}

/** The minutes ahead of UTC that an abbreviation can stand for. */
export function offsetsOfAbbreviation(text: string): number[] {
  return (ABBREVIATIONS.get(text.toLowerCase()) ?? []).map((hours) => hours * 60);
}

/** An IANA name, UTC or an offset. Abbreviations are refused: IST is India, Ireland and Israel. */
export function parseTimeZone(text: string): TimeZone {
  const name = text.trim();
  const minutes = offsetOf(name.toLowerCase());
  if (minutes !== null) return FixedOffsetZone.instance(minutes);
  if (!name.includes('/') || !IANAZone.create(name).isValid) {
    throw badInput(
      `${quoted(text)} does not name one time zone.`,
      'Use a name such as Asia/Kolkata or America/New_York, UTC, or an offset such as +05:30.',
    );
  }
  const zone = IANAZone.create(name);
  // Asking the time zone database is slow, and a file asks about the same few days again and again.
  const atMidnight = new Map<number, number>();
  const onDay = (day: number) => {
    if (!atMidnight.has(day)) atMidnight.set(day, zone.offset(day * DAY));
    return atMidnight.get(day) ?? 0;
  };
  return {
    name,
    offset(time) {
      const day = Math.floor(time / DAY);
      return onDay(day) === onDay(day + 1) ? onDay(day) : zone.offset(time);
    },
  };
}

function offsetOf(text: string): number | null {
  const match = OFFSET.exec(text);
  if (!match) return null;
  const [, sign, hours = 0, minutes = 0] = match;
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

/** The order of day and month that a date proves, as 21/12/2026 does and 01/12/2026 does not. */
export function dateOrderShownBy(text: string, now?: Date): DateOrder | null {
  if (mayStartWithYear(text, now)) return null;
  const [, first, second] = YEAR_LAST.exec(text.trim()) ?? [];
  const firstIsDay = Number(first) > 12;
  const secondIsDay = Number(second) > 12;
  if (firstIsDay === secondIsDay) return null;
  return firstIsDay ? 'dmy' : 'mdy';
}

/** In 2026, "26-12-20" may be this year's 20 December, though no month is 26. */
function mayStartWithYear(text: string, now: Date | undefined): boolean {
  const [, first, , third = ''] = YEAR_LAST.exec(text.trim()) ?? [];
  const yearsAgo = (now?.getUTCFullYear() ?? NaN) - 2000 - Number(first);
  return third.length === 2 && (yearsAgo === 0 || yearsAgo === 1);
}

/** Reads a time as people and payment providers write it, and refuses whatever needs a guess. */
export function parseZonedTime(text: string, style: TimeStyle): Date {
  // Java ends a time with its zone in brackets. An offset before them says the same.
  const [, written = text, bracketed] = text.endsWith(']') ? (BRACKETED_ZONE.exec(text) ?? []) : [];
  const zone = bracketed ? parseTimeZone(bracketed) : style.zone;
  const tidy = plainDate(written.slice(0, 120));
  if (UNIX.test(tidy)) return new Date(Number(tidy.replace('.', '').padEnd(13, '0').slice(0, 13)));
  const date = readDate(tidy, style);
  if (!date) throw notATime(text);
  const clock = CLOCK.exec(date.rest);
  const wall = wallTime(date, clock);
  if (wall === null) throw notATime(text);

  const suffix = date.rest.slice(clock?.[0].length ?? 0).trim();
  const stated = offsetOf(suffix);
  if (stated !== null && clock) return new Date(wall - stated * MINUTE);
  if (/^[a-z]{2,5}$/.test(suffix) && clock) return resolveAbbreviation(text, wall, suffix, zone);
  if (suffix) throw notATime(text);
  if (!zone) {
    throw new AmbiguousTimeError(
      `${quoted(text)} has no time zone.`,
      'Add --timezone, such as UTC or Asia/Kolkata, or end the time with Z or +05:30.',
    );
  }
  const moments = momentsAt(wall, zone);
  if (moments.length === 1 && moments[0]) return moments[0];
  throw badInput(
    `${quoted(text)} ${moments.length > 1 ? 'came twice' : 'never came'} in ${zone.name}, as the clocks changed.`,
    'End the time with its offset, such as +01:00.',
  );
}

/** An abbreviation is accepted only if it fits the stated zone on that day. */
function resolveAbbreviation(
  text: string,
  wall: number,
  name: string,
  zone: TimeZone | null,
): Date {
  const hours = ABBREVIATIONS.get(name);
  const fits = (moment: Date) => hours?.includes((wall - moment.getTime()) / HOUR);
  const moment = zone && momentsAt(wall, zone).find(fits);
  if (moment) return moment;
  throw new AmbiguousTimeError(
    zone && hours
      ? `${quoted(text)} ends in an abbreviation that does not fit ${zone.name} on that day.`
      : `${quoted(text)} ends in an abbreviation, which can mean several time zones.`,
    hours
      ? 'Name the place that it stands for, as in --timezone Asia/Kolkata, or write its offset.'
      : 'Write the offset in its place, such as +05:30, or leave it out and add --timezone.',
  );
}

/** The moments at which a zone's clocks showed `wall`: none or two around a clock change. */
export function momentsAt(wall: number, zone: TimeZone): Date[] {
  const offsets = new Set([zone.offset(wall - DAY), zone.offset(wall + DAY)]);
  return [...offsets]
    .filter((offset) => zone.offset(wall - offset * MINUTE) === offset)
    .map((offset) => new Date(wall - offset * MINUTE));
}

interface CalendarDate {
  year: number;
  month: number;
  day: number;
  rest: string;
}

function readDate(text: string, { dateOrder, now }: TimeStyle): CalendarDate | null {
  const match = [YEAR_FIRST, YEAR_LAST, DAY_THEN_NAME, NAME_THEN_DAY].find((form) =>
    form.test(text),
  );
  const [whole, first = '', second = '', third = ''] = match?.exec(text) ?? [];
  if (whole === undefined) return null;
  const date = (year: string, month: string, day: string) => ({
    year: Number(year.padStart(4, '20')),
    month: Number(month) || MONTHS.findIndex((name) => name.startsWith(month)) + 1,
    day: Number(day),
    rest: text.slice(whole.length),
  });
  if (match === YEAR_FIRST) return date(first, second, third);
  if (match === NAME_THEN_DAY) return date(third, first, second);
  if (match === DAY_THEN_NAME) return date(third, second, first);
  if (
    !dateOrder &&
    mayStartWithYear(whole, now) &&
    2000 + Number(third) !== now?.getUTCFullYear()
  ) {
    throw new AmbiguousTimeError(
      `In ${quoted(whole)}, either the day or the year may come first.`,
      'Add --date-order dmy if it is the day, or else write the year with four digits.',
    );
  }
  const order = dateOrder ?? dateOrderShownBy(whole);
  if (!order && Number(first) !== Number(second) && Number(first) <= 12) {
    throw new AmbiguousTimeError(
      `In ${quoted(whole)}, either the day or the month may come first.`,
      'Add --date-order dmy (day first) or --date-order mdy (month first).',
    );
  }
  return order === 'mdy' ? date(third, first, second) : date(third, second, first);
}

/** The date and clock read as if in UTC, or `null` if there is no such time. */
function wallTime({ year, month, day }: CalendarDate, clock: RegExpExecArray | null) {
  const [, hours = '0', minutes = '0', seconds = '0', fraction = '', half] = clock ?? [];
  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours);
  const millis = Number(fraction.padEnd(3, '0').slice(0, 3));
  const wall = new Date(
    Date.UTC(year, month - 1, day, hour, Number(minutes), Number(seconds), millis),
  );
  const isReal =
    wall.getUTCFullYear() === year &&
    wall.getUTCMonth() === month - 1 &&
    Number(hours) <= (half ? 12 : 23) &&
    Number(minutes) < 60 &&
    Number(seconds) < 60;
  return isReal ? wall.getTime() : null;
}

function notATime(text: string) {
  return badInput(
    `${quoted(text)} is not a date and time.`,
    'Write it like 2026-12-21T18:00:00Z or 2026-12-21 23:30 +05:30, or give Unix seconds.',
  );
}
