import { deliver, failingOnRepeat } from '../../../operations/goods/goods.js';
import { defineCommand } from '../../core/command.js';
import { WRITE_REF_OPTIONS } from '../../input/purchase-commands.js';
import { REF_ARGUMENT } from '../../input/refs.js';
import { TOKEN_OPTION } from '../../input/token-option.js';
import { DETAIL_OPTIONS, detailsFrom, runChanges } from './change.js';

export default defineCommand({
  description:
    'Records that you delivered a paid consumable. You do not need to add it first. playbill refuses a pending or refunded purchase.\n\nFor each token, exactly one call gets the outcome "done", even if several processes or machines use the ledger. Every other call gets "already-done". Both outcomes exit 0, unless you add --fail-on-repeat.',
  arguments: REF_ARGUMENT,
  options: {
    ...TOKEN_OPTION,
    ...DETAIL_OPTIONS,
    failOnRepeat: { help: 'exit 5 if it was delivered before' },
    ...WRITE_REF_OPTIONS,
  },
  effect: 'records',
  hasDryRun: true,
  grants: true,
  examples: [
    [
      'playbill --sandbox consume-track delivered --token "$(playbill sandbox token coins-multi)" --user user-42 --fail-on-repeat',
      'If this exits 0, give the goods to the customer now',
    ],
  ],
  run(context, args, options) {
    const given = detailsFrom(options);
    return runChanges(context, { args, options }, async (session, ref) => {
      const change = await deliver(session, ref, given, context.flags.dryRun);
      return options.failOnRepeat ? failingOnRepeat(change) : change;
    });
  },
});
