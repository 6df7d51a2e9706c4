import type { PurchaseSummary } from '../../../sandbox/index.js';
import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import type { Column, View } from '../../output/view.js';
import { PURCHASE_CSV, withSandbox } from './shared.js';

const COLUMNS: Column<PurchaseSummary>[] = [
  { heading: 'Name', cell: ({ name }, { color }) => color.bold(name) },
  { heading: 'Product', cell: ({ productId }) => productId },
  { heading: 'State', cell: ({ state }) => state },
  { heading: 'Seeded as', cell: ({ description }) => description ?? '', wraps: true },
];

/** Too wide for a terminal, where the name does their job. */
const ID_COLUMNS: Column<PurchaseSummary>[] = [
  { heading: 'Order', cell: ({ orderId }) => orderId ?? '' },
  { heading: 'Token', cell: ({ token }) => token },
];

export default defineCommand({
  description: "Lists the sandbox's purchases. A new sandbox has one in every interesting state.",
  effect: 'reads',
  examples: [
    ['playbill sandbox list', 'Names and states'],
    ['playbill sandbox list --format csv', 'With tokens and order ids, as input for --from'],
  ],
  async run(context) {
    const { output } = context;
    const [purchases, { products }] = await withSandbox(
      context,
      (sandbox) => [sandbox.list(), sandbox.app()] as const,
    );
    const { isTerminal } = output.style;
    const columns = isTerminal ? COLUMNS : [...COLUMNS, ...ID_COLUMNS];
    const empty = `No purchases yet. Make one with: playbill sandbox buy ${products[0]?.id ?? 'PRODUCT'}`;
    const view: View<PurchaseSummary> = { csv: PURCHASE_CSV, columns, empty };
    await output.print(view, purchases, { now: context.now() });
    if (isTerminal && output.format === 'table' && purchases[0]) {
      output.note(`Look at one with: playbill --sandbox inspect ${purchases[0].name}`);
    }
    return EXIT.ok;
  },
});
