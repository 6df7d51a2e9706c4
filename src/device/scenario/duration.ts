import { z } from 'zod';
import { parseDuration } from '../../support/time/duration.js';
import { HOUR } from '../../support/time/time.js';
import { problemOf } from '../../support/errors.js';

/** A wait in a scenario, in milliseconds. Here `5m` can only mean minutes. */
export const duration = z.string().transform((text, context) => {
  try {
    const { months, milliseconds } = parseDuration(text.replace(/(?<=\d)m\b/, 'min'));
    if (months === 0 && milliseconds <= 2 * HOUR) return milliseconds;
    context.addIssue('A scenario waits two hours at most.');
  } catch (error) {
    context.addIssue(`${problemOf(error).message} Write one such as 30s or 5min.`);
  }
  return z.NEVER;
});
