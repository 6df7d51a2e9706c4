import { findKnown } from '../../../actions/purchase/tracking.js';
import { awaitsConsumption } from '../../../billing/purchase/goods.js';
import { toGoods } from '../../../operations/goods/goods.js';
import { syncGoods } from '../../../operations/goods/sync.js';
import { finishingWrite } from '../../../operations/purchases/finish.js';
import { count } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import { distinctRefs, readPastes } from '../../input/refs.js';
import { printResults } from '../../output/results.js';
import { goodsSyncView } from './view.js';
import { driverForFixes, sendWrites } from '../../writes/list.js';

const WORDING = {
  source: 'the tracked purchases',
  question: (writes: number) => `Consume ${count(writes, 'delivered purchase')}?`,
};

export default defineCommand({
  description:
    "Updates the record from Google, and prints what it read. It reads every unfinished consumable again. To find refunds of finished ones, it reads Google's list of voided purchases.",
  arguments: { '[ref...]': 'only these purchases' },
  options: {
    consume: { help: 'also consume the purchases that were delivered, and no others' },
    all: { help: 'read the finished ones too, one by one' },
  },
  effect: { of: ({ consume }) => (consume ? 'changes-google' : 'reads') },
  undo: 'You cannot undo --consume. Without that option, nothing changes at Google.',
  examples: [
    ['playbill consume-track sync', 'Bring the record up to date'],
    ['playbill consume-track sync --consume --yes', 'Also consume what was delivered'],
  ],
  async run(context, args, options) {
    const driver = options.consume ? await driverForFixes(context) : null;
    const refs = args.length > 0 ? distinctRefs(await readPastes(context, args)) : null;
    const session = await context.session();
    const { dryRun } = context.flags;
    const sync = await syncGoods(session, { refs, all: options.all, dryRun });
    for (const warning of sync.warnings) context.output.warn(warning);

    const delivered = sync.rereads.filter(({ known, error }) => !error && awaitsConsumption(known));
    const writes = delivered.map(({ known }) => finishingWrite({ action: 'consume', known }));
    const sent = driver ? await sendWrites(context, driver, writes, WORDING) : [];
    const consumptions = new Map(delivered.map(({ known }, index) => [known.token, sent[index]]));

    const results = [];
    for (const { known, error } of sync.rereads) {
      const consumption = consumptions.get(known.token) ?? null;
      // A ledger that fails now must not cost the results of writes that were sent.
      const latest = consumption && (await findKnown(session, known.token).catch(() => null));
      const goods = toGoods(latest ?? known, session.now());
      results.push({ ...goods, consumption, error: error ?? consumption?.error ?? null });
    }
    return printResults(context, goodsSyncView, results, { problems: sync.problems });
  },
});
