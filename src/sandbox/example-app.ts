import type { App, CatalogPlan, Offer, OfferPhase, Prices, Product } from './catalog.js';
import { CENT, UNIT, type Region } from './money.js';

/** The app that the sandbox is until it is given another. */
export const SANDBOX_PACKAGE = 'com.example.app';
/** A second app of the same developer. It has sold nothing. */
export const OTHER_PACKAGE = 'com.example.other';

/** The price of tier N is N times `perTier`, less `lessBy`. */
export const EXAMPLE_MARKETS = [
  { region: 'US', currency: 'USD', perTier: UNIT, lessBy: CENT },
  { region: 'BR', currency: 'BRL', perTier: 5n * UNIT, lessBy: 10n * CENT },
  { region: 'DE', currency: 'EUR', perTier: UNIT, lessBy: CENT },
  { region: 'GB', currency: 'GBP', perTier: UNIT, lessBy: CENT },
  { region: 'IN', currency: 'INR', perTier: 100n * UNIT, lessBy: UNIT },
  { region: 'JP', currency: 'JPY', perTier: 150n * UNIT, lessBy: 0n },
  { region: 'KR', currency: 'KRW', perTier: 1400n * UNIT, lessBy: 0n },
];

/** Tier 5 is 4.99 USD, 499 INR or 750 JPY. Tier 0 is free. */
function tier(level: number, regions?: Region[]): Prices {
  const markets = EXAMPLE_MARKETS.filter(({ region }) => regions?.includes(region) ?? true);
  return Object.fromEntries(
    markets.map(({ region, currency, perTier, lessBy }) => {
      const micros = level === 0 ? 0n : BigInt(level) * perTier - lessBy;
      return [region, { currency, micros: String(micros) }];
    }),
  );
}

const monthly = (level: number): CatalogPlan => ({
  id: 'monthly',
  type: 'renewing',
  period: 'P1M',
  prices: tier(level),
});
const yearly = (level: number): CatalogPlan => ({
  id: 'yearly',
  type: 'renewing',
  period: 'P1Y',
  prices: tier(level),
});
const welcome = (id: string, tag: string, ...phases: Offer['phases']): Offer => ({
  id,
  tags: [tag],
  phases,
  targeting: { acquisitionRule: { scope: { thisSubscription: {} } } },
});
const FREE_WEEK: OfferPhase = { period: 'P7D', cycles: 1, prices: tier(0) };

const PRODUCTS: Product[] = [
  {
    id: 'premium',
    kind: 'subscription',
    title: 'Premium',
    description: 'Every feature, on all your devices',
    plans: [
      {
        ...monthly(5),
        offers: [
          welcome('free-trial', 'trial', FREE_WEEK),
          welcome('intro', 'welcome', FREE_WEEK, { period: 'P1M', cycles: 1, prices: tier(1) }),
          {
            id: 'stay',
            phases: [{ period: 'P1M', cycles: 2, prices: tier(3) }],
            targeting: { retentionPerUserRule: {} },
          },
        ],
      },
      yearly(50),
      { id: 'prepaid', type: 'prepaid', period: 'P1M', prices: tier(6) },
      { id: 'three-days', type: 'prepaid', period: 'P3D', prices: tier(1) },
      {
        id: 'instalments',
        type: 'instalments',
        period: 'P1M',
        committedPayments: 12,
        prices: tier(4, ['BR']),
      },
      {
        ...monthly(3),
        id: 'student',
        transitionTarget: { productId: 'premium', planId: 'monthly' },
      },
    ],
  },
  {
    id: 'basic',
    kind: 'subscription',
    title: 'Basic',
    description: 'The essentials, without adverts',
    plans: [monthly(2), yearly(20)],
  },
  {
    id: 'addon_storage',
    kind: 'subscription',
    title: 'Extra storage',
    description: '100 GB on top of your plan',
    plans: [monthly(1)],
  },
  {
    id: 'addon_sport',
    kind: 'subscription',
    title: 'Sport',
    description: 'Live matches on top of your plan',
    plans: [{ ...monthly(3), prices: tier(3, ['US', 'DE', 'GB']) }],
  },
  {
    id: 'legacy',
    kind: 'subscription',
    title: 'Legacy',
    description: 'No longer sold',
    plans: [{ ...monthly(3), state: 'INACTIVE' }],
  },
  {
    id: 'coins_100',
    kind: 'product',
    title: '100 coins',
    description: 'A handful of coins',
    plans: [{ id: 'buy', type: 'buy', prices: tier(1), multiQuantity: true }],
  },
  {
    id: 'coins_500',
    kind: 'product',
    title: '500 coins',
    description: 'A chest of coins',
    plans: [{ id: 'buy', type: 'buy', prices: tier(4), multiQuantity: true }],
  },
  {
    id: 'lifetime',
    kind: 'product',
    title: 'Lifetime',
    description: 'Premium for good, with one payment',
    plans: [
      {
        id: 'buy',
        type: 'buy',
        prices: tier(100),
        offers: [{ id: 'sale', tags: ['sale'], phases: [{ cycles: 1, prices: tier(60) }] }],
      },
    ],
  },
  {
    id: 'starter_pack',
    kind: 'product',
    title: 'Starter pack',
    description: 'No longer sold',
    plans: [{ id: 'buy', type: 'buy', prices: tier(2), state: 'INACTIVE' }],
  },
];

export const EXAMPLE_APP: App = {
  packageName: SANDBOX_PACKAGE,
  products: PRODUCTS,
  priceSteps: Object.fromEntries(
    EXAMPLE_MARKETS.map(({ region, perTier }) => [region, String(perTier)]),
  ),
};
