import { parseCatalogName } from '../../../billing/catalog/catalog.js';
import type { PlanSwitch } from '../../../billing/catalog/plan-change.js';
import { parsePrice } from '../../../billing/money/price.js';
import { nominalLength } from '../../../billing/money/pro-rata.js';
import { readSwitch } from '../../../operations/catalog/plan-change.js';
import { badInput, EXIT } from '../../../support/errors.js';
import { addDuration, parseDuration, subtractDuration } from '../../../support/time/duration.js';
import { parseMoment } from '../../../support/time/moment.js';
import { DAY, formatDay, formatTime } from '../../../support/time/time.js';
import { listOf } from '../../../support/words.js';
import { defineCommand, flagOf, type OptionSpecs, type OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { distinctRefs, readPastes } from '../../input/refs.js';
import { modeRowsView, planChangeResult, planChangeView } from './view.js';

const OFFLINE_OPTIONS = {
  fromPrice: { value: 'PRICE', help: 'offline: the current price, such as 4.99USD' },
  fromPeriod: {
    value: 'DURATION',
    help: 'offline: the current billing period, such as 1w, 1mo or 1y',
  },
  toPrice: { value: 'PRICE', help: 'offline: the new price' },
  toPeriod: { value: 'DURATION', help: 'offline: the new billing period' },
  paidOn: { value: 'DATE', help: 'offline: when the current period began' },
  renewsOn: { value: 'DATE', help: 'offline: when the next period would begin' },
  toPrepaid: { help: 'offline: the new plan is prepaid' },
  sameSubscription: { help: 'offline: both plans belong to the same subscription' },
  inTrial: { help: 'offline: the current period is a free trial' },
} as const satisfies OptionSpecs;

const OPTIONS = {
  to: { value: 'PRODUCT:PLAN', help: 'the plan that the purchase would change to' },
  item: { value: 'PRODUCT', help: 'with add-ons: the product that is replaced' },
  at: {
    value: 'DATE',
    help: 'when the switch happens: a time, or a date for the start of that day in UTC (default: now)',
  },
  ...OFFLINE_OPTIONS,
} as const satisfies OptionSpecs;

type Options = OptionValues<typeof OPTIONS>;

const USAGE =
  'Give a purchase and --to PRODUCT:PLAN; or, offline, --from-price, --from-period, --to-price, --to-period, and --paid-on or --renews-on.';

export default defineCommand({
  description:
    "Estimates what a customer would be charged for switching plans, under each of Google's five replacement modes. Give a purchase, and playbill reads the prices from your catalogue. To work offline, give the prices and dates yourself.\n\nThis command changes nothing. Only the customer can switch plans, in the app.",
  arguments: { '[ref]': 'a purchase token, an order id, pasted text, a file, or -' },
  options: OPTIONS,
  effect: 'reads',
  examples: [
    ['playbill plan-change $TOKEN --to basic:monthly', 'A subscriber moves to a cheaper plan'],
    [
      'playbill plan-change --from-price 2USD --from-period 1mo --to-price 36USD --to-period 1y --paid-on 2026-04-01 --at 2026-04-16',
      'Offline, half-way through April',
    ],
  ],
  async run(context, args, options) {
    const result =
      args.length > 0
        ? await fromPurchase(context, args, options)
        : planChangeResult(fromFigures(options, context.now()));
    const { output } = context;
    if (output.format === 'csv') {
      await output.print(modeRowsView, result.modes);
      for (const warning of result.warnings) output.warn(warning);
    } else {
      await output.print(planChangeView, [result]);
    }
    return EXIT.ok;
  },
});

async function fromPurchase(context: Context, args: string[], options: Options) {
  const offline = Object.keys(OFFLINE_OPTIONS).find((key) => options[key as keyof Options]);
  if (offline) throw badInput(`${flagOf(offline)} cannot be used with a purchase.`, USAGE);
  if (options.to === undefined) throw badInput('No plan to change to is named.', USAGE);
  const target = parseCatalogName(options.to);
  if (target.offerId !== null) {
    throw badInput('Offers are not part of the estimate.', 'Name a base plan: PRODUCT:PLAN.');
  }
  const at = momentOf(options.at);
  const [ref, ...others] = distinctRefs(await readPastes(context, args));
  if (!ref || others.length > 0) {
    throw badInput('The input names several purchases.', 'Give the token or order id of one.');
  }
  const session = await context.session();
  const { change, purchase, warnings } = await readSwitch(session, {
    ref,
    target,
    item: options.item ?? null,
    at,
  });
  return planChangeResult(change, purchase, warnings);
}

function fromFigures(options: Options, now: Date): PlanSwitch {
  const { fromPrice, fromPeriod, toPrice, toPeriod } = options;
  if (options.to !== undefined || options.item !== undefined) {
    throw badInput('No purchase is named.', USAGE);
  }
  if (!fromPrice || !fromPeriod || !toPrice || !toPeriod) {
    const needed = ['fromPrice', 'fromPeriod', 'toPrice', 'toPeriod'] as const;
    const missing = needed.filter((key) => !options[key]).map(flagOf);
    const nothing = missing.length === needed.length;
    throw badInput(
      nothing ? 'There is nothing to estimate.' : `Missing: ${listOf(missing)}.`,
      USAGE,
    );
  }
  const from = typedPlan('--from', fromPrice, fromPeriod);
  const to = typedPlan('--to', toPrice, toPeriod, from.price.currency);
  if (to.price.currency !== from.price.currency) {
    throw badInput('The two prices are in different currencies.', "Give both in the customer's.");
  }
  const at = momentOf(options.at) ?? now;
  const paid = paidPeriod(options, from);
  const begun = momentOf(options.paidOn) ?? (options.inTrial ? at : paid.from);
  if (at < begun || at >= paid.until) {
    throw badInput(
      `The change, on ${formatTime(at)}, is outside the current period, ${formatDay(begun)} to ${formatDay(paid.until)}.`,
      'Check --at, which is now unless given, and --paid-on or --renews-on.',
    );
  }
  const { sameSubscription, inTrial, toPrepaid } = options;
  return {
    from,
    to: toPrepaid ? { ...to, type: 'prepaid' } : to,
    sameSubscription,
    inTrial,
    paid,
    at,
  };
}

function paidPeriod(options: Options, { price, period }: PlanSwitch['from']): PlanSwitch['paid'] {
  const paidOn = momentOf(options.paidOn);
  const renewsOn = momentOf(options.renewsOn);
  if (options.inTrial && !renewsOn) {
    throw badInput('A trial has a length of its own.', 'Say when it ends, with --renews-on.');
  }
  const until = renewsOn ?? (paidOn && addDuration(paidOn, period));
  if (!until) throw badInput('The current period has no date.', 'Add --paid-on or --renews-on.');
  // A trial is valued at the plan's own rate, not as if the whole price had been paid for it.
  const from = paidOn && !options.inTrial ? paidOn : subtractDuration(until, period);
  return { value: price, from, until };
}

function typedPlan(side: string, priceText: string, periodText: string, currency?: string) {
  const price = parsePrice(`${side}-price`, priceText, currency);
  const period = parseDuration(periodText);
  if (price.micros === 0n) {
    throw badInput(
      `${side}-price cannot be zero.`,
      'Give the full price; for a trial, add --in-trial.',
    );
  }
  if (nominalLength(period) < DAY) {
    throw badInput(`${side}-period is shorter than a day.`, 'Give one such as 1w, 1mo or 1y.');
  }
  return { name: null, type: 'auto-renewing' as const, price, period };
}

function momentOf(text: string | undefined): Date | null {
  return text === undefined ? null : parseMoment(text).time;
}
