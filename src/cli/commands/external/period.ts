import { parseMonth, type Month } from '../../../billing/external/summary.js';
import type { Transaction } from '../../../billing/external/transaction.js';
import { parseTimeZone } from '../../../support/time/zoned-time.js';
import { listTransactions, type Period } from '../../../operations/external/list.js';
import { count } from '../../../support/words.js';
import type { OptionSpecs } from '../../core/command.js';
import type { Context } from '../../core/context.js';

export const ZONE_OPTION = {
  timezone: {
    value: 'ZONE',
    help: 'the time zone in which the month begins and ends (default: UTC)',
  },
} as const satisfies OptionSpecs;

export async function monthOf(context: Context, month: string, zone = 'UTC'): Promise<Month> {
  return parseMonth(month, parseTimeZone(zone), (await context.session()).now());
}

/** Warns when the ledger cannot vouch for the figures. */
export async function transactionsIn(
  context: Context,
  period: Period,
): Promise<{ transactions: Transaction[]; unsettled: number }> {
  const listing = await listTransactions(await context.session(), period);
  if (listing.unsettled > 0) {
    const writes = count(listing.unsettled, 'report or refund', 'reports or refunds');
    context.output.warn(
      `This leaves out ${writes} whose outcome is unknown. Run: playbill ledger resolve`,
    );
  }
  return listing;
}
