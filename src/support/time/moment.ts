import { badInput } from '../errors.js';
import { quoted } from '../words.js';
import { parseDuration, subtractDuration } from './duration.js';

const ISO_MOMENT =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d{1,9})?)? ?(Z|UTC|[+-]\d\d:?\d\d)?)?$/;

/** Reads a day, which begins at midnight UTC, or an ISO 8601 time that states its zone. */
export function parseMoment(text: string): { time: Date; wholeDay: boolean } {
  const [, day, clock, seconds = '', zone] = ISO_MOMENT.exec(text.trim().toUpperCase()) ?? [];
  if (clock && !zone) {
    throw badInput(`${quoted(text)} has no time zone.`, 'End it with Z for UTC, or with +05:30.');
  }
  const offset = (zone ?? 'Z').replace('UTC', 'Z').replace(/(\d\d)(\d\d)$/, '$1:$2');
  const time = new Date(`${day ?? ''}T${clock ?? '00:00'}${seconds}${offset}`);
  // Date would roll 30 February over into March.
  if (!day || Number.isNaN(time.getTime()) || !new Date(day).toISOString().startsWith(day)) {
    throw badInput(`${quoted(text)} is not a date.`, 'Write 2027-01-31, or 2027-01-31T18:00:00Z.');
  }
  return { time, wholeDay: !clock };
}

/** One end of a period: a moment, or a length of time back from now, such as "7d". */
export function parsePastMoment(text: string, now: Date, end: 'start' | 'end' = 'start'): Date {
  if (/^\s*(\d+ ?[a-z]|\d{1,3}\s*$|p)/i.test(text))
    return subtractDuration(now, parseDuration(text));
  const { time, wholeDay } = parseMoment(text);
  // A period that ends on a day includes that day.
  if (wholeDay && end === 'end') time.setUTCDate(time.getUTCDate() + 1);
  return time;
}
