import type { Ledger } from '../../ledger/ledger.js';
import { countMessages } from '../../ledger/tables/finished-notifications.js';
import { countUnfinished } from '../../ledger/tables/notifications.js';
import { HOUR, later } from '../../support/time/time.js';
import { count } from '../../support/words.js';
import { attentionItem, type AttentionItem } from './item.js';

/** One item for the messages that are stuck, and one for those that were given up. */
export async function notificationItems(
  ledger: Ledger,
  packageName: string,
  now: Date,
): Promise<AttentionItem[]> {
  const stuck = await countUnfinished(ledger, packageName, later(now, -HOUR));
  const before = later(now, HOUR);
  const failed = await countMessages(ledger, { packageName, statuses: ['failed'], before });
  return [
    {
      quantity: stuck,
      summary: `${count(stuck, 'notification has', 'notifications have')} waited over an hour. See why, and check that rtdn listen or pull is running.`,
      command: ['rtdn', 'list', '--status', 'waiting', '--status', 'forwarding'],
    },
    {
      quantity: failed,
      summary: `${count(failed, 'notification has', 'notifications have')} failed for good. See why, and use rtdn replay to send again. Then drop this with rtdn prune --status failed.`,
      command: ['rtdn', 'list', '--status', 'failed'],
    },
  ].flatMap((found) =>
    found.quantity > 0 ? attentionItem({ kind: 'notifications', ...found }) : [],
  );
}
