import { badInput } from '../../support/errors.js';
import { quoted } from '../../support/words.js';
import { microsOfDecimal, minorDigits, type Money } from './money.js';

export type DecimalMark = 'point' | 'comma';

/** An amount as it was written, before its currency is known. */
export interface TypedAmount {
  text: string;
  micros: bigint;
  /** The currency sign or code beside the digits, if any. */
  sign: string;
}

/** Google holds micros in a signed 64-bit integer. */
export const MOST_MICROS = 2n ** 63n - 1n;

const LONGEST_AMOUNT = 60;
/** Digits with a currency sign before or after. The point in "Rs.499" belongs to the sign. */
const PARTS =
  /^((?:rs|kr)\.\s*|[^\d.,]*)((?:(?<![a-z])[.,])?\d(?:[\d.,'’\s]*\d)?)([^\d.,]*|\s*kr\.)$/i;
const LONE_GROUP = /^[1-9]\d{0,2}[.,]\d{3}$/;
/** In threes, or in the twos and a three of lakhs and crores. */
const GROUPED = /^[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*$|^[1-9]\d?([,\s])(?:\d\d\2)+\d{3}$|^\d*$/;
const LOCAL_SIGNS: Record<string, string[] | undefined> = {
  INR: ['RS', '₨'],
  JPY: ['円'],
  KRW: ['원'],
  USD: ['US$'],
  VND: ['Đ'],
};

/**
 * Reads "4.99", "₹1,49,900.00" or "1.234,50" exactly. Unless `mark` says which of the two is the
 * decimal mark, "1.234" is a fraction and "1,234" is refused.
 */
export function parseAmount(text: string, mark: DecimalMark | null = null): TypedAmount {
  const plain = mark === 'comma' ? null : microsOfDecimal(text);
  const { micros, sign } =
    plain === null ? parseFormatted(text, mark) : { micros: plain, sign: '' };
  if (micros > MOST_MICROS) throw tooLarge(text);
  return { text, micros, sign };
}

function parseFormatted(text: string, mark: DecimalMark | null) {
  // Indian invoices close a whole amount with "/-".
  const tidy =
    text.length > LONGEST_AMOUNT ? '' : text.normalize('NFKC').trim().replace(/\/-$/, '');
  if (/^[^\d]*[-−–]|^\(.*\)$|\d\s*-$/.test(tidy) && /\d/.test(tidy)) {
    throw badInput(
      `${quoted(text)} is negative.`,
      'Amounts are never negative. Money that went back is reported as a refund.',
    );
  }
  if (/\de[+-]\d+$/i.test(tidy)) {
    throw badInput(
      `${quoted(text)} is in scientific notation, which may have lost digits.`,
      'Write all its digits. In a spreadsheet, format the column as a number.',
    );
  }
  const [, before = '', digits, after = ''] = PARTS.exec(tidy.replace(/^\+/, '')) ?? [];
  if (!digits || (before && after)) throw notAnAmount(text);
  if (!mark && isAmbiguous(digits) && digits.includes(',')) {
    throw badInput(
      `${quoted(text)} is ambiguous: its comma may mark thousands or decimals.`,
      `Write ${digits.replace(',', '')} or ${digits.replace(',', '.')}.`,
    );
  }
  const decimalMark = mark ?? markShownBy(digits) ?? 'point';
  const [whole = '', fraction = '', ...more] = digits.split(decimalMark === 'point' ? '.' : ',');
  if (more.length > 0 || !GROUPED.test(whole) || !/^\d*$/.test(fraction)) {
    throw notAnAmount(text, mark);
  }
  if (fraction.length > 6) {
    throw badInput(
      `${quoted(text)} has more than six decimals.`,
      'Google counts in millionths, and playbill never rounds what you typed. Round it yourself.',
    );
  }
  const micros = microsOfDecimal(`${BigInt(whole.replace(/\D/g, ''))}.${fraction || '0'}`);
  if (micros === null) throw tooLarge(text);
  return { micros, sign: (before || after).trim() };
}

/** A binary float prints 9.99 as 9.989999999999998. Any other text is left as it is. */
export function withoutFloatNoise(text: string): string {
  const noisy =
    text.length > 8 && /^(-?)(\d{1,12})([.,])(\d{4})(0{3,}$|0{5}|9{5})\d{0,12}$/.exec(text);
  if (!noisy) return text;
  const [, sign = '', whole = '', mark = '', fraction = '', noise = ''] = noisy;
  const digits = `${BigInt(whole + fraction) + (noise.startsWith('9') ? 1n : 0n)}`.padStart(5, '0');
  // Three decimals would look like a group of thousands.
  return sign + digits.slice(0, -4) + mark + digits.slice(-4).replace(/00$/, '');
}

/** Whether the one separator could as well group thousands: "1,234" and "1.234". */
export function isAmbiguous(text: string): boolean {
  return LONE_GROUP.test(digitsOf(text));
}

/** The decimal mark of a number, or `null` if the number alone does not show which it is. */
export function markShownBy(text: string): DecimalMark | null {
  const digits = digitsOf(text);
  const last = /[.,](?=\d*$)/.exec(digits);
  if (!last || LONE_GROUP.test(digits)) return null;
  const repeats = digits.indexOf(last[0]) !== last.index;
  return (last[0] === '.') !== repeats ? 'point' : 'comma';
}

function digitsOf(text: string): string {
  return /(?:^[.,])?\d(?:.*\d)?/.exec(text.slice(0, LONGEST_AMOUNT))?.[0] ?? '';
}

/** Refuses an amount whose own sign names another currency. */
export function inCurrency({ text, micros, sign }: TypedAmount, currency: string): Money {
  if (sign && !isSignOf(sign, currency)) {
    throw badInput(
      `${quoted(text)} is not an amount in ${currency}.`,
      `Check the currency, or leave out ${quoted(sign)}.`,
    );
  }
  return { micros, currency };
}

export function isSignOf(sign: string, currency: string): boolean {
  return signsOf(currency).includes(sign.toUpperCase().replace(/\.$/, ''));
}

const knownSigns = new Map<string, string[]>();

function signsOf(currency: string): string[] {
  const signs = knownSigns.get(currency) ?? [
    currency,
    ...(LOCAL_SIGNS[currency] ?? []),
    ...(['symbol', 'narrowSymbol'] as const).map((currencyDisplay) =>
      new Intl.NumberFormat('en', { style: 'currency', currency, currencyDisplay })
        .format(0)
        .replace(/[\d.\s]/g, '')
        .normalize('NFKC')
        .toUpperCase(),
    ),
  ];
  knownSigns.set(currency, signs);
  return signs;
}

/** Metals, accounting units and the codes for "test" and "none" are in ISO 4217, but buy nothing. */
const NOT_MONEY = /^X(A[GU]|B[A-D]|DR|P[DT]|SU|TS|UA|XX)$/;
const MISTAKEN_CURRENCIES = new Map(
  Object.entries({ '₹': 'INR', RS: 'INR', '€': 'EUR', EURO: 'EUR', '£': 'GBP', RMB: 'CNY' }),
);

export function parseCurrency(text: string): string {
  const code = text.trim().toUpperCase();
  if (minorDigits(code) !== undefined && !NOT_MONEY.test(code)) return code;
  const meant = MISTAKEN_CURRENCIES.get(code);
  throw badInput(
    `${quoted(text)} is not a known currency.`,
    meant ? `Did you mean ${meant}?` : 'Use its ISO 4217 code, such as USD, EUR or INR.',
  );
}

/** Micros in one cent, paisa, yen or fils. */
export function minorUnit(currency: string): bigint {
  return 10n ** BigInt(6 - (minorDigits(currency) ?? 2));
}

export function tooLarge(text: string) {
  return badInput(
    `${quoted(text)} is too large: in micros it overflows Google's 64-bit integer.`,
    'Give the amount in ordinary units, as on the invoice.',
  );
}

function notAnAmount(text: string, mark: DecimalMark | null = null) {
  return badInput(
    `${quoted(text)} is not an amount${mark ? ` with a decimal ${mark}` : ''}.`,
    `Write it as on the invoice, such as ${mark === 'comma' ? '4,99 or 1.234,50' : '4.99 or 1,234.50'}.`,
  );
}
