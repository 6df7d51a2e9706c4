import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { LIMIT_OPTION, limited } from '../../output/limit.js';
import { matchingMessages, STORED_ARGUMENT, STORED_OPTIONS } from './stored.js';
import { storedView } from './view.js';

export default defineCommand({
  description:
    'Lists the messages that rtdn listen and rtdn pull have stored, and the status of each.',
  arguments: STORED_ARGUMENT,
  options: { ...STORED_OPTIONS, ...LIMIT_OPTION },
  effect: 'reads',
  examples: [
    ['playbill rtdn list --purchase $TOKEN', 'What Google announced about one purchase'],
    ['playbill rtdn list --status malformed --json', 'What could not be read, with its body'],
  ],
  async run(context, ids, options) {
    const sink = await context.output.open(storedView);
    const found = matchingMessages(context, ids, options, 'desc');
    for await (const { message, notification } of limited(context, found, options.limit)) {
      const { status, attempts, receivedAt, processedAt, forwardedAt, body, error } = message;
      await sink.add({
        ...notification,
        status,
        attempts,
        receivedAt,
        processedAt,
        forwardedAt,
        body,
        error,
      });
    }
    sink.close();
    return EXIT.ok;
  },
});
