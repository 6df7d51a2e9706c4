import { z } from 'zod';
import { isPackageName } from '../../../billing/purchase/package-name.js';
import type { YamlDocument, YamlPath } from '../../../intake/yaml-document.js';
import type {
  CatalogPlan,
  Offer,
  OfferPhase,
  Price,
  Prices,
  Product,
} from '../../../sandbox/index.js';
import {
  catalogId,
  period,
  periodOrNone,
  regionCode,
  retentionTargeting,
  writtenPrice,
} from './catalog-values.js';

/** The short catalogue that a person writes in YAML. Every scalar arrives as text. */

const named = <T extends z.ZodType>(value: T) => z.record(z.string(), value);
const yesOrNo = z
  .preprocess(
    (word) => (typeof word === 'string' ? word.toLowerCase() : word),
    z.enum(['true', 'false']),
  )
  .transform((word) => word === 'true');
const number = z
  .string()
  .regex(/^[1-9]\d?$/, 'It must be a whole number from 1 to 99.')
  .transform(Number);
const prices = named(writtenPrice);
const common = { tags: z.array(z.string()).optional(), active: yesOrNo.optional() };

const subscriptionOffer = z.strictObject({
  ...common,
  trial: period.optional(),
  prices: prices.optional(),
  period: period.optional(),
  cycles: number.optional(),
  retention: z.enum(['per-user', 'by-rule']).optional(),
});
const plan = z.strictObject({
  ...common,
  type: z.enum(['auto-renewing', 'prepaid', 'instalments']).optional(),
  period,
  prices,
  grace: periodOrNone.optional(),
  hold: periodOrNone.optional(),
  committedPayments: number.optional(),
  transitionTo: z
    .string()
    .regex(/^[^:]+:[^:]+$/, 'It must be PRODUCT:PLAN, such as premium:monthly.')
    .optional(),
  offers: named(subscriptionOffer).optional(),
});
const product = z.strictObject({
  ...common,
  title: z.string().optional(),
  prices,
  multiQuantity: yesOrNo.optional(),
  offers: named(z.strictObject({ ...common, prices })).optional(),
});
const catalog = z.strictObject({
  package: z.string().refine(isPackageName, 'It must look like com.acme.notes.').optional(),
  subscriptions: named(
    z.strictObject({ title: z.string().optional(), plans: named(plan) }),
  ).optional(),
  products: named(product).optional(),
});

type WrittenPlan = Partial<z.output<typeof plan>> & Omit<z.output<typeof product>, 'offers'>;

export function writtenApp(document: YamlDocument) {
  const written = document.check(catalog, document.content ?? {}, []);
  const products = written ? new CatalogReader(document).products(written) : [];
  document.throwIfMistaken();
  return { packageName: written?.package, products };
}

const commonFields = ({ tags, active }: { tags?: string[]; active?: boolean }) => ({
  tags,
  state: active === false ? 'INACTIVE' : undefined,
});

/** Checks what no single value can show, and complains at the line that is at fault. */
class CatalogReader {
  private readonly firstPrices = new Map<string, { currency: string; line: number }>();

  constructor(private readonly document: YamlDocument) {}

  products({ subscriptions = {}, products = {} }: z.output<typeof catalog>): Product[] {
    const about = (id: string, title = id) => ({ id, title, description: title });
    return [
      ...this.each(subscriptions, ['subscriptions'], (id, { title, plans }, at): Product => ({
        ...about(id, title),
        kind: 'subscription',
        plans: this.each(plans, [...at, 'plans'], (planId, written, where) => {
          const { type = 'auto-renewing' } = written;
          const [productId = '', targetId = ''] = written.transitionTo?.split(':') ?? [];
          this.complainIf(
            written.transitionTo && !subscriptions[productId]?.plans[targetId],
            [...where, 'transitionTo'],
            `The file has no plan ${productId}:${targetId}.`,
          );
          return {
            ...this.plan(planId, type === 'auto-renewing' ? 'renewing' : type, written, where),
            transitionTarget: written.transitionTo ? { productId, planId: targetId } : undefined,
          };
        }),
      })),
      ...this.each(products, ['products'], (id, written, at): Product => {
        this.complainIf(Object.hasOwn(subscriptions, id), at, `${id} is also a subscription.`);
        return {
          ...about(id, written.title),
          kind: 'product',
          plans: [this.plan('buy', 'buy', written, at)],
        };
      }),
    ];
  }

