import type { Period } from './calendar.js';
import { SandboxError } from './errors.js';
import type { Micros, Region } from './money.js';

export interface Price {
  currency: string;
  micros: Micros;
}

/** A region that is missing here is not served. */
export type Prices = Partial<Record<Region, Price>>;

/** Whether a plan or an offer can be bought, and where. */
interface Availability {
  /** Google's word, such as `INACTIVE` or `DRAFT`. Default: `ACTIVE`. */
  state?: string;
  /** Regions that have a price and are closed to new buyers. */
  closedIn?: Region[];
}

export interface OfferPhase {
  /** Missing for a one-time product, whose offer has one phase. */
  period?: Period;
  cycles: number;
  /** For each cycle. Zero is a free trial. */
  prices: Prices;
}

export interface Offer extends Availability {
  id: string;
  tags?: string[];
  phases: [OfferPhase, ...OfferPhase[]];
  /** Google's `SubscriptionOfferTargeting`. Only a retention offer's is enforced. */
  targeting?: object;
  /** In RFC 3339. These and the limit are shown, and not enforced. */
  startTime?: string;
  endTime?: string;
  redemptionLimit?: number;
  preOrder?: true;
}

/** A subscription's base plan, or a one-time product's purchase option. */
export interface CatalogPlan extends Availability {
  id: string;
  type: 'renewing' | 'prepaid' | 'instalments' | 'buy' | 'rent';
  prices: Prices;
  period?: Period;
  /** In ISO 8601, which may count hours here. */
  rentalPeriod?: string;
  grace?: Period;
  hold?: Period;
  committedPayments?: number;
  tags?: string[];
  offers?: Offer[];
  multiQuantity?: true;
  transitionTarget?: { productId: string; planId: string };
}

export interface Product {
  id: string;
  kind: 'subscription' | 'product';
  title: string;
  description: string;
  /** The first that is active is sold when no plan is named. */
  plans: CatalogPlan[];
}

/** The app that a sandbox stands in for. It is plain data, and is stored as JSON. */
export interface App {
  packageName: string;
  products: Product[];
  /** What a price rise adds in each region. Default: a fifth of the price. */
  priceSteps?: Partial<Record<Region, Micros>>;
}

/** Names one thing that can be bought. */
export interface CatalogChoice {
  productId: string;
  /** A base plan or a purchase option. */
  planId?: string;
  offerId?: string;
}

export const isActive = ({ state = 'ACTIVE' }: Availability): boolean => state === 'ACTIVE';
export const isPerUserOffer = ({ targeting = {} }: Offer) => 'retentionPerUserRule' in targeting;
export const isRetentionOffer = (offer: Offer): boolean =>
  isPerUserOffer(offer) || 'retentionRule' in (offer.targeting ?? {});
export const periodOf = (plan: CatalogPlan): Period => plan.period ?? 'P1M';
export const graceOf = (plan: CatalogPlan): Period => plan.grace ?? 'P7D';
export const holdOf = (plan: CatalogPlan): Period => plan.hold ?? 'P30D';

/** Where a new buyer can have a plan or an offer. */
export function regionsOf(sold: CatalogPlan | Offer): Region[] {
  const { prices } = 'phases' in sold ? sold.phases[0] : sold;
  return Object.keys(prices).filter((region) => !sold.closedIn?.includes(region));
}

/** The price of a plan or of an offer's phase, in a region that is known to have one. */
export function priceIn({ prices }: { prices: Prices }, region: Region): Price {
  const price = prices[region];
  if (!price) throw new SandboxError('refused', `The catalogue has no price for ${region}.`);
  return price;
}

export function lookUp(
  app: App,
  { productId, planId, offerId }: CatalogChoice,
): { product: Product; plan: CatalogPlan; offer?: Offer } {
  const product = pick(app.products, productId, 'The sandbox has no product');
  const { plans } = product;
  const plan = planId
    ? pick(plans, planId, `${productId} has no plan`)
    : (plans.find(isActive) ?? plans[0]);
  if (!plan) throw new SandboxError('refused', `${productId} has no plans.`);
  if (!offerId) return { product, plan };
  const offer = pick(plan.offers ?? [], offerId, `${productId} (${plan.id}) has no offer`);
  return { product, plan, offer };
}

/** A purchase carries the tags of its offer and of its plan. */
export function offerTagsOf(app: App, choice: CatalogChoice): string[] | undefined {
  const { plan, offer } = lookUp(app, choice);
  const tags = [...new Set([...(offer?.tags ?? []), ...(plan.tags ?? [])])];
  return tags.length > 0 ? tags : undefined;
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
