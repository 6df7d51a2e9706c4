/** Millionths of a currency unit, as text so that JSON keeps every digit. */
export type Micros = string;

/** A two-letter country code. */
export type Region = string;

/** Where a purchase or an order was made, and in what it is paid. */
export interface Market {
  region: Region;
  currency: string;
}

type InCurrency = Pick<Market, 'currency'>;

export const UNIT = 1_000_000n;
export const CENT = 10_000n;

/** Under ISO 4217. Every other currency has two decimals. */
const WITHOUT_DECIMALS = 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF';
const WITH_THREE_DECIMALS = 'BHD IQD JOD KWD LYD OMR TND';

/** Included in the price. The sandbox charges no tax anywhere else. */
const TAX_PERCENT: Partial<Record<Region, bigint>> = {
  DE: 19n,
  GB: 20n,
  IN: 18n,
  JP: 10n,
  KR: 10n,
};

export const taxPercent = ({ region }: Market): bigint => TAX_PERCENT[region] ?? 0n;

function smallestAmount({ currency }: InCurrency): bigint {
  if (WITHOUT_DECIMALS.includes(currency)) return UNIT;
  return WITH_THREE_DECIMALS.includes(currency) ? CENT / 10n : CENT;
}

/** `part / whole` of an amount, rounded half up to what the currency can charge. */
export function share(
  amount: bigint,
  part: bigint | number,
  whole: bigint | number,
  market: InCurrency,
): bigint {
  const step = smallestAmount(market);
  const divisor = BigInt(whole) * step;
  return ((2n * amount * BigInt(part) + divisor) / (2n * divisor)) * step;
}

export function includedTax(total: bigint, market: Market): bigint {
  return total - share(total, 100n, 100n + taxPercent(market), market);
}

export function sum(amounts: (Micros | bigint)[]): bigint {
  return amounts.reduce<bigint>((total, amount) => total + BigInt(amount), 0n);
}

/** Google's `Money`, which leaves out a part that is zero. */
export function money(amount: Micros | bigint, { currency }: InCurrency): object {
  const micros = BigInt(amount);
  return {
    currencyCode: currency,
    units: micros >= UNIT ? String(micros / UNIT) : undefined,
    nanos: Number(micros % UNIT) * 1000 || undefined,
  };
}