  private plan(
    id: string,
    type: CatalogPlan['type'],
    written: WrittenPlan,
    at: YamlPath,
  ): CatalogPlan {
    const { period, grace, hold, committedPayments, multiQuantity, offers = {} } = written;
    this.complainIf(
      (type === 'instalments') !== (committedPayments !== undefined),
      [...at, 'committedPayments'],
      'type: instalments and committedPayments go together.',
    );
    for (const name of ['grace', 'hold', 'offers'] as const) {
      this.complainIf(
        type === 'prepaid' && written[name],
        [...at, name],
        `A prepaid plan has no ${name}.`,
      );
    }
    const plan: CatalogPlan = {
      ...{ id, type, period, grace, hold, committedPayments },
      ...commonFields(written),
      multiQuantity: multiQuantity || undefined,
      prices: this.prices(written.prices, [...at, 'prices']),
    };
    const read = this.each(offers, [...at, 'offers'], (...offer) => this.offer(plan, ...offer));
    return { ...plan, offers: read.flat() };
  }

  private offer(
    plan: CatalogPlan,
    id: string,
    written: z.output<typeof subscriptionOffer>,
    at: YamlPath,
  ): Offer | [] {
    const { trial, period = plan.period, cycles = 1 } = written;
    const prices = written.prices && this.prices(written.prices, [...at, 'prices']);
    for (const [region, price] of Object.entries(prices ?? {})) {
      const usual = plan.prices[region];
      const place = [...at, 'prices', region];
      this.complainIf(
        !usual,
        place,
        `The offer ${id} has a price in ${region}, but its plan has none.`,
      );
      const isDearer =
        plan.type === 'buy' && usual && price && BigInt(price.micros) > BigInt(usual.micros);
      this.complainIf(isDearer, place, `The offer ${id} costs more than the product.`);
    }
    const free = Object.entries(prices ?? plan.prices).map(
      ([region, price]) => [region, price && { ...price, micros: '0' }] as const,
    );
    const phases: OfferPhase[] = [
      ...(trial ? [{ period: trial, cycles: 1, prices: Object.fromEntries(free) }] : []),
      ...(prices ? [{ period, cycles, prices }] : []),
    ];
    const [first, ...others] = phases;
    this.complainIf(!first, at, `The offer ${id} needs a trial, prices or both.`);
    this.complainIf(
      !prices && (written.period ?? written.cycles),
      at,
      'period and cycles go with prices. The length of a trial goes after `trial:`.',
    );
    return first
      ? {
          id,
          ...commonFields(written),
          ...retentionTargeting(written.retention),
          phases: [first, ...others],
        }
      : [];
  }

  private prices(written: Record<string, Price>, at: YamlPath): Prices {
    const prices: Prices = {};
    this.complainIf(Object.keys(written).length === 0, at, 'prices is empty.');
    for (const [name, price] of Object.entries(written)) {
      const region = this.document.check(regionCode, name, [...at, name]);
      if (!region) continue;
      const first = this.firstPrices.get(region) ?? {
        currency: price.currency,
        line: this.document.lineOf([...at, name]),
      };
      const message = `${region} pays in ${price.currency} here and in ${first.currency} on line ${first.line}. A region has one currency.`;
      this.complainIf(first.currency !== price.currency, [...at, name], message);
      this.complainIf(prices[region], [...at, name], `${region} has two prices.`);
      this.firstPrices.set(region, first);
      prices[region] = price;
    }
    return prices;
  }

  private each<T, Read>(
    entries: Record<string, T>,
    at: YamlPath,
    read: (id: string, entry: T, at: YamlPath) => Read,
  ): Read[] {
    return Object.entries(entries).map(([id, entry]) => {
      this.document.check(catalogId, id, [...at, id]);
      return read(id, entry, [...at, id]);
    });
  }

  private complainIf(mistaken: unknown, at: YamlPath, message: string): void {
    if (mistaken) this.document.complain(at, message);
  }
}
