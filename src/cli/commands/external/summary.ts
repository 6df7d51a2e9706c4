import { totalsByCurrency, totalsByRegion } from '../../../billing/external/summary.js';
import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { monthOf, transactionsIn, ZONE_OPTION } from './period.js';
import { describeTotals, summaryView } from './summary-view.js';

export default defineCommand({
  description:
    "Adds up one month's payments in the ledger, by currency, region and Indian state. It subtracts each refund in the month of the original payment. It leaves out test purchases.",
  options: {
    month: { value: 'MONTH', help: 'a month such as 2026-12, or this, or last (default: this)' },
    ...ZONE_OPTION,
  },
  effect: 'reads',
  examples: [
    ['playbill external summary', 'This month so far'],
    [
      'playbill external summary --month last --timezone Asia/Kolkata --format csv',
      "To check Google's invoice",
    ],
  ],
  async run(context, _, options) {
    const { name, since, until } = await monthOf(
      context,
      options.month ?? 'this',
      options.timezone,
    );
    const { transactions, unsettled } = await transactionsIn(context, { since, until });
    const real = transactions.filter(({ test }) => !test);
    const rows = totalsByRegion(real).map((row) => ({ month: name, ...row }));
    const summary = {
      month: name,
      since,
      until,
      totals: totalsByCurrency(real),
      testPurchases: transactions.length - real.length,
      unsettled,
    };
    const { output } = context;
    await output.print(summaryView(name, rows), rows, { summary });
    if (output.format === 'table' && transactions.length > 0) output.show(summary, describeTotals);
    return EXIT.ok;
  },
});
