import { track } from '../../../operations/goods/goods.js';
import { defineCommand } from '../../core/command.js';
import { WRITE_REF_OPTIONS } from '../../input/purchase-commands.js';
import { REF_ARGUMENT } from '../../input/refs.js';
import { TOKEN_OPTION } from '../../input/token-option.js';
import { DETAIL_OPTIONS, detailsFrom, runChanges } from './change.js';

export default defineCommand({
  description:
    'Starts tracking a consumable that is pending or paid. playbill reads the product and the quantity from Google. You can repeat this command, but not with a different user or reference.',
  arguments: REF_ARGUMENT,
  options: { ...TOKEN_OPTION, ...DETAIL_OPTIONS, ...WRITE_REF_OPTIONS },
  effect: 'records',
  hasDryRun: true,
  grants: true,
  examples: [
    [
      'playbill --sandbox consume-track add coins --user user-42 --reference shop-1001',
      'Track a purchase in the sandbox',
    ],
  ],
  run(context, args, options) {
    const given = detailsFrom(options);
    return runChanges(context, { args, options }, (session, ref) =>
      track(session, ref, given, context.flags.dryRun),
    );
  },
});
