import { count, listOf } from '../../support/words.js';
import { describePeriod } from './describe.js';
import { formatCatalogName, regionsOnSale, suggestId, termsIn } from './catalog.js';
import type { CatalogName, CatalogPlan, Product } from './catalog.js';

export interface CatalogProblem {
  code:
    | 'missing'
    | 'inactive'
    | 'not-priced'
    | 'too-many'
    | 'repeated'
    | 'not-auto-renewing'
    | 'mixed-periods'
    | 'unsupported-region'
    | 'not-on-sale';
  message: string;
}

/**
 * One check of the catalogue.
 * @schema catalog-check
 */
export interface CatalogCheck {
  check: 'product' | 'bundle';
  /** The name that was given; for a bundle, all of them. */
  target: string;
  ok: boolean;
  /** What holds. Null when the check failed. */
  summary: string | null;
  problems: CatalogProblem[];
  warnings: string[];
}

/** The active plans that a name stands for, or else why there are none. */
type PlanMatch = { plans: CatalogPlan[]; problem: null } | { plans: []; problem: CatalogProblem };

const MOST_IN_A_BUNDLE = 50;
const NO_ADD_ONS_IN = 'KR';
/** Some versions of Google's guide exclude India too, and others do not. */
const ADD_ONS_DOUBTFUL_IN = 'IN';

/** Whether a new customer could buy it in each of the regions; with none given, anywhere. */
export function checkProduct(
  name: CatalogName,
  catalog: readonly Product[],
  regions: readonly string[],
  now: Date,
): CatalogCheck {
  const target = formatCatalogName(name);
  const { plans, problem } = matchPlans(name, catalog, now);
  const onSale = new Set(plans.flatMap((plan) => whereSold(plan, name)));
  const unpriced = regions.filter((region) => !onSale.has(region));
  const problems = problem ? [problem] : [];
  if (!problem && (unpriced.length > 0 || onSale.size === 0)) {
    const where = listOf(unpriced, 'or') || 'any region';
    problems.push({ code: 'not-priced', message: `It has no price for new buyers in ${where}.` });
  }
  const summary = `Active and priced in ${listOf(regions) || count(onSale.size, 'region')}.`;
  return toCatalogCheck({ check: 'product', target, summary, problems, warnings: [] });
}

/** Whether the products could be bought together, as a subscription with add-ons. */
export function checkBundle(
  names: readonly CatalogName[],
  catalog: readonly Product[],
  regions: readonly string[],
  now: Date,
): CatalogCheck {
  const problems = [...sizeProblems(names)];
  const items = names.map((name) => {
    const { plans, problem } = matchPlans(name, catalog, now);
    const renewing = plans.filter(({ type }) => type === 'auto-renewing');
    const label = formatCatalogName(name);
    if (problem) problems.push({ code: 'not-on-sale', message: `${label} is not on sale.` });
    else if (renewing.length === 0) {
      problems.push({ code: 'not-auto-renewing', message: `${label} is not auto-renewing.` });
    }
    return { name, plans: renewing };
  });
  if (regions.includes(NO_ADD_ONS_IN)) {
    const message = 'Google does not sell add-ons in South Korea (KR).';
    problems.push({ code: 'unsupported-region', message });
  }

  const candidates = items.filter(({ plans }) => plans.length > 0);
  const periods = sharedPeriods(candidates, null);
  if (candidates.length > 0 && periods.length === 0) {
    const each = candidates.map(
      ({ name, plans }) =>
        `${formatCatalogName(name)} bills every ${listOf(periodsOf(plans), 'or')}`,
    );
    const message = `They share no billing period: ${each.join('; ')}.`;
    problems.push({ code: 'mixed-periods', message });
  } else if (candidates.length > 0) {
    problems.push(...regionProblems(candidates, regions));
  }

  const warnings = regions.includes(ADD_ONS_DOUBTFUL_IN)
    ? [
        "Some versions of Google's guide exclude India (IN) from add-ons. Try a test purchase there.",
      ]
    : [];
  const usable = new Set(regions.flatMap((region) => sharedPeriods(candidates, region)));
  const billed = listOf(regions.length > 0 ? [...usable] : periods, 'or');
  const summary = `They can be sold together, billed every ${billed}.`;
  const target = names.map(formatCatalogName).join(' + ');
  return toCatalogCheck({ check: 'bundle', target, summary, problems, warnings });
}

