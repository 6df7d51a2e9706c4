import { badInput } from '../../support/errors.js';
import { addDuration, parseDuration } from '../../support/time/duration.js';
import { quoted } from '../../support/words.js';

/** An id given as an option. An empty one is an unset shell variable, and must not skip a check. */
export function identifier(flag: string, text: string | undefined, longest = 256): string | null {
  if (text === undefined) return null;
  if (text.trim() === '') {
    throw badInput(`${flag} is empty.`, 'Give it a value, or leave the option out.');
  }
  if (text.length > longest) {
    throw badInput(`${flag} is longer than ${longest} characters.`, 'Give only the id.');
  }
  return text;
}

export function wholeNumber(
  flag: string,
  text: string | undefined,
  least: number,
  most: number,
): number | null {
  if (text === undefined) return null;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  const hint = `Give a whole number from ${least} to ${most}.`;
  throw badInput(`${flag} cannot be ${quoted(text)}.`, hint);
}

export function milliseconds(text: string): number {
  return addDuration(new Date(0), parseDuration(text)).getTime();
}
