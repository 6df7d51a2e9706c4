import { envelopeOf } from '../../../rtdn/envelope.js';
import { newMessageId } from '../../../rtdn/sample.js';
import { collect } from '../../../support/concurrency.js';
import { count } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import { printResults } from '../../output/results.js';
import { BACKEND_OPTIONS, backendOf, sendTo } from './backend.js';
import { matchingMessages, STORED_ARGUMENT, STORED_OPTIONS } from './stored.js';
import { sentView } from './view.js';

export default defineCommand({
  description:
    'Posts stored messages to your own backend, for example after it was down. It sends them as they arrived, oldest first, and stops if the backend does not answer. It sends malformed messages only if you select them by id or by status.',
  arguments: STORED_ARGUMENT,
  options: {
    ...BACKEND_OPTIONS,
    ...STORED_OPTIONS,
    newIds: { help: 'use new message ids, so that your backend does not drop them as duplicates' },
  },
  effect: 'changes-local',
  hasDryRun: true,
  examples: [
    [
      'playbill rtdn replay --since 2h --to http://127.0.0.1:3000/play --dry-run',
      'See what would be sent again',
    ],
  ],
  async run(context, ids, options) {
    const backend = await backendOf(context, options);
    const named = ids.length > 0 || options.status.length > 0;
    // Chosen first: replaying to a listener on the same ledger would otherwise never end.
    const chosen = (await collect(matchingMessages(context, ids, options, 'asc'))).filter(
      ({ message }) => named || message.status !== 'malformed',
    );
    async function* sendInTurn() {
      for (const [index, { message, notification }] of chosen.entries()) {
        const envelope = envelopeOf(message);
        const messageId = options.newIds ? newMessageId() : message.messageId;
        if (options.newIds)
          envelope.message = { ...envelope.message, messageId, message_id: messageId };
        const sent = await sendTo(context, backend, { ...notification, messageId }, envelope);
        yield sent;
        const left = chosen.length - index - 1;
        if (sent.error && sent.httpStatus === null && left > 0) {
          context.output.warn(`Stopped, with ${count(left, 'more message')} not sent.`);
          break;
        }
      }
    }
    return printResults(context, sentView, sendInTurn());
  },
});
