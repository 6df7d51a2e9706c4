import { countUnfinished } from '../../../ledger/tables/notifications.js';
import type { Subscription } from '../../../play/api/pubsub.js';
import { pullUntilEmpty, pullUntilStopped } from '../../../rtdn/pull.js';
import { badInput, EXIT, interrupted, PlaybillError, problemOf } from '../../../support/errors.js';
import { count } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import { openReceiver, PROCESS_OPTIONS, processOptionsFrom, UNDO } from './receiving.js';

export default defineCommand({
  description: `Fetches notifications from a Pub/Sub subscription until Ctrl-C, and processes them as listen does. Pub/Sub is told to forget a message only once it is in the ledger. Give playbill a subscription of its own: readers of one subscription take messages from each other. ${UNDO}`,
  options: {
    subscription: { value: 'NAME', help: 'projects/PROJECT/subscriptions/NAME' },
    once: { help: 'stop when there is no more, as for cron' },
    ...PROCESS_OPTIONS,
  },
  effect: { of: ({ acknowledge }) => (acknowledge ? 'changes-google' : 'reads') },
  examples: [
    [
      'playbill rtdn pull --subscription projects/my-project/subscriptions/playbill --once --acknowledge',
      'Take what is waiting, and acknowledge new purchases',
    ],
  ],
  async run(context, _args, options) {
    const subscription = parseSubscription(options.subscription);
    const receiver = await openReceiver(context, await processOptionsFrom(context, options));
    const { session, ledger, inbox, sink, warn } = receiver;
    context.output.warn(
      `This competes with any other reader of ${subscription.name}: a message taken here never reaches them. Do not use your backend's subscription.`,
    );
    if (!options.once) {
      await receiver.processDuring(() => pullUntilStopped(session, subscription, inbox, warn));
      sink.close();
      return EXIT.ok;
    }

    // What is stored gets processed even if Pub/Sub has failed since.
    const unpulled = await pullUntilEmpty(session, subscription, inbox).catch(problemOf);
    const [problem] = await receiver.worker.drain(session.signal);
    if (session.signal.aborted) throw interrupted();
    if (unpulled) throw PlaybillError.from(unpulled);
    const left = await countUnfinished(ledger, session.packageName, null);
    const kept = `${count(left, 'message is', 'messages are')} stored, and will be tried again.`;
    if (problem) throw PlaybillError.from({ ...problem, details: [kept] });
    sink.close();
    if (left > 0) context.output.note(kept);
    return EXIT.ok;
  },
});

function parseSubscription(text = ''): Subscription {
  const [, project, name] =
    /(?:^|\/)projects\/([^/\s]+)\/subscriptions\/([^/\s]+)$/.exec(text) ?? [];
  if (project && name) return { project, name };
  throw badInput(
    text.includes('/topics/')
      ? 'That is a topic. --subscription needs a subscription to it.'
      : '--subscription needs the full name of a Pub/Sub subscription.',
    'For example: --subscription projects/my-project/subscriptions/playbill',
  );
}
