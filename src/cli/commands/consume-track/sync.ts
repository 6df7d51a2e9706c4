import { awaitsConsumption } from '../../../billing/purchase/goods.js';
import { finishAll } from '../../../operations/purchases/finish.js';
import { toGoods } from '../../../operations/goods/goods.js';
import { syncGoods } from '../../../operations/goods/sync.js';
import { ExitTally } from '../../../support/errors.js';
import { count } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import { checkMayFinish, confirmFinishing } from '../../writes/confirm-finishing.js';
import { distinctRefs, readPastes } from '../../input/refs.js';
import { goodsSyncView } from '../../output/views/goods.js';

export default defineCommand({
  description:
    "Reads every unfinished consumable from Google again, and takes in Google's voided purchases to find refunds among the finished ones. It prints what it read.",
  arguments: { '[ref...]': 'only these purchases' },
  options: {
    consume: { help: 'consume what was delivered, and nothing else' },
    all: { help: 'read the finished ones too, one by one' },
  },
  undo: '--consume cannot be undone. Without it, nothing is sent.',
  examples: [
    ['playbill consume-track sync', 'Bring the record up to date'],
    ['playbill consume-track sync --consume --yes', 'Also finish what was delivered'],
  ],
  async run(context, args, options) {
    if (options.consume) await checkMayFinish(context);
    const refs = args.length > 0 ? distinctRefs(await readPastes(context, args)) : null;
    const session = await context.session();
    const { dryRun } = context.flags;
    const sync = await syncGoods(session, { refs, all: options.all, dryRun });
    for (const warning of sync.warnings) context.output.warn(warning);

    const delivered = sync.rereads.flatMap(({ known, error }) =>
      options.consume && !error && awaitsConsumption(known)
        ? [{ known, action: 'consume' as const }]
        : [],
    );
    const question = `Consume ${count(delivered.length, 'delivered purchase')}?`;
    const writing = await confirmFinishing(context, delivered, question);
    const finishes = await finishAll(session, delivered, writing);

    const tally = new ExitTally();
    const results = sync.rereads.map(({ known, error }) => {
      const finish = finishes.get(known.token);
      const consumption = finish?.write ?? null;
      const goods = toGoods(finish?.known ?? known, session.now());
      return { ...goods, consumption, error: error ?? consumption?.error ?? null };
    });
    for (const error of [...results.map((result) => result.error), ...sync.problems])
      tally.add(error);
    await context.output.print(goodsSyncView, results, { problems: sync.problems });
    for (const found of sync.problems)
      context.output.show(found, (safe, style) => style.problem(safe));
    return tally.exitCode;
  },
});
