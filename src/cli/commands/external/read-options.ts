import type { ReadOptions } from '../../../billing/external/fields.js';
import { parseTimeZone, type DateOrder } from '../../../support/time/zoned-time.js';
import { flagOf, type OptionSpecs } from '../../core/command.js';
import type { Context } from '../../core/context.js';

export const TIME_OPTIONS = {
  timezone: {
    value: 'ZONE',
    help: 'the zone for times that are written without one, such as UTC, Asia/Kolkata or +05:30',
  },
  dateOrder: {
    value: 'ORDER',
    choices: ['dmy', 'mdy'],
    help: 'whether the day or the month is first in a date like 01/02/2026',
  },
} as const satisfies OptionSpecs;

export const LARGE_OPTION = {
  allowLarge: {
    help: 'accept an amount so large that it looks like micros (millionths of a unit)',
  },
} as const satisfies OptionSpecs;

/** How the values of flags are read. */
export async function readOptionsFrom(
  context: Context,
  options: { timezone?: string; dateOrder?: DateOrder; allowLarge?: boolean },
): Promise<ReadOptions> {
  const zone = options.timezone === undefined ? null : parseTimeZone(options.timezone);
  return {
    now: (await context.session()).now(),
    zone,
    dateOrder: options.dateOrder ?? null,
    decimalMarkOf: () => null,
    minorUnits: false,
    allowLarge: options.allowLarge ?? false,
    nameOf: flagOf,
  };
}
