import { describeRecurrence } from '../../../billing/catalog/describe.js';
import { formatDuration } from '../../../support/time/duration.js';
import { formatMoney, type Money } from '../../../billing/money/money.js';
import { estimateSwitch } from '../../../billing/catalog/plan-change.js';
import type { ModeEstimate, PlanSwitch } from '../../../billing/catalog/plan-change.js';
import type { PricedPlan, SwitchEstimate } from '../../../billing/catalog/plan-change.js';
import type { Purchase } from '../../../billing/purchase/purchase.js';
import { between, formatDay, formatSpan, formatTime } from '../../../support/time/time.js';
import { lines, paragraphs, type Style } from '../../output/style.js';
import { renderTable } from '../../output/table.js';
import type { Column, View } from '../../output/view.js';

/** @schema plan-change#plan */
interface ShownPlan {
  /** PRODUCT:PLAN. Null offline. */
  name: string | null;
  type: PricedPlan['type'];
  price: Money;
  /** The price in words. */
  description: string;
}

/**
 * An estimate of a plan change.
 * @schema plan-change
 */
export interface PlanChangeResult extends SwitchEstimate {
  /** Only Google's purchase screen has the exact charge. */
  estimate: true;
  /** Null offline. */
  packageName: string | null;
  /** Null offline. */
  token: string | null;
  from: ShownPlan;
  to: ShownPlan;
  /** When the change is made. */
  at: Date;
  /** When the current period ends. */
  paidUntil: Date;
  warnings: string[];
}

const TRIAL_CAUTION =
  "The rest of the free trial is valued at the plan's price, as Google's guide describes.";

export function planChangeResult(
  change: PlanSwitch,
  purchase: Purchase | null = null,
  warnings: string[] = [],
): PlanChangeResult {
  return {
    estimate: true,
    packageName: purchase?.packageName ?? null,
    token: purchase?.token ?? null,
    from: shown(change.from),
    to: shown(change.to),
    at: change.at,
    paidUntil: change.paid.until,
    ...estimateSwitch(change),
    warnings: change.inTrial ? [...warnings, TRIAL_CAUTION] : warnings,
  };
}

/** For a CSV file, which has a row for each mode. */
export const modeRowsView: View<ModeEstimate> = {
  csv: [
    'mode',
    'allowed',
    'whyNot',
    'recommended',
    'chargeNow.amount',
    'chargeNow.currency',
    'accessChangesAt',
    'paidUntil',
    'nextCharge.amount',
    'nextCharge.currency',
    'nextChargeAt',
  ],
  columns: [],
};

export const planChangeView: View<PlanChangeResult> = {
  csv: [],
  describe(result, style) {
    const { from, to, at, paidUntil, credit, modes, recommended, recommendation } = result;
    const objections = [...new Set(modes.flatMap(({ whyNot }) => whyNot ?? []))];
    const named = ({ name, description }: ShownPlan) =>
      name ? `${name}, ${description}` : description;
    const left = formatSpan(between(at, paidUntil));
    return paragraphs(
      lines(
        style.color.bold('Estimate of a plan change'),
        style.fields([
          ['From', named(from)],
          ['To', `${named(to)} (${DIRECTIONS[result.direction]})`],
          ['Change on', formatTime(at)],
          ['Unused', `${left}, until ${formatDay(paidUntil)}, worth ${formatMoney(credit)}`],
        ]),
      ),
      renderTable(modeColumns(at), modes, style),
      lines(
        style.paragraph(
          recommended
            ? `${style.color.green.bold(`* Recommended: ${recommended}.`)} ${recommendation}`
            : recommendation,
        ),
        ...objections.map((text) => style.paragraph(text, 'Not allowed: ')),
        ...result.warnings.map((text) => style.warning(text)),
      ),
      style.color.dim(
        style.paragraph(
          "An estimate, without offers or added tax; days are in UTC. Google's purchase screen shows the exact charge.",
        ),
      ),
    );
  },
};

const DIRECTIONS = {
  upgrade: 'dearer per day',
  downgrade: 'cheaper per day',
  'same-price': 'the same per day',
};

function modeColumns(at: Date): Column<ModeEstimate>[] {
  const paint = ({ allowed, recommended }: ModeEstimate, { color }: Style, text: string) =>
    recommended ? color.green.bold(`${text} *`) : allowed ? text : color.dim(text);
  return [
    { heading: 'Mode', cell: (row, style) => paint(row, style, row.mode) },
    {
      heading: 'Charge now',
      cell: ({ chargeNow }, { color }) =>
        chargeNow
          ? chargeNow.micros
            ? formatMoney(chargeNow)
            : 'nothing'
          : color.dim('not allowed'),
    },
    {
      heading: 'New plan from',
      cell: ({ accessChangesAt: from }) => (!from ? '' : from > at ? formatDay(from) : 'at once'),
    },
    { heading: 'Next charge', cell: describeNextCharge, wraps: true },
  ];
}

function describeNextCharge({ nextCharge, paidUntil }: ModeEstimate): string {
  if (!paidUntil) return '';
  const day = formatDay(paidUntil);
  return nextCharge ? `${formatMoney(nextCharge)} on ${day}` : `none; ends ${day}`;
}

function shown({ name, type, price, period }: PricedPlan): ShownPlan {
  const terms =
    type === 'prepaid' ? `for ${formatDuration(period)}, prepaid` : describeRecurrence(period);
  return { name, type, price, description: `${formatMoney(price)} ${terms}` };
}
