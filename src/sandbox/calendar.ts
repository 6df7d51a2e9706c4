export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** An ISO 8601 period of one unit, as the catalogue writes them. */
export type Period = `P${number}${'D' | 'W' | 'M' | 'Y'}`;

function split(period: Period): { days: number; months: number } {
  const count = Number(period.slice(1, -1));
  if (period.endsWith('D')) return { days: count, months: 0 };
  if (period.endsWith('W')) return { days: 7 * count, months: 0 };
  return { days: 0, months: period.endsWith('Y') ? 12 * count : count };
}

/** A month after 31 January is the last day of February. */
export function addPeriod(time: number, period: Period): number {
  const { days, months } = split(period);
  const date = new Date(time);
  const dayOfMonth = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + months);
  if (date.getUTCDate() !== dayOfMonth) date.setUTCDate(0);
  return date.getTime() + days * DAY;
}

/** The length by which prices are compared: every month counts 30 days. */
export function nominalLength(period: Period): number {
  const { days, months } = split(period);
  return (days + 30 * months) * DAY;
}

/** When a period that starts at `time` ends. A licence tester's periods last minutes. */
export function periodEnd(time: number, period: Period, tester: boolean): number {
  if (!tester) return addPeriod(time, period);
  return time + (split(period).months >= 12 ? 30 : 5) * MINUTE;
}

/** RFC 3339 as Google prints it, with no fraction on a whole second. */
export function timestamp(time: number): string;
export function timestamp(time: number | undefined): string | undefined;
export function timestamp(time: number | undefined): string | undefined {
  return time === undefined ? undefined : new Date(time).toISOString().replace('.000Z', 'Z');
}
