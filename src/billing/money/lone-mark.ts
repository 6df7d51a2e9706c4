import { minorDigits } from './money.js';

/** The two things that "1,499" or "1.499" can mean, each written so that it means only that. */
export function readingsOf(text: string): { grouped: string; fractional: string } {
  const mark = /(?<=\d)[.,](?=\d{3})/;
  return { grouped: text.replace(mark, ''), fractional: text.replace(mark, '.') };
}

/**
 * Whether the one mark in an amount can only separate thousands: the currency has no third
 * decimal, and its own country groups digits with that mark. The euro has no one country.
 */
export function groupsThousandsIn(currency: string, text: string): boolean {
  if (minorDigits(currency) === 3 || /^(EUR|X)/.test(currency)) return false;
  const home = new Intl.Locale('und', { region: currency.slice(0, 2) }).maximize();
  const parts = new Intl.NumberFormat(home.baseName).formatToParts(1_000_000);
  return parts.find(({ type }) => type === 'group')?.value === /\d([.,])\d/.exec(text)?.[1];
}
