/** Millionths of a currency unit, as text so that JSON keeps every digit. */
export type Micros = string;

const UNIT = 1_000_000n;
const CENT = 10_000n;

interface Market {
  currency: string;
  /** The smallest amount that can be charged. */
  step: bigint;
  /** Included in the price. */
  taxPercent: bigint;
  /** The price of tier N is N times `perTier`, less `lessBy`. */
  perTier: bigint;
  lessBy: bigint;
}

export const MARKETS = {
  US: { currency: 'USD', step: CENT, taxPercent: 0n, perTier: UNIT, lessBy: CENT },
  BR: { currency: 'BRL', step: CENT, taxPercent: 0n, perTier: 5n * UNIT, lessBy: 10n * CENT },
  DE: { currency: 'EUR', step: CENT, taxPercent: 19n, perTier: UNIT, lessBy: CENT },
  GB: { currency: 'GBP', step: CENT, taxPercent: 20n, perTier: UNIT, lessBy: CENT },
  IN: { currency: 'INR', step: CENT, taxPercent: 18n, perTier: 100n * UNIT, lessBy: UNIT },
  JP: { currency: 'JPY', step: UNIT, taxPercent: 10n, perTier: 150n * UNIT, lessBy: 0n },
  KR: { currency: 'KRW', step: UNIT, taxPercent: 10n, perTier: 1400n * UNIT, lessBy: 0n },
} satisfies Record<string, Market>;

export type Region = keyof typeof MARKETS;
export const REGIONS = Object.keys(MARKETS) as Region[];

/** Tier 5 is 4.99 USD, 499 INR or 750 JPY. Tier 0 is free. */
export function tierPrice(tier: number, region: Region): bigint {
  const { perTier, lessBy } = MARKETS[region];
  return tier === 0 ? 0n : BigInt(tier) * perTier - lessBy;
}

/** `part / whole` of an amount, rounded half up to what the region's currency can charge. */
export function share(
  amount: bigint,
  part: bigint | number,
  whole: bigint | number,
  region: Region,
): bigint {
  const { step } = MARKETS[region];
  const divisor = BigInt(whole) * step;
  return ((2n * amount * BigInt(part) + divisor) / (2n * divisor)) * step;
}

export function includedTax(total: bigint, region: Region): bigint {
  return total - share(total, 100n, 100n + MARKETS[region].taxPercent, region);
}

export function sum(amounts: (Micros | bigint)[]): bigint {
  return amounts.reduce<bigint>((total, amount) => total + BigInt(amount), 0n);
}

/** Google's `Money`, which leaves out a part that is zero. */
export function money(amount: Micros | bigint, region: Region): object {
  const micros = BigInt(amount);
  return {
    currencyCode: MARKETS[region].currency,
    units: micros >= UNIT ? String(micros / UNIT) : undefined,
    nanos: Number(micros % UNIT) * 1000 || undefined,
  };
}
