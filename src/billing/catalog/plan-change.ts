import { addDuration, type Duration } from '../../support/time/duration.js';
import type { Money } from '../money/money.js';
import { roundToMinorUnit, subtract, nominalLength, shareOf } from '../money/pro-rata.js';
import { between, later, SECOND } from '../../support/time/time.js';

export const REPLACEMENT_MODES = [
  'WITH_TIME_PRORATION',
  'CHARGE_PRORATED_PRICE',
  'WITHOUT_PRORATION',
  'DEFERRED',
  'CHARGE_FULL_PRICE',
] as const;

export type ReplacementMode = (typeof REPLACEMENT_MODES)[number];

export interface PricedPlan {
  /** PRODUCT:PLAN, where that is known. */
  name: string | null;
  type: 'auto-renewing' | 'prepaid' | 'instalments';
  price: Money;
  period: Duration;
}

/** Both plans are in one currency, with prices above zero, and `at` is before `paid.until`. */
export interface PlanSwitch {
  from: PricedPlan;
  to: PricedPlan;
  sameSubscription: boolean;
  inTrial: boolean;
  /** What a stretch of the current plan is worth. Time left is valued at this rate. */
  paid: { value: Money; from: Date; until: Date };
  at: Date;
}

interface ModeEffect {
  chargeNow: Money;
  accessChangesAt: Date;
  /** The end of what is then paid for. A plan that renews is charged at that moment. */
  paidUntil: Date;
}

export interface ModeEstimate {
  mode: ReplacementMode;
  allowed: boolean;
  whyNot: string | null;
  recommended: boolean;
  chargeNow: Money | null;
  accessChangesAt: Date | null;
  /** The end of what is paid for after the change. */
  paidUntil: Date | null;
  /** Null for a prepaid plan. */
  nextCharge: Money | null;
  nextChargeAt: Date | null;
}

export interface SwitchEstimate {
  /** By price per unit of time. */
  direction: 'upgrade' | 'downgrade' | 'same-price';
  /** What the unused time of the current plan is worth. */
  credit: Money;
  /** Null when no mode is allowed. */
  recommended: ReplacementMode | null;
  /** Why. */
  recommendation: string;
  /** All five. A mode that is not allowed has no amounts or times. */
  modes: ModeEstimate[];
}

/** No credit buys more time than this, however small the new price. */
const LONGEST_CREDIT: Duration = { months: 1200, milliseconds: 0 };

export function estimateSwitch(change: PlanSwitch): SwitchEstimate {
  const { to, paid, at } = change;
  const direction = directionOf(change);
  const credit = shareOf(paid.value, span(at, paid.until), span(paid.from, paid.until));
  const [recommended, recommendation] = recommend(change, direction);
  const modes = REPLACEMENT_MODES.map((mode): ModeEstimate => {
    const whyNot = whyNotAllowed(mode, change, direction);
    const effect = whyNot ? null : effectOf(mode, change, credit);
    const renewal = to.type === 'prepaid' ? null : effect;
    return {
      mode,
      allowed: !whyNot,
      whyNot,
      recommended: mode === recommended,
      chargeNow: effect?.chargeNow ?? null,
      accessChangesAt: effect?.accessChangesAt ?? null,
      paidUntil: effect?.paidUntil ?? null,
      nextCharge: renewal && to.price,
      nextChargeAt: renewal?.paidUntil ?? null,
    };
  });
  return { direction, credit: roundToMinorUnit(credit), recommended, recommendation, modes };
}

function directionOf({ from, to }: PlanSwitch): SwitchEstimate['direction'] {
  const rise =
    to.price.micros * nominalLength(from.period) - from.price.micros * nominalLength(to.period);
  return rise > 0n ? 'upgrade' : rise < 0n ? 'downgrade' : 'same-price';
}

function leavesInstalments({ from, to, sameSubscription }: PlanSwitch): boolean {
  return sameSubscription && from.type === 'instalments' && to.type !== 'instalments';
}

