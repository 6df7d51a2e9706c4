import { track } from '../../../operations/goods/goods.js';
import { defineCommand } from '../../core/command.js';
import { REF_OPTIONS } from '../../input/purchase-commands.js';
import { REF_ARGUMENT } from '../../input/refs.js';
import { TOKEN_OPTION } from '../../input/token-option.js';
import { DETAIL_OPTIONS, detailsFrom, runChanges } from './change.js';

export default defineCommand({
  description:
    'Starts following a consumable, pending or paid. The product and the quantity come from Google. It can be repeated, but not for another user or reference.',
  arguments: REF_ARGUMENT,
  options: { ...TOKEN_OPTION, ...DETAIL_OPTIONS, ...REF_OPTIONS },
  effect: 'records',
  hasDryRun: true,
  grants: true,
  examples: [
    [
      'playbill --sandbox consume-track add coins --user user-42 --reference shop-1001',
      'Follow a seeded purchase',
    ],
  ],
  run(context, args, options) {
    const given = detailsFrom(options);
    return runChanges(context, { args, options }, (session, ref) =>
      track(session, ref, given, context.flags.dryRun),
    );
  },
});