interface BundleItem {
  name: CatalogName;
  plans: CatalogPlan[];
}

function* sizeProblems(names: readonly CatalogName[]): Generator<CatalogProblem> {
  if (names.length > MOST_IN_A_BUNDLE) {
    const message = `There are ${names.length} items; Google allows ${MOST_IN_A_BUNDLE}.`;
    yield { code: 'too-many', message };
  }
  const ids = names.map(({ productId }) => productId);
  for (const id of new Set(ids.filter((id, index) => ids.indexOf(id) < index))) {
    yield { code: 'repeated', message: `${id} is in it more than once.` };
  }
}

function regionProblems(items: BundleItem[], regions: readonly string[]): CatalogProblem[] {
  const sellsIn = (region: string) => sharedPeriods(items, region).length > 0;
  const everywhere = items[0]?.plans.flatMap(regionsOnSale) ?? [];
  const isOnSale =
    regions.length > 0
      ? regions.every(sellsIn)
      : everywhere.some((region) => region !== NO_ADD_ONS_IN && sellsIn(region));
  if (isOnSale) return [];
  const unsold = regions.filter((region) => !sellsIn(region));
  const lacking = listOf(unsold, 'or') || 'any one region that allows add-ons';
  const message = `They are not all on sale with one billing period in ${lacking}.`;
  return [{ code: 'not-priced', message }];
}

/** The billing periods that every item offers, in the region if one is given. */
function sharedPeriods(items: BundleItem[], region: string | null): string[] {
  const [first = [], ...others] = items.map(({ name, plans }) =>
    periodsOf(plans.filter((plan) => !region || whereSold(plan, name).includes(region))),
  );
  return first.filter((period) => others.every((periods) => periods.includes(period)));
}

// In words, so that P1Y and P12M are the same.
function periodsOf(plans: CatalogPlan[]): string[] {
  return [...new Set(plans.map(({ period }) => describePeriod(period).replace(/^1 /, '')))];
}

function whereSold(plan: CatalogPlan, { offerId }: CatalogName): string[] {
  const offer = plan.offers.find((candidate) => candidate.offerId === offerId);
  return regionsOnSale(plan).filter((region) => !offer || termsIn(offer, region)?.available);
}

function matchPlans(name: CatalogName, catalog: readonly Product[], now: Date): PlanMatch {
  const { productId, planId, offerId } = name;
  const none = (code: CatalogProblem['code'], message: string): PlanMatch => ({
    plans: [],
    problem: { code, message },
  });
  const missing = (what: string, id: string, known: string[]) =>
    none('missing', `There is no such ${what}. ${suggestId(id, known)}`);

  const product = catalog.find((candidate) => candidate.productId === productId);
  if (!product) {
    const known = catalog.map((other) => other.productId);
    return missing('product', productId, known);
  }
  const noun = product.kind === 'subscription' ? 'base plan' : 'purchase option';
  if (planId === null) {
    const plans = product.plans.filter(({ state }) => state === 'active');
    return plans.length > 0
      ? { plans, problem: null }
      : none('inactive', `It has no active ${noun}.`);
  }

  const plan = product.plans.find((candidate) => candidate.planId === planId);
  if (!plan) {
    const known = product.plans.map((other) => other.planId);
    return missing(noun, planId, known);
  }
  if (plan.state !== 'active') return none('inactive', `The ${noun} is ${plan.state}.`);
  if (offerId === null) return { plans: [plan], problem: null };

  const offer = plan.offers.find((candidate) => candidate.offerId === offerId);
  if (!offer) {
    const known = plan.offers.map((other) => other.offerId);
    return missing('offer', offerId, known);
  }
  if (offer.state !== 'active') return none('inactive', `The offer is ${offer.state}.`);
  if (offer.retention) {
    return none(
      'inactive',
      'It is a retention offer, which only Play shows, to someone who cancels.',
    );
  }
  if (offer.startsAt && offer.startsAt > now) return none('inactive', 'The offer has not begun.');
  if (offer.endsAt && offer.endsAt <= now) return none('inactive', 'The offer has ended.');
  return { plans: [plan], problem: null };
}

function toCatalogCheck({ check, target, summary, problems, warnings }: Omit<CatalogCheck, 'ok'>) {
  const ok = problems.length === 0;
  return { check, target, ok, summary: ok ? summary : null, problems, warnings };
}