function whyNotAllowed(
  mode: ReplacementMode,
  change: PlanSwitch,
  direction: string,
): string | null {
  if (leavesInstalments(change)) {
    return 'An instalment plan cannot change to another kind of plan of the same subscription.';
  }
  if (mode === 'CHARGE_FULL_PRICE') return null;
  if (change.to.type === 'prepaid') {
    return 'A change to a prepaid plan allows only CHARGE_FULL_PRICE.';
  }
  if (change.sameSubscription && mode !== 'WITHOUT_PRORATION') {
    return 'A change within one subscription allows only CHARGE_FULL_PRICE and WITHOUT_PRORATION.';
  }
  if (mode === 'CHARGE_PRORATED_PRICE' && direction !== 'upgrade') {
    return 'CHARGE_PRORATED_PRICE needs a higher price per unit of time.';
  }
  return null;
}

function effectOf(mode: ReplacementMode, change: PlanSwitch, credit: Money): ModeEffect {
  const { to, paid, at } = change;
  const free = { chargeNow: { ...to.price, micros: 0n }, accessChangesAt: at };
  switch (mode) {
    case 'WITH_TIME_PRORATION':
      return { ...free, paidUntil: later(at, timeBoughtBy(credit, change)) };
    case 'CHARGE_PRORATED_PRICE': {
      const chargeNow = roundToMinorUnit(subtract(priceOfTimeLeft(change), credit));
      return { ...free, chargeNow, paidUntil: paid.until };
    }
    case 'WITHOUT_PRORATION':
      return { ...free, paidUntil: paid.until };
    case 'DEFERRED':
      return { ...free, accessChangesAt: paid.until, paidUntil: paid.until };
    case 'CHARGE_FULL_PRICE': {
      // Within one subscription the days that are left carry over as they are.
      const extra = change.sameSubscription
        ? between(at, paid.until)
        : timeBoughtBy(credit, change);
      return { ...free, chargeNow: to.price, paidUntil: later(addDuration(at, to.period), extra) };
    }
  }
}

/** In milliseconds, to the second. */
function timeBoughtBy(credit: Money, { to, at }: PlanSwitch): number {
  const bought = (credit.micros * span(at, addDuration(at, to.period))) / to.price.micros;
  const most = nominalLength(LONGEST_CREDIT);
  return Math.round(Number(bought < most ? bought : most) / SECOND) * SECOND;
}

/** As Google reckons: 36 a year is 3 a month, so half of a month costs 1.50 whatever its days. */
function priceOfTimeLeft({ from, to, paid, at }: PlanSwitch): Money {
  const oneCycle = span(paid.from, addDuration(paid.from, from.period));
  return shareOf(
    to.price,
    nominalLength(from.period) * span(at, paid.until),
    nominalLength(to.period) * oneCycle,
  );
}

function recommend(change: PlanSwitch, direction: string): [ReplacementMode | null, string] {
  if (leavesInstalments(change)) return [null, 'Google allows this change in no mode.'];
  if (change.to.type === 'prepaid') {
    return ['CHARGE_FULL_PRICE', 'It is the only mode for a prepaid plan.'];
  }
  if (change.inTrial && (direction !== 'downgrade' || change.sameSubscription)) {
    return ['WITHOUT_PRORATION', 'The customer keeps the rest of the free trial.'];
  }
  if (change.sameSubscription) {
    return ['WITHOUT_PRORATION', 'The customer pays nothing until the paid time runs out.'];
  }
  if (direction === 'upgrade') {
    return [
      'CHARGE_PRORATED_PRICE',
      'The customer gets the dearer plan now, pays only the difference and keeps the billing date.',
    ];
  }
  return direction === 'downgrade'
    ? ['DEFERRED', 'The customer keeps the dearer plan until the billing date.']
    : ['WITH_TIME_PRORATION', 'The plans cost the same, so the paid time simply carries over.'];
}

function span(from: Date, to: Date): bigint {
  return BigInt(between(from, to));
}
