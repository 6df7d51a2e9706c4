import {
  earliestVoidedStart,
  listVoided,
  VOIDED_HISTORY,
  type VoidedPurchase,
} from '../../operations/purchases/voided.js';
import { badInput, EXIT } from '../../support/errors.js';
import { parsePastMoment } from '../../support/time/moment.js';
import { formatTime, later, MINUTE } from '../../support/time/time.js';
import { packageFor } from '../../writes/session.js';
import { defineCommand } from '../core/command.js';
import type { View } from '../output/view.js';

export default defineCommand({
  description:
    'Lists voided orders, oldest first. An order is voided if it was refunded and its access was removed, if it was charged back, or if Google cancelled it. Google lists only the last 30 days.',
  options: {
    since: {
      value: 'WHEN',
      help: 'only since a date, or in a recent period such as 7d (default: 30d)',
    },
    until: { value: 'WHEN', help: 'only until this time; a date includes its whole day (UTC)' },
    productsOnly: { help: 'leave out subscriptions' },
    wholeOnly: { help: 'leave out refunds of only some units of a purchase' },
  },
  effect: 'reads',
  examples: [
    ['playbill voided --since 7d', "This week's refunds and chargebacks"],
    ['playbill voided --format csv', 'All 30 days, for a spreadsheet'],
  ],
  async run(context, _, options) {
    const { output } = context;
    const session = await context.session();
    const packageName = packageFor(session);
    const queryAt = (now: Date) => ({
      ...periodAt(now, options),
      subscriptions: !options.productsOnly,
      quantityRefunds: !options.wholeOnly,
    });
    const sink = await output.open(voidedView);
    const reasons = new Set<string>();
    for await (const row of listVoided(session, packageName, queryAt)) {
      reasons.add(row.reason);
      await sink.add(row);
    }

    const now = session.now();
    const { since, until = now } = periodAt(now, options);
    const earliest = earliestVoidedStart(now);
    const start = since && since > earliest ? since : earliest;
    // `--since 30d` asks for all there is, and deserves no warning.
    const isTooOld = (since ?? until) < later(now, -VOIDED_HISTORY - MINUTE);
    const warnings = isTooOld ? [tooOld(earliest)] : [];
    sink.close({ since: start, until: until < now ? until : now, warnings });
    for (const warning of warnings) output.warn(warning);
    if (reasons.size === 0 && until > start) output.note(explainEmpty(packageName, start, until));
    if (reasons.has('unacknowledged-purchase') && output.format === 'table') {
      output.warn(UNACKNOWLEDGED);
    }
    return EXIT.ok;
  },
});

const UNACKNOWLEDGED =
  'Google refunded the unacknowledged purchases itself, because your app or server did not acknowledge them in time. playbill sweep finds those still at risk.';

function periodAt(now: Date, options: { since?: string | undefined; until?: string | undefined }) {
  const since = options.since === undefined ? undefined : parsePastMoment(options.since, now);
  const until =
    options.until === undefined ? undefined : parsePastMoment(options.until, now, 'end');
  if (since && since > now) {
    throw badInput(`--since ${options.since ?? ''} is in the future.`, 'Check the date.');
  }
  if (since && until && until <= since) {
    throw badInput('--until is not after --since.', 'A length such as 7d counts back from now.');
  }
  return { since, until };
}

function tooOld(earliest: Date): string {
  return `Google keeps only 30 days of voided purchases, so nothing before ${formatTime(earliest)} is listed. Older refunds are in Play Console's earnings reports.`;
}

function explainEmpty(packageName: string, start: Date, until: Date): string {
  return `Google lists no voided purchases for ${packageName} from ${formatTime(start)} to ${formatTime(until)}. A refund that left access in place (without revoke) is never listed, and the period goes by when Google recorded each one. To check one order: playbill orders get ORDER`;
}

export const voidedView: View<VoidedPurchase> = {
  csv: [
    'voidedAt',
    'orderId',
    'source',
    'reason',
    'quantity',
    'purchasedAt',
    'packageName',
    'token',
  ],
  columns: [
    {
      heading: 'Voided',
      cell: ({ voidedAt }, style) => (voidedAt ? style.briefTime(voidedAt) : ''),
    },
    { heading: 'Order', cell: ({ orderId, token }) => orderId ?? token ?? '' },
    { heading: 'By', cell: ({ source }) => source },
    { heading: 'Reason', cell: ({ reason }) => reason.replaceAll('-', ' '), wraps: true },
    { heading: 'Qty', cell: ({ quantity }) => String(quantity ?? 'all'), alignRight: true },
  ],
};
