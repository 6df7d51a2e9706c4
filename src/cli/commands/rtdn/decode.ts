import { findPurchase } from '../../../actions/purchase/lookup.js';
import { indexPurchase } from '../../../actions/purchase/user-index.js';
import type { Notification } from '../../../billing/purchase/notification.js';
import { cutOff, isEmptyPull, parseMessages } from '../../../intake/logged-messages.js';
import type { LoggedMessage } from '../../../intake/logged-messages.js';
import { judgePurchase } from '../../../operations/purchases/evidence.js';
import { locateNotification, MALFORMED, unreadable } from '../../../rtdn/subject.js';
import { mapInOrder } from '../../../support/concurrency.js';
import { badInput, problemOf } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { textOf } from '../../input/refs.js';
import { printResults } from '../../output/results.js';
import { decodedView, type DecodedNotification } from './view.js';

export default defineCommand({
  description:
    'Says what each notification means. It reads push bodies, pull output, plain base64, notifications and their inner objects, even inside a log. It needs no credentials.\n\nA notification says only that something changed. To see the current state of the purchase, add --fetch.',
  arguments: { '[input...]': 'text, a file, or - for standard input (the default in a pipe)' },
  options: { fetch: { help: "also read the purchase's current state from Google" } },
  effect: 'reads',
  examples: [
    ['playbill rtdn decode notification.json', 'What is this message?'],
    ['playbill rtdn decode notification.json --fetch', 'And does the customer have access?'],
  ],
  async run(context, args, options) {
    if (args.length === 0 && context.host.stdin.isTTY) {
      throw badInput(
        'No notification is given.',
        'Give it in quotes, as a file, or - to paste it.',
      );
    }
    const inputs: LoggedMessage[][] = [];
    for (const arg of args.length > 0 ? args : ['-']) {
      const text = await textOf(context, arg);
      if (!isEmptyPull(text)) inputs.push(parseMessages(text));
    }
    const results = mapInOrder(
      inputs.flat(),
      8,
      async ({ notification, cut, ...delivery }): Promise<DecodedNotification> => {
        if (!notification) {
          const error = cut ? problemOf(cutOff(cut)) : MALFORMED;
          const description = error.message;
          return { ...unreadable(null), ...delivery, description, purchase: null, error };
        }
        return options.fetch
          ? withPurchase(context, notification)
          : { ...notification, purchase: null, error: null };
      },
    );
    return printResults(context, decodedView, results);
  },
});

async function withPurchase(
  context: Context,
  notification: Notification,
): Promise<DecodedNotification> {
  const session = await context.session();
  try {
    const location = await locateNotification(session, notification);
    if (!location) return { ...notification, purchase: null, error: null };
    const read = await findPurchase(session, location);
    const [{ purchase }] = await Promise.all([
      judgePurchase(session, read),
      indexPurchase(session, read),
    ]);
    return { ...notification, purchase, error: null };
  } catch (error) {
    return { ...notification, purchase: null, error: problemOf(error) };
  }
}
