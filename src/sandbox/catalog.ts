import type { Period } from './calendar.js';
import { SandboxError } from './errors.js';
import { REGIONS, type Region } from './money.js';

export const SANDBOX_PACKAGE = 'com.example.app';
/** A second app of the same developer. It has sold nothing. */
export const OTHER_PACKAGE = 'com.example.other';

export interface Offer {
  id: string;
  tags?: string[];
  /** Each lasts one billing cycle. A one-time product's offer has one, with no period. */
  phases: { tier: number; period?: Period }[];
}

/** A subscription's base plan, or a one-time product's purchase option. */
export interface CatalogPlan {
  id: string;
  type: 'renewing' | 'prepaid' | 'instalments' | 'buy';
  tier: number;
  period?: Period;
  regions?: Region[];
  offers?: Offer[];
  inactive?: true;
  multiQuantity?: true;
}

export interface Product {
  id: string;
  kind: 'subscription' | 'product';
  title: string;
  description: string;
  /** The first is sold when no plan is named. */
  plans: [CatalogPlan, ...CatalogPlan[]];
}

export const COMMITTED_PAYMENTS = 12;
export const GRACE_DAYS = 7;
export const HOLD_DAYS = 30;

const monthly = (tier: number): CatalogPlan => ({
  id: 'monthly',
  type: 'renewing',
  period: 'P1M',
  tier,
});
const yearly = (tier: number): CatalogPlan => ({
  id: 'yearly',
  type: 'renewing',
  period: 'P1Y',
  tier,
});
const FREE_WEEK = { tier: 0, period: 'P7D' } as const;

export const CATALOG: Product[] = [
  {
    id: 'premium',
    kind: 'subscription',
    title: 'Premium',
    description: 'Every feature, on all your devices',
    plans: [
      {
        ...monthly(5),
        offers: [
          { id: 'free-trial', tags: ['trial'], phases: [FREE_WEEK] },
          { id: 'intro', tags: ['welcome'], phases: [FREE_WEEK, { tier: 1, period: 'P1M' }] },
        ],
      },
      yearly(50),
      { id: 'prepaid', type: 'prepaid', period: 'P1M', tier: 6 },
      { id: 'three-days', type: 'prepaid', period: 'P3D', tier: 1 },
      { id: 'instalments', type: 'instalments', period: 'P1M', tier: 4, regions: ['BR'] },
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
    plans: [{ ...monthly(3), regions: ['US', 'DE', 'GB'] }],
  },
  {
    id: 'legacy',
    kind: 'subscription',
    title: 'Legacy',
    description: 'No longer sold',
    plans: [{ ...monthly(3), inactive: true }],
  },
  {
    id: 'coins_100',
    kind: 'product',
    title: '100 coins',
    description: 'A handful of coins',
    plans: [{ id: 'buy', type: 'buy', tier: 1, multiQuantity: true }],
  },
  {
    id: 'coins_500',
    kind: 'product',
    title: '500 coins',
    description: 'A chest of coins',
    plans: [{ id: 'buy', type: 'buy', tier: 4, multiQuantity: true }],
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
        tier: 100,
        offers: [{ id: 'sale', tags: ['sale'], phases: [{ tier: 60 }] }],
      },
    ],
  },
  {
    id: 'starter_pack',
    kind: 'product',
    title: 'Starter pack',
    description: 'No longer sold',
    plans: [{ id: 'buy', type: 'buy', tier: 2, inactive: true }],
  },
];

/** Names one thing that can be bought. */
export interface CatalogChoice {
  productId: string;
  /** A base plan or a purchase option. */
  planId?: string;
  offerId?: string;
}

export const regionsOf = (plan: CatalogPlan): Region[] => plan.regions ?? REGIONS;
export const periodOf = (plan: CatalogPlan): Period => plan.period ?? 'P1M';

export function lookUp(choice: CatalogChoice): {
  product: Product;
  plan: CatalogPlan;
  offer?: Offer;
} {
  const { productId, planId, offerId } = choice;
  const product = pick(CATALOG, productId, 'The sandbox has no product');
  const plan = planId ? pick(product.plans, planId, `${productId} has no plan`) : product.plans[0];
  if (!offerId) return { product, plan };
  const offer = pick(plan.offers ?? [], offerId, `${productId} (${plan.id}) has no offer`);
  return { product, plan, offer };
}

function pick<T extends { id: string }>(choices: T[], id: string, complaint: string): T {
  const found = choices.find((choice) => choice.id === id);
  if (found) return found;
  const ids = choices.map((choice) => choice.id).join(', ');
  throw new SandboxError(
    'not-found',
    `${complaint} "${id}".`,
    ids ? `Choose from ${ids}.` : undefined,
  );
}
