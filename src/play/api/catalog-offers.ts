import {
  describeDiscount,
  describePeriod,
  describePhases,
  readPeriod,
} from '../../billing/catalog/describe.js';
import {
  termsIn,
  type Offer,
  type Phase,
  type CatalogPlan,
} from '../../billing/catalog/catalog.js';
import { MICROS_PER_UNIT, type Money } from '../../billing/money/money.js';
import {
  roundToMinorUnit,
  subtract,
  nominalLength,
  shareOf,
} from '../../billing/money/pro-rata.js';
import type { JsonObject } from '../../support/json.js';
import { count } from '../../support/words.js';
import { Fields } from './fields.js';
import type { Google } from './google-types.js';

// Google added times and retention rules after its types were published.
type Targeting = Google.Schema$SubscriptionOfferTargeting & {
  retentionRule?: { minDuration?: string };
  retentionPerUserRule?: object;
};
type SubscriptionOffer = Omit<Google.Schema$SubscriptionOffer, 'targeting'> & {
  startTime?: string;
  endTime?: string;
  targeting?: Targeting;
};

export function tagsOf(tags: Fields<Google.Schema$OfferTag>[]): string[] {
  return tags.flatMap((tag) => tag.text('tag') ?? []);
}

export function parseSubscriptionOffer(raw: JsonObject, plan: CatalogPlan): Offer {
  const reply = new Fields<SubscriptionOffer>(raw);
  const phaseReaders = reply.list('phases').map((phase) => phaseReader(phase, plan));
  const targeting = reply.child('targeting');
  return {
    offerId: reply.text('offerId') ?? 'unknown',
    state: reply.word('state') ?? 'unknown',
    eligibility: describeTargeting(targeting),
    retention: retentionOf(targeting),
    tags: tagsOf(reply.list('offerTags')),
    startsAt: reply.time('startTime'),
    endsAt: reply.time('endTime'),
    regions: reply.list('regionalConfigs').map((config) => {
      const region = config.text('regionCode') ?? 'unknown';
      const usual = termsIn(plan, region)?.price ?? null;
      const phases = phaseReaders.map((read) => read(region, usual));
      const available = config.flag('newSubscriberAvailability');
      return { region, available, phases, description: describePhases(phases, plan, usual) };
    }),
  };
}

export function parseOneTimeOffer(raw: JsonObject, plan: CatalogPlan): Offer {
  const reply = new Fields<Google.Schema$OneTimeProductOffer>(raw);
  const discounted = reply.child('discountedOffer');
  const preOrder = reply.child('preOrderOffer');
  const limit = discounted.integer('redemptionLimit');
  return {
    offerId: reply.text('offerId') ?? 'unknown',
    state: reply.word('state') ?? 'unknown',
    eligibility: preOrder.present ? 'pre-orders' : limit ? `up to ${count(limit, 'time')}` : null,
    retention: null,
    tags: tagsOf(reply.list('offerTags')),
    startsAt: discounted.time('startTime') ?? preOrder.time('startTime'),
    endsAt: discounted.time('endTime') ?? preOrder.time('endTime'),
    regions: reply.list('regionalPricingAndAvailabilityConfigs').map((config) => {
      const region = config.text('regionCode') ?? 'unknown';
      const usual = termsIn(plan, region)?.price ?? null;
      const price = config.has('noOverride') ? usual : discountedPrice(config, usual);
      return {
        region,
        available: config.text('availability') === 'AVAILABLE',
        phases: [{ price, period: null, cycles: 1 }],
        description: describeDiscount(price, usual),
      };
    }),
  };
}

/** Gives one phase as it stands in a region where the plan costs `usual`. */
function phaseReader(phase: Fields<Google.Schema$SubscriptionOfferPhase>, plan: CatalogPlan) {
  const period = phase.text('duration');
  const cycles = Math.max(phase.integer('recurrenceCount') ?? 1, 1);
  const configs = new Map(
    phase.list('regionalConfigs').map((one) => [one.text('regionCode'), one]),
  );
  const length = readPeriod(period);
  const planLength = readPeriod(plan.period);

  function priceIn(region: string, usual: Money | null): Money | null {
    const config = configs.get(region);
    if (!config) return null;
    if (config.has('free')) return usual && { ...usual, micros: 0n };
    // A discount comes off the plan's price as scaled to the length of the phase.
    const scaled =
      usual && length && planLength
        ? shareOf(usual, nominalLength(length), nominalLength(planLength))
        : null;
    return config.money('price') ?? discountedPrice(config, scaled);
  }
  return (region: string, usual: Money | null): Phase => ({
    price: priceIn(region, usual),
    period,
    cycles,
  });
}

type Discount = Pick<
  Google.Schema$RegionalSubscriptionOfferPhaseConfig,
  'absoluteDiscount' | 'relativeDiscount'
>;

function discountedPrice(config: Fields<Discount>, usual: Money | null): Money | null {
  if (!usual) return null;
  const amountOff = config.money('absoluteDiscount');
  if (amountOff) return roundToMinorUnit(subtract(usual, amountOff));
  // In spite of its name, Google defines it as the fraction that the buyer pays.
  const paid = config.number('relativeDiscount');
  if (paid === null || paid < 0 || paid > 1) return null;
  return roundToMinorUnit(shareOf(usual, BigInt(Math.round(paid * 1e6)), MICROS_PER_UNIT));
}

function retentionOf(targeting: Fields<Targeting>): Offer['retention'] {
  if (targeting.has('retentionPerUserRule')) return 'per-user';
  return targeting.has('retentionRule') ? 'by-rule' : null;
}

function describeTargeting(targeting: Fields<Targeting>): string {
  const acquisition = targeting.child('acquisitionRule');
  if (acquisition.present) {
    const anyInApp = acquisition.child('scope').has('anySubscriptionInApp');
    return `customers who never had ${anyInApp ? 'any subscription in the app' : 'this subscription'}`;
  }
  const upgrade = targeting.child('upgradeRule');
  if (upgrade.present) {
    const from = upgrade.child('scope').text('specificSubscriptionInApp') ?? 'this subscription';
    return `customers upgrading from ${from}${upgrade.flag('oncePerUser') ? ', once each' : ''}`;
  }
  if (targeting.has('retentionPerUserRule')) {
    return 'subscribers whom you choose with playbill offer, as a retention offer';
  }
  const retention = targeting.child('retentionRule');
  if (retention.present) {
    const paidFor = retention.text('minDuration') ?? 'P0D';
    const who = paidFor === 'P0D' ? '' : ` who have paid for ${describePeriod(paidFor)}`;
    return `current subscribers${who}, as a retention offer`;
  }
  const isUnknownRule = Object.keys(targeting.unread()).length > 0;
  return isUnknownRule ? 'those whom a rule in Play Console admits' : 'whoever the app shows it to';
}
