import { GOODS_STATUSES } from '../../../billing/purchase/goods.js';
import { trackedPurchases } from '../../../ledger/tables/known-purchases.js';
import { toGoods } from '../../../operations/goods/goods.js';
import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { LIMIT_OPTION, limited } from '../../output/limit.js';
import { goodsListView } from './view.js';

export default defineCommand({
  description:
    'Lists the tracked consumables in the ledger, without asking Google. To see their current state, run consume-track sync first.',
  options: {
    status: { value: 'STATUS', choices: GOODS_STATUSES, help: 'only' },
    user: { value: 'USER', help: "only this user's purchases" },
    reference: { value: 'TEXT', help: 'only this order reference' },
    ...LIMIT_OPTION,
  },
  effect: 'reads',
  examples: [
    ['playbill consume-track list --status owed', 'Customers who paid and never got the goods'],
    ['playbill consume-track list --user user-42 --format csv', "One customer's purchases"],
  ],
  async run(context, _args, { limit, ...filter }) {
    const session = await context.session();
    const ledger = await session.existingLedger();
    const { packageName } = session;
    const rows = ledger ? trackedPurchases(ledger, { ...filter, packageName }) : [];
    const sink = await context.output.open(goodsListView);
    for await (const known of limited(context, rows, limit)) {
      await sink.add(toGoods(known, session.now()));
    }
    sink.close();
    return EXIT.ok;
  },
});
