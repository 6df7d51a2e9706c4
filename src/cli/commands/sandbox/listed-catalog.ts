import { z } from 'zod';
import { isPackageName } from '../../../billing/purchase/package-name.js';
import type { CatalogPlan, Offer, Prices, Product } from '../../../sandbox/index.js';
import {
  catalogId,
  period,
  periodOrNone,
  regionCode,
  retentionTargeting,
} from './catalog-values.js';

/** What `catalog list --json` prints. Fields that the sandbox has no use for are passed over. */

const price = z
  .object({
    currency: z.string().regex(/^[A-Z]{3}$/, 'It must be a currency code, such as USD.'),
    micros: z.string().regex(/^(0|[1-9]\d{0,17})$/, 'It must be a whole number.'),
  })
  .nullable();
const terms = { region: regionCode, available: z.boolean() };
const common = { state: z.string().default('active'), tags: z.array(z.string()).default([]) };
const phase = z.object({ price, period: period.nullish(), cycles: z.int().positive() });

const offer = z.object({
  ...common,
  offerId: catalogId,
  eligibility: z.string().nullish(),
  retention: z.string().nullish(),
  startsAt: z.string().nullish(),
  endsAt: z.string().nullish(),
  regions: z.array(z.object({ ...terms, phases: z.array(phase) })),
});

const plan = z
  .object({
    ...common,
    planId: catalogId,
    type: z.enum(['auto-renewing', 'prepaid', 'instalments', 'buy', 'rent', 'unknown']),
    period: z.string().nullish(),
    committedPayments: z.int().positive().nullish(),
    gracePeriod: periodOrNone.nullish(),
    multiQuantity: z.boolean().default(false),
    transitionTarget: z.object({ productId: catalogId, planId: catalogId }).nullish(),
    regions: z.array(z.object({ ...terms, price })),
    offers: z.array(offer).default([]),
  })
  .refine(
    (it) => ['buy', 'rent', 'unknown'].includes(it.type) || period.safeParse(it.period).success,
    {
      path: ['period'],
      error: 'A subscription needs a billing period, such as P1M.',
    },
  );

export const listing = z.array(
  z.object({
    productId: catalogId,
    kind: z.enum(['subscription', 'product']),
    packageName: z.string().refine(isPackageName, 'It is not a package name.').optional(),
    title: z.string().nullish(),
    plans: z.array(plan),
  }),
);

export function listedApp(listed: z.output<typeof listing>) {
  const products = listed.map(({ productId: id, kind, title, plans }): Product => ({
    id,
    kind,
    title: title ?? id,
    description: title ?? id,
    plans: plans.flatMap(planOf),
  }));
  return { packageName: listed[0]?.packageName, products };
}

interface Sold {
  state: string;
  tags: string[];
  regions: { region: string; available: boolean }[];
}

function commonFields({ state, tags, regions }: Sold) {
  return {
    state: state.toUpperCase().replaceAll('-', '_'),
    tags: tags.length > 0 ? tags : undefined,
    closedIn: regions.filter(({ available }) => !available).map(({ region }) => region),
  };
}

function planOf(listed: z.output<typeof plan>): CatalogPlan | [] {
  const { type } = listed;
  if (type === 'unknown') return [];
  const priced = listed.regions.filter(({ price }) => price && price.micros !== '0');
  const prices: Prices = Object.fromEntries(priced.map((it) => [it.region, it.price ?? undefined]));
  return {
    id: listed.planId,
    type: type === 'auto-renewing' ? 'renewing' : type,
    ...commonFields(listed),
    prices,
    period: type === 'rent' ? undefined : period.safeParse(listed.period).data,
    rentalPeriod: type === 'rent' ? (listed.period ?? undefined) : undefined,
    grace: listed.gracePeriod ?? undefined,
    committedPayments: listed.committedPayments ?? undefined,
    multiQuantity: listed.multiQuantity || undefined,
    transitionTarget: listed.transitionTarget ?? undefined,
    offers: listed.offers.flatMap((each) => offerOf(each, prices)),
  };
}

/** An offer is kept in the regions where its plan and each of its phases have a price. */
function offerOf(listed: z.output<typeof offer>, planPrices: Prices): Offer | [] {
  const regions = listed.regions.filter(
    ({ region, phases }) => planPrices[region] && phases.every(({ price }) => price),
  );
  const [first, ...others] = (regions[0]?.phases ?? []).map(({ period, cycles }, index) => ({
    period: period ?? undefined,
    cycles,
    prices: Object.fromEntries(
      regions.map(({ region, phases }) => [region, phases[index]?.price ?? undefined]),
    ),
  }));
  if (!first) return [];
  return {
    id: listed.offerId,
    ...commonFields(listed),
    phases: [first, ...others],
    startTime: listed.startsAt ?? undefined,
    endTime: listed.endsAt ?? undefined,
    ...rulesBehind(listed.eligibility ?? ''),
    ...retentionTargeting(listed.retention),
  };
}

/** The listing gives an offer's rules only in words. */
function rulesBehind(words: string): Partial<Offer> {
  const [, never] = /^customers who never had (any|this)/.exec(words) ?? [];
  const [, from, once] = /^customers upgrading from (.+?)(, once each)?$/.exec(words) ?? [];
  const [, limit] = /^up to ([\d,]+) time/.exec(words) ?? [];
  const own = { thisSubscription: {} };
  if (never) {
    return {
      targeting: {
        acquisitionRule: { scope: never === 'any' ? { anySubscriptionInApp: {} } : own },
      },
    };
  }
  if (from) {
    const scope = from === 'this subscription' ? own : { specificSubscriptionInApp: from };
    return { targeting: { upgradeRule: { scope, oncePerUser: once ? true : undefined } } };
  }
  if (limit) return { redemptionLimit: Number(limit.replaceAll(',', '')) };
  return words === 'pre-orders' ? { preOrder: true } : {};
}
