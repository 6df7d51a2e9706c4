import { count } from '../words.js';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function later(time: Date, milliseconds: number): Date {
  return new Date(time.getTime() + milliseconds);
}

/** Milliseconds from one time to another; negative when `to` is the earlier. */
export function between(from: Date, to: Date): number {
  return to.getTime() - from.getTime();
}

/** Calendar months in UTC. A month from 31 January is the last day of February. */
export function addMonths(time: Date, months: number): Date {
  const moved = new Date(time);
  moved.setUTCMonth(moved.getUTCMonth() + months + 1, 0);
  moved.setUTCDate(Math.min(time.getUTCDate(), moved.getUTCDate()));
  return moved;
}

export function latest(times: readonly (Date | null)[]): Date | null {
  return times.reduce((best, time) => (time && (!best || time > best) ? time : best), null);
}

/** For machines: "2026-12-21T18:00:00Z". */
export function rfc3339(time: Date): string {
  return time.toISOString().replace('.000Z', 'Z');
}

/** For people: "2026-12-21 18:00 UTC". */
export function formatTime(time: Date): string {
  return `${time.toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}

/** The same with seconds, for a line of a running log. */
export function formatLogTime(time: Date): string {
  return `${time.toISOString().slice(0, 19).replace('T', ' ')} UTC`;
}

export function formatDay(time: Date): string {
  return time.toISOString().slice(0, 10);
}

/** "18 days". Under three days it rounds down, so a deadline never looks further off. */
export function formatSpan(milliseconds: number): string {
  const size = Math.abs(milliseconds);
  if (size >= 730 * DAY) return count(Math.floor(size / (365 * DAY)), 'year');
  if (size >= 3 * DAY) return count(Math.round(size / DAY), 'day');
  if (size >= 2 * HOUR) return count(Math.floor(size / HOUR), 'hour');
  if (size >= 2 * MINUTE) return count(Math.floor(size / MINUTE), 'minute');
  return count(Math.floor(size / SECOND), 'second');
}

/** "in 18 days" or "3 hours ago". */
export function formatRelative(time: Date, now: Date): string {
  const distance = between(now, time);
  if (distance <= 0 && distance > -5 * SECOND) return 'just now';
  return distance > 0 ? `in ${formatSpan(distance)}` : `${formatSpan(distance)} ago`;
}
