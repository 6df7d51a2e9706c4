import { badInput } from '../../support/errors.js';
import {
  addDuration,
  formatDuration,
  parseDuration,
  type Duration,
} from '../../support/time/duration.js';
import { parseMoment } from '../../support/time/moment.js';
import { between, DAY, formatDay, formatTime, later, SECOND } from '../../support/time/time.js';

/** How much free time to give: a length, a moment, or a day on which to keep the time of day. */
export type Extension = { by: Duration } | { until: Date; wholeDay: boolean };

export const DEFERRAL_LIMITS = 'Google defers by one day to one year at a time.';

export function parseExtensionBy(text: string): Extension {
  const by = parseDuration(text);
  const longest = by.months === 12 ? 0 : (365 - by.months * 31) * DAY;
  const tooShort = by.months === 0 && by.milliseconds < DAY;
  if (tooShort || by.months > 12 || by.milliseconds > longest) {
    throw badInput(`${formatDuration(by)} is too ${tooShort ? 'short' : 'long'}.`, DEFERRAL_LIMITS);
  }
  return { by };
}

export function parseExtensionUntil(text: string): Extension {
  const { time, wholeDay } = parseMoment(text);
  return { until: time, wholeDay };
}

/**
 * Milliseconds to add to an expiry, in whole seconds. Zero or less if the expiry is already that
 * late.
 */
export function lengthOf(extension: Extension, expiry: Date): number {
  const goal =
    'by' in extension
      ? addDuration(expiry, extension.by)
      : later(extension.until, extension.wholeDay ? expiry.getTime() % DAY : 0);
  return Math.ceil(between(expiry, goal) / SECOND) * SECOND;
}

export function describeExtension(extension: Extension): string {
  if ('by' in extension) return `by ${formatDuration(extension.by)}`;
  return `until ${(extension.wholeDay ? formatDay : formatTime)(extension.until)}`;
}
