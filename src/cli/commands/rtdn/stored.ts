import { parsePastMoment } from '../../../support/time/moment.js';
import type { Notification } from '../../../billing/purchase/notification.js';
import { findMessages, MESSAGE_STATUSES } from '../../../ledger/tables/notifications.js';
import type { StoredMessage } from '../../../ledger/tables/notifications.js';
import { notificationIn } from '../../../rtdn/envelope.js';
import { unreadable } from '../../../rtdn/subject.js';
import { PlaybillError } from '../../../support/errors.js';
import { listOf } from '../../../support/words.js';
import type { OptionSpecs, OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { distinctRefs, readPastes } from '../../input/refs.js';

export const STORED_ARGUMENT = { '[message-id...]': 'only these messages' };

export const STORED_OPTIONS = {
  status: { value: 'STATUS', choices: MESSAGE_STATUSES, repeatable: true, help: 'only' },
  purchase: { value: 'REF', help: 'only those that name this token or order id' },
  since: {
    value: 'WHEN',
    help: 'only those received since a date, or in a recent period such as 2h',
  },
  until: { value: 'WHEN', help: 'only until this time; a date includes its whole day (UTC)' },
} as const satisfies OptionSpecs;

export async function* matchingMessages(
  context: Context,
  messageIds: string[],
  { status, purchase, since, until }: OptionValues<typeof STORED_OPTIONS>,
  direction: 'asc' | 'desc',
): AsyncGenerator<{ message: StoredMessage; notification: Notification }> {
  const session = await context.session();
  const refs = purchase === undefined ? null : distinctRefs(await readPastes(context, [purchase]));
  const names =
    refs && new Set(refs.flatMap(({ token, orderId }) => [token, orderId]).filter(Boolean));
  const filter = {
    packageName: session.packageName,
    messageIds: messageIds.length > 0 ? messageIds : undefined,
    statuses: status.length > 0 ? status : undefined,
    since: since === undefined ? undefined : parsePastMoment(since, session.now()),
    until: until === undefined ? undefined : parsePastMoment(until, session.now(), 'end'),
  };
  const ledger = await session.existingLedger();
  const missing = new Set(messageIds);
  for await (const message of ledger ? findMessages(ledger, filter, direction) : []) {
    missing.delete(message.messageId);
    const notification = notificationIn(message) ?? unreadable(message.messageId);
    if (!names || names.has(notification.token) || names.has(notification.orderId)) {
      yield { message, notification };
    }
  }
  if (missing.size === 0) return;
  throw new PlaybillError('not-found', `The ledger has no message ${listOf([...missing], 'or')}.`, {
    hint: 'See playbill rtdn list.',
  });
}
