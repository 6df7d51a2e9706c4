import { closest, distance } from 'fastest-levenshtein';
import { badInput } from '../../support/errors.js';
import { listOf, quoted } from '../../support/words.js';
import type { Money } from '../money/money.js';
import type { PurchaseKind } from '../purchase/purchase.js';
import { parseRegion } from '../external/regions.js';

/** What a plan or an offer costs in one region. */
export interface Terms {
  /** A two-letter country code. */
  region: string;
  /** Open to new buyers there. */
  available: boolean;
  /** The price in words: "free for 7 days, then 4.99 USD a month". */
  description: string;
}

export interface PlanTerms extends Terms {
  price: Money | null;
}

export interface Phase {
  /** For each cycle. */
  price: Money | null;
  /** ISO 8601. `null` for a one-time product, whose offer has one phase. */
  period: string | null;
  cycles: number;
}

export interface OfferTerms extends Terms {
  /** What is paid before the plan's own price applies. */
  phases: Phase[];
}

/** @schema catalog-product#offer */
export interface Offer {
  offerId: string;
  /** Google's state as a lower-case word: active, draft, inactive and others. */
  state: string;
  /** Who may buy it, in words. */
  eligibility: string | null;
  /** Set for an offer that Play shows to a subscriber who is about to cancel. */
  retention: 'per-user' | 'by-rule' | null;
  tags: string[];
  startsAt: Date | null;
  endsAt: Date | null;
  regions: OfferTerms[];
}

/**
 * A base plan or a purchase option.
 * @schema catalog-product#plan
 */
export interface CatalogPlan {
  planId: string;
  type: 'auto-renewing' | 'prepaid' | 'instalments' | 'buy' | 'rent' | 'unknown';
  /** Google's state as a lower-case word: active, draft, inactive and others. */
  state: string;
  /** The billing or rental period, in ISO 8601. */
  period: string | null;
  /** For instalments. */
  committedPayments: number | null;
  /** ISO 8601. */
  gracePeriod: string | null;
  /** Several can be bought at once. */
  multiQuantity: boolean;
  /** The plan that `playbill transition` moves this plan's subscribers to. */
  transitionTarget: { productId: string; planId: string } | null;
  tags: string[];
  /** Every region, or those given with --region. */
  regions: PlanTerms[];
  offers: Offer[];
}

/**
 * A subscription or a one-time product.
 * @schema catalog-product
 */
export interface Product {
  productId: string;
  kind: PurchaseKind;
  packageName: string;
  /** From the English listing, or else the first. */
  title: string | null;
  /** At least one of its plans is active. */
  active: boolean;
  plans: CatalogPlan[];
}

/** `premium`, `premium:monthly` or `premium:monthly:intro`. */
export interface CatalogName {
  productId: string;
  planId: string | null;
  offerId: string | null;
}

export function parseCatalogName(text: string): CatalogName {
  const parts = text.trim().split(/[:/]/);
  const [productId = '', planId = null, offerId = null] = parts;
  if (parts.length <= 3 && parts.every((part) => /^\w[\w.-]{0,149}$/.test(part))) {
    return { productId, planId, offerId };
  }
  throw badInput(
    `${quoted(text)} is not a product id.`,
    'Write PRODUCT or PRODUCT:PLAN, such as premium:monthly. `playbill catalog list` has them.',
  );
}

/** Country codes from options such as `--region us,DE --region JP`, each once. */
export function parseRegions(given: readonly string[]): string[] {
  const codes = given.flatMap((list) => list.toUpperCase().split(',')).map((code) => code.trim());
  // Play sells in Kosovo under a code that ISO 3166 has not assigned.
  return [...new Set(codes.map((code) => (code === 'XK' ? code : parseRegion(code))))];
}

export function formatCatalogName({ productId, planId, offerId }: CatalogName): string {
  return [productId, planId, offerId].filter(Boolean).join(':');
}

export function termsIn<T extends Terms>({ regions }: { regions: T[] }, region: string): T | null {
  return regions.find((terms) => terms.region === region) ?? null;
}

/** The regions in which a new buyer would be shown a price. */
export function regionsOnSale({ regions }: CatalogPlan): string[] {
  return regions.filter(({ available, price }) => available && price).map(({ region }) => region);
}

/** The product with the terms of these regions only. No regions means all. */
export function inRegions(product: Product, regions: readonly string[]): Product {
  if (regions.length === 0) return product;
  const wanted = ({ region }: Terms) => regions.includes(region);
  const plans = product.plans.map((plan) => ({
    ...plan,
    regions: plan.regions.filter(wanted),
    offers: plan.offers.map((offer) => ({ ...offer, regions: offer.regions.filter(wanted) })),
  }));
  return { ...product, plans };
}

/** What to say after "there is no such id". */
export function suggestId(missing: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none.';
  const nearest = closest(missing.toLowerCase(), known);
  if (distance(missing.toLowerCase(), nearest) <= 2) return `Did you mean ${nearest}?`;
  return known.length <= 6 ? `Choose ${listOf(known, 'or')}.` : 'See `playbill catalog list`.';
}
