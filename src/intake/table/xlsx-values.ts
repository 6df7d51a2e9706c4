import { format } from 'numfmt';

/** What a cell's number stands for, going by how the spreadsheet shows it. */
export type NumberKind = 'plain' | 'percent' | 'day' | 'time';

/** A spreadsheet keeps this many digits. Any further ones in the file are binary noise. */
const DIGITS_KEPT = 15;
const SECONDS_A_DAY = 86_400n;
const DAYS_BEFORE_1970 = { 1900: 25_569n, 1904: 24_107n };

/** `digits` times ten to the power of `exponent`. */
interface Decimal {
  digits: bigint;
  exponent: number;
}

export function kindOfFormat(id: number, code: string | undefined): NumberKind {
  if (code === undefined) {
    if (id === 9 || id === 10) return 'percent';
    if ((id >= 18 && id <= 22) || (id >= 45 && id <= 47)) return 'time';
    const isDay = (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
    return isDay ? 'day' : 'plain';
  }
  const symbols = code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|General/gi, '');
  if (/[hs]/i.test(symbols)) return 'time';
  if (/[dmy]/i.test(symbols)) return 'day';
  return symbols.includes('%') ? 'percent' : 'plain';
}

/** The formats that a workbook need not spell out, as far as they change a number's digits. */
const BUILT_IN: Record<number, string | undefined> = {
  ...Object.fromEntries([1, 3, 5, 6, 37, 38, 41, 42].map((id) => [id, '0'])),
  ...Object.fromEntries([2, 4, 7, 8, 39, 40, 43, 44].map((id) => [id, '0.00'])),
  9: '0%',
  10: '0.00%',
};

/** A cell's format, without its locale, so that the decimal mark is always a point. */
export function patternOfFormat(id: number, code: string | undefined): string | null {
  const pattern = code?.replace(/(\[\$[^\]-]*)-[^\]]*\]/g, '$1]') ?? BUILT_IN[id];
  return !pattern || /^(general|@)$/i.test(pattern) ? null : pattern;
}

/** What the sheet shows for a number. `null` if its format only pads it, or is not understood. */
export function applyPattern(stored: string, pattern: string): string | null {
  const plain = /^[#,]*0(?:\.(0+))?$/.exec(pattern);
  const places = /^-?\d+(?:\.(\d+))?$/.exec(stored);
  if (plain && places && (places[1] ?? '').length <= (plain[1] ?? '').length) return null;
  try {
    return format(pattern, Number(stored), { nbsp: false }).trim();
  } catch {
    return null;
  }
}

/** A stored number as text: "4.99", "18%" or "2026-11-03 09:00:00". No float is involved. */
export function showNumber(stored: string, kind: NumberKind, epoch: 1900 | 1904): string {
  const match = /^(-?)(\d{0,400})(?:\.(\d{0,400}))?(?:E([+-]?\d{1,3}))?$/i.exec(stored);
  if (!match || !/\d/.test(stored)) return stored;
  const [, sign = '', whole = '', fraction = '', power = '0'] = match;
  const value = { digits: BigInt(whole + fraction), exponent: Number(power) - fraction.length };
  if (kind === 'plain') return sign + showPlain(value);
  if (kind === 'percent') return `${sign}${showPlain({ ...value, exponent: value.exponent + 2 })}%`;
  return (!sign && showDate(value, kind, epoch)) || sign + showPlain(value);
}

function showPlain(value: Decimal): string {
  const written = value.digits.toString();
  const wholeDigits = written.length + value.exponent;
  if (value.digits === 0n) return '0';
  if (wholeDigits > DIGITS_KEPT) {
    // A spreadsheet would have zeroed the last digits, so these were written by something exact.
    const isExact = value.exponent === 0 && value.digits < 2n ** 53n && !written.endsWith('0');
    const rest = written.slice(1, DIGITS_KEPT).replace(/0+$/, '');
    return isExact ? written : `${written.charAt(0)}${rest && `.${rest}`}E+${wholeDigits - 1}`;
  }
  const places = DIGITS_KEPT - wholeDigits;
  const text = roundedWhole({ ...value, exponent: value.exponent + places })
    .toString()
    .padStart(places + 1, '0');
  const point = text.length - places;
  const fraction = text.slice(point).replace(/0+$/, '');
  return text.slice(0, point) + (fraction && `.${fraction}`);
}

function showDate(days: Decimal, kind: 'day' | 'time', epoch: 1900 | 1904): string | null {
  const seconds = roundedWhole({ ...days, digits: days.digits * SECONDS_A_DAY });
  const time = new Date(Number(seconds - DAYS_BEFORE_1970[epoch] * SECONDS_A_DAY) * 1000);
  if (!(time.getUTCFullYear() <= 9999)) return null;
  const [day = '', clock = ''] = time.toISOString().split(/[T.]/);
  if (seconds < SECONDS_A_DAY) return clock;
  return kind === 'day' && clock === '00:00:00' ? day : `${day} ${clock}`;
}

function roundedWhole({ digits, exponent }: Decimal): bigint {
  const scale = 10n ** BigInt(Math.abs(exponent));
  return exponent >= 0 ? digits * scale : (digits + scale / 2n) / scale;
}
