import type { CatalogCheck } from '../../../billing/catalog/check.js';
import { describePeriod } from '../../../billing/catalog/describe.js';
import { formatCatalogName, termsIn } from '../../../billing/catalog/catalog.js';
import type { Offer, CatalogPlan, Product, Terms } from '../../../billing/catalog/catalog.js';
import type { Money } from '../../../billing/money/money.js';
import { count } from '../../../support/words.js';
import { lines, paragraphs, type Field, type Style } from '../../output/style.js';
import type { View } from '../../output/view.js';

/** A plan or an offer in one region. */
export interface CatalogRow {
  productId: string;
  kind: Product['kind'];
  title: string | null;
  planId: string | null;
  offerId: string | null;
  type: CatalogPlan['type'] | null;
  state: string;
  period: string | null;
  region: string | null;
  available: boolean;
  /** The plan's own price, in an offer's row too. */
  price: Money | null;
  description: string;
  /** What sets a retention offer or a plan with a transition target apart. */
  note: string | null;
}

/** Which regions to show for a plan or an offer. */
type RegionChoice = (offered: readonly Terms[]) => (string | null)[];

/** The regions asked for. Without any: all for a file, and one as a sample for a person. */
export function chooseRegions(asked: readonly string[], all: boolean): RegionChoice {
  return (offered) => {
    if (asked.length > 0) return [...asked];
    if (all && offered.length > 0) return offered.map(({ region }) => region);
    const open = offered.filter(({ available }) => available);
    return [(open.find(({ region }) => region === 'US') ?? open[0] ?? offered[0])?.region ?? null];
  };
}

export function catalogRows(product: Product, regionsOf: RegionChoice): CatalogRow[] {
  const { productId, kind, title, plans } = product;
  const row = (
    plan: CatalogPlan | null,
    offer: Offer | null,
    region: string | null,
  ): CatalogRow => {
    const terms = plan && region ? termsIn<Terms>(offer ?? plan, region) : null;
    return {
      productId,
      kind,
      title,
      planId: plan?.planId ?? null,
      offerId: offer?.offerId ?? null,
      type: plan?.type ?? null,
      state: plan ? stateOf(plan, offer) : 'inactive',
      period: plan?.period ?? null,
      region,
      available: terms?.available ?? false,
      price: (plan && region ? termsIn(plan, region)?.price : null) ?? null,
      description: plan ? describeTerms(terms) : 'no plans',
      note: noteOn(plan, offer),
    };
  };
  if (plans.length === 0) return [row(null, null, null)];
  return plans.flatMap((plan) =>
    [null, ...plan.offers].flatMap((offer) =>
      regionsOf((offer ?? plan).regions).map((region) => row(plan, offer, region)),
    ),
  );
}

export const catalogRowsView: View<CatalogRow> = {
  csv: [
    'productId',
    'kind',
    'title',
    'planId',
    'offerId',
    'type',
    'state',
    'period',
    'region',
    'available',
    'price.amount',
    'price.currency',
    'description',
  ],
  empty: 'The app has no such products.',
  columns: [
    { heading: 'Product:plan:offer', cell: formatCatalogName },
    { heading: 'State', cell: ({ state }, style) => paintState(state, style) },
    { heading: 'In', cell: ({ region }) => region ?? '' },
    {
      heading: 'Price',
      cell: ({ description, note }) => (note ? `${description} (${note})` : description),
      wraps: true,
    },
  ],
};

export function productView(regionsOf: RegionChoice, isNarrowed: boolean): View<Product> {
  const prices = (sold: { regions: Terms[] }): Field[] =>
    regionsOf(sold.regions).map((region) => [
      region ? `Price in ${region}` : 'Price',
      describeTerms(region ? termsIn(sold, region) : null),
    ]);
  const soldIn = ({ regions }: { regions: Terms[] }): Field => {
    const open = regions.filter(({ available }) => available).map(({ region }) => region);
    const where = open.length > 12 ? count(open.length, 'region') : open.sort().join(', ');
    return ['Sold in', !isNarrowed && (where || 'no region')];
  };

  function describePlan(productId: string, plan: CatalogPlan, style: Style): string {
    const { planId, type, state, gracePeriod, multiQuantity, tags } = plan;
    const heading = (name: string, what: string, itsState: string) =>
      `${style.color.bold(name)}  ${what}, ${paintState(itsState, style)}`;
    const offers = plan.offers.map((offer) =>
      lines(
        heading(
          `${productId}:${planId}:${offer.offerId}`,
          offer.retention ? 'retention offer' : 'offer',
          stateOf(plan, offer),
        ),
        style.fields([
          ...prices(offer),
          soldIn(offer),
          ['For', offer.eligibility],
          ['Starts', offer.startsAt && style.time(offer.startsAt)],
          ['Ends', offer.endsAt && style.time(offer.endsAt)],
          ['Tags', offer.tags.join(', ')],
        ]),
      ),
    );
    const own = lines(
      heading(`${productId}:${planId}`, type, state),
      style.fields([
        ...prices(plan),
        soldIn(plan),
        ['Grace', gracePeriod && (gracePeriod === 'P0D' ? 'none' : describePeriod(gracePeriod))],
        ['Transition to', plan.transitionTarget && targetName(plan.transitionTarget)],
        ['Quantity', multiQuantity && 'several at once'],
        ['Tags', tags.join(', ')],
      ]),
    );
    return paragraphs(own, ...offers);
  }

  return {
    csv: [],
    describe: ({ productId, kind, title, plans }, style) =>
      paragraphs(
        style.paragraph(
          `${style.color.bold(title ?? productId)} (${productId}): ${kind === 'product' ? 'a one-time product' : 'a subscription'}`,
        ),
        ...plans.map((plan) => describePlan(productId, plan, style)),
        plans.length === 0 && 'It has no plans, so it cannot be bought.',
      ),
  };
}

export const catalogCheckView: View<CatalogCheck> = {
  csv: ['check', 'target', 'ok', 'summary', 'problems.code', 'problems.message', 'warnings'],
  describe({ check, target, ok, summary, problems, warnings }, style) {
    const label = ok ? style.color.green('ok      ') : style.color.red.bold('FAILED  ');
    const said = summary ?? problems.map(({ message }) => message).join(' ');
    const name = check === 'bundle' ? 'As a bundle' : target;
    const cautions = warnings.map((text) => ` Warning: ${text}`).join('');
    return style.paragraph(`${style.color.bold(name)}: ${said}${cautions}`, label);
  },
};

function noteOn(plan: CatalogPlan | null, offer: Offer | null): string | null {
  if (offer?.retention)
    return `retention offer${offer.retention === 'per-user' ? ', per user' : ''}`;
  const target = offer ? null : plan?.transitionTarget;
  return target ? `transition to ${targetName(target)}` : null;
}

function targetName(target: NonNullable<CatalogPlan['transitionTarget']>): string {
  return formatCatalogName({ ...target, offerId: null });
}

function describeTerms(terms: Terms | null): string {
  if (!terms) return 'not sold';
  return terms.available ? terms.description : `${terms.description} (closed to new buyers)`;
}

/** An offer cannot be bought while its plan cannot. */
function stateOf(plan: CatalogPlan, offer: Offer | null): string {
  return offer && plan.state === 'active' ? offer.state : plan.state;
}

function paintState(state: string, { color }: Style): string {
  return state === 'active' ? color.green(state) : color.yellow(state);
}
