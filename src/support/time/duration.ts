import { badInput } from '../errors.js';
import { count, listOf, quoted } from '../words.js';
import { addMonths, DAY, HOUR, later, MINUTE, SECOND } from './time.js';

/** Months are kept apart because their length depends on where they start. */
export interface Duration {
  months: number;
  milliseconds: number;
}

const UNITS: [name: RegExp, size: Duration][] = [
  [/^(y|yrs?|years?)$/, { months: 12, milliseconds: 0 }],
  [/^(mos?|months?)$/, { months: 1, milliseconds: 0 }],
  [/^(w|wks?|weeks?)$/, { months: 0, milliseconds: 7 * DAY }],
  [/^(d|days?)$/, { months: 0, milliseconds: DAY }],
  [/^(h|hrs?|hours?)$/, { months: 0, milliseconds: HOUR }],
  [/^(mins?|minutes?)$/, { months: 0, milliseconds: MINUTE }],
  [/^(s|secs?|seconds?)$/, { months: 0, milliseconds: SECOND }],
];
const ISO_8601 =
  /^p(?:(\d+)y)?(?:(\d+)m)?(?:(\d+)w)?(?:(\d+)d)?(?:t(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s)?)?$/;
const ISO_UNITS = ['y', 'mo', 'w', 'd', 'h', 'min', 's'];
const CENTURY: Duration = { months: 1200, milliseconds: 36_525 * DAY };
const HINT = 'Write a whole number and a unit, such as 7d, 6w, 1mo or 36h, or ISO 8601: P7D.';

/** Reads "7d", "1 month", "1w3d" or "P7D". */
export function parseDuration(text: string): Duration {
  const parts = splitIntoParts(text.trim().toLowerCase());
  if (parts.length === 0) throw badInput(`${quoted(text)} is not a length of time.`, HINT);
  const total = { months: 0, milliseconds: 0 };
  for (const [digits, unit] of parts) {
    if (unit === 'm') {
      const hint = `Write ${digits}mo for months or ${digits}min for minutes.`;
      throw badInput(`${quoted(text)} could mean months or minutes.`, hint);
    }
    const size = UNITS.find(([name]) => name.test(unit))?.[1];
    if (!size) throw badInput(`${quoted(unit)} is not a unit of time.`, HINT);
    total.months += size.months * Number(digits);
    total.milliseconds += size.milliseconds * Number(digits);
  }
  if (total.months > CENTURY.months || total.milliseconds > CENTURY.milliseconds) {
    throw badInput(`${quoted(text)} is more than a century.`, HINT);
  }
  return total;
}

function splitIntoParts(text: string): [digits: string, unit: string][] {
  if (text.length > 60) return [];
  const iso = ISO_8601.exec(text);
  if (iso) {
    return ISO_UNITS.flatMap((unit, index) => {
      const digits = iso[index + 1];
      return digits ? [[digits, unit]] : [];
    });
  }
  if (!/^(\d+ ?[a-z]+ ?)+$/.test(text)) return [];
  return [...text.matchAll(/(\d+) ?([a-z]+)/g)].map(([, digits = '', unit = '']) => [digits, unit]);
}

export function addDuration(time: Date, { months, milliseconds }: Duration): Date {
  return later(addMonths(time, months), milliseconds);
}

export function subtractDuration(time: Date, { months, milliseconds }: Duration): Date {
  return addDuration(time, { months: -months, milliseconds: -milliseconds });
}

/** The exact length in words. Equal durations read alike: 1w and P7D are both "7 days". */
export function formatDuration({ months, milliseconds }: Duration): string {
  const parts: [number, string][] = [
    [Math.floor(months / 12), 'year'],
    [months % 12, 'month'],
    [Math.floor(milliseconds / DAY), 'day'],
    [Math.floor((milliseconds % DAY) / HOUR), 'hour'],
    [Math.floor((milliseconds % HOUR) / MINUTE), 'minute'],
    [Math.floor((milliseconds % MINUTE) / SECOND), 'second'],
  ];
  const words = parts.filter(([amount]) => amount > 0).map(([amount, unit]) => count(amount, unit));
  return listOf(words) || '0 days';
}
