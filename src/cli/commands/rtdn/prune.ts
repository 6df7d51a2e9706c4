import {
  countMessages,
  deleteMessages,
  FINISHED_STATUSES,
} from '../../../ledger/tables/finished-notifications.js';
import { badInput, EXIT } from '../../../support/errors.js';
import { parsePastMoment } from '../../../support/time/moment.js';
import { count } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import type { View } from '../../output/view.js';

/**
 * What rtdn prune deleted.
 * @schema notifications-pruned
 */
interface Pruning {
  outcome: 'planned' | 'done';
  /** In a dry run, how many it would delete. */
  deleted: number;
  /** Only messages that were received before this time were deleted. */
  before: Date;
  /** Failed messages of that age, which were kept because --status did not name them. */
  failedKept: number;
}

const view: View<Pruning> = {
  csv: ['outcome', 'deleted', 'before', 'failedKept'],
  describe({ outcome, deleted, before, failedKept }, style) {
    const verb = outcome === 'planned' ? 'Would delete' : 'Deleted';
    const kept = `${count(failedKept, 'failed message is', 'failed messages are')} kept; --status failed deletes those.`;
    return style.paragraph(
      `${verb} ${count(deleted, 'message')} from before ${style.time(before)}. ${failedKept > 0 ? kept : ''}`.trim(),
    );
  },
};

export default defineCommand({
  description:
    'Deletes finished messages from the ledger, so that it does not grow for ever. You can no longer list or replay a deleted message. playbill keeps what it recorded about the purchases.\n\nIt never deletes a message that it will try again. It deletes failed messages only with --status failed.',
  options: {
    olderThan: {
      value: 'WHEN',
      help: 'delete messages older than this: a length of time such as 90d, or a date',
    },
    status: { value: 'STATUS', choices: FINISHED_STATUSES, repeatable: true, help: 'only' },
  },
  effect: 'records',
  hasDryRun: true,
  examples: [
    ['playbill rtdn prune --older-than 90d', 'From cron: keep three months'],
    [
      'playbill rtdn prune --status failed --dry-run',
      'Count the failed messages that would be deleted',
    ],
  ],
  async run(context, _args, { olderThan, status }) {
    const onlyFailed = status.length > 0 && status.every((name) => name === 'failed');
    if (olderThan === undefined && !onlyFailed) {
      throw badInput('No age is given.', 'Say which messages may go, as in --older-than 90d.');
    }
    const session = await context.session();
    const now = session.now();
    const before = olderThan === undefined ? now : parsePastMoment(olderThan, now);
    if (before > now) {
      throw badInput(
        '--older-than is in the future.',
        'Give a past date, or a length such as 90d.',
      );
    }
    const statuses = status.length > 0 ? status : (['done', 'ignored', 'malformed'] as const);
    const filter = { packageName: session.packageName, before, statuses };
    const { dryRun } = context.flags;
    const result: Pruning = {
      outcome: dryRun ? 'planned' : 'done',
      deleted: 0,
      before,
      failedKept: 0,
    };
    const ledger = await session.existingLedger();
    if (ledger) {
      result.deleted = await (dryRun
        ? countMessages(ledger, filter)
        : deleteMessages(ledger, filter, session.signal));
      if (!status.includes('failed')) {
        result.failedKept = await countMessages(ledger, { ...filter, statuses: ['failed'] });
      }
    }
    await context.output.print(view, [result]);
    return EXIT.ok;
  },
});
