import { iso31661Alpha2ToAlpha3 } from 'iso-3166/1-a2-to-1-a3.js';
import { badInput } from '../../support/errors.js';
import { quoted } from '../../support/words.js';
import { regionNamed } from './country-names.js';

/** Codes in common use that ISO 3166 does not assign. */
const MISTAKEN_CODES = new Map([
  ['UK', 'GB'],
  ['EL', 'GR'],
]);

/** An ISO 3166-1 alpha-2 code, in any case. */
export function parseRegion(text: string): string {
  const code = text.trim().toUpperCase();
  if (isRegion(code)) return code;
  const meant = MISTAKEN_CODES.get(code) ?? regionNamed(code);
  throw badInput(
    `${quoted(text)} is not a two-letter ISO 3166 region code.`,
    meant ? `Did you mean ${meant}?` : "Give the buyer's country, such as US, GB or IN.",
  );
}

function isRegion(code: string): boolean {
  return Object.hasOwn(iso31661Alpha2ToAlpha3, code);
}

/** The country that a file means by a code or a name. */
export function findRegion(text: string): string | undefined {
  const code = text.toUpperCase();
  return isRegion(code) ? code : regionNamed(text);
}
