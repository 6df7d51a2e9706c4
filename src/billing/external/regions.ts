import { iso31661Alpha2ToAlpha3 } from 'iso-3166/1-a2-to-1-a3.js';
import { badInput } from '../../support/errors.js';
import { quoted } from '../../support/words.js';

/** Codes in common use that ISO 3166 does not assign. */
const MISTAKEN_CODES = new Map([
  ['UK', 'GB'],
  ['EL', 'GR'],
]);

let byName: Map<string, string> | undefined;

/** The alpha-2 code for a country's alpha-3 code or English name. */
export function regionNamed(text: string): string | undefined {
  if (!byName) {
    const names = new Intl.DisplayNames('en', { type: 'region' });
    byName = new Map();
    for (const [code, alpha3] of Object.entries(iso31661Alpha2ToAlpha3)) {
      byName.set(alpha3, code).set((names.of(code) ?? code).toUpperCase(), code);
    }
  }
  return byName.get(text.trim().toUpperCase());
}

/** An ISO 3166-1 alpha-2 code, in any case. */
export function parseRegion(text: string): string {
  const code = text.trim().toUpperCase();
  if (Object.hasOwn(iso31661Alpha2ToAlpha3, code)) return code;
  const meant = MISTAKEN_CODES.get(code) ?? regionNamed(code);
  throw badInput(
    `${quoted(text)} is not a two-letter ISO 3166 region code.`,
    meant ? `Did you mean ${meant}?` : "Give the buyer's country, such as US, GB or IN.",
  );
}
