import type { Ledger } from '../../../ledger/ledger.js';
import { unsettledOperations } from '../../../ledger/tables/attention.js';
import { countUnfinished } from '../../../ledger/tables/notifications.js';
import type { Subscription } from '../../../play/api/pubsub.js';
import { Puller } from '../../../rtdn/pull.js';
import type { Leftover } from '../../../rtdn/worker.js';
import {
  badInput,
  EXIT,
  interrupted,
  PlaybillError,
  problem,
  problemOf,
  type Problem,
} from '../../../support/errors.js';
import { count } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { openReceiver, PROCESS_OPTIONS, processOptionsFrom, UNDO } from './receiving.js';

export default defineCommand({
  description: `Fetches notifications from a Pub/Sub subscription until you press Ctrl-C, and processes them as rtdn listen does. playbill stores each message in the ledger before it lets Pub/Sub delete it.\n\nGive playbill its own subscription. If two programs read the same subscription, each gets only some of the messages.\n\n${UNDO}`,
  options: {
    subscription: { value: 'NAME', help: 'projects/PROJECT/subscriptions/NAME' },
    once: { help: 'stop when no messages are left; use this from cron' },
    ...PROCESS_OPTIONS,
  },
  effect: 'changes-google',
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
      `This competes with any other reader of the Pub/Sub subscription "${subscription.name}": a message taken here never reaches them. Do not use your backend's subscription.`,
    );
    const puller = new Puller(session, subscription, inbox, warn);
    if (!options.once) {
      await receiver.processDuring(() => puller.untilStopped());
      sink.close();
      return EXIT.ok;
    }

    // What is stored gets processed even if Pub/Sub has failed since.
    const unpulled = await puller.untilQuiet().catch(problemOf);
    const leftovers = await receiver.worker.drain(session.signal);
    const [unanswered, ...others] = await receiver.answers.sendDue();
    for (const { message } of others) warn(message);
    const unknown = await unknownAcknowledgements(context, ledger, leftovers);
    if (session.signal.aborted && !unknown) throw interrupted();
    if (unpulled && !unknown) throw PlaybillError.from(unpulled);
    if (unpulled) warn(unpulled.message);
    const left = await countUnfinished(ledger, session.packageName, null);
    const kept = `${count(left, 'message is', 'messages are')} stored, and will be tried again.`;
    const cause = unknown ?? unanswered ?? leftovers[0]?.error;
    if (unanswered && cause !== unanswered) warn(unanswered.message);
    if (cause) throw PlaybillError.from({ ...cause, details: left > 0 ? [kept] : [] });
    sink.close();
    if (left > 0) context.output.note(kept);
    return EXIT.ok;
  },
});

/** The ledger is asked, because a message's last try may be one that sent nothing. */
async function unknownAcknowledgements(
  context: Context,
  ledger: Ledger,
  leftovers: readonly Leftover[],
): Promise<Problem | null> {
  if (leftovers.length === 0) return null;
  const tokens = new Set(leftovers.map(({ token }) => token));
  const { length } = (await unsettledOperations(ledger)).filter(
    ({ action, status, token }) =>
      action === 'acknowledge' && status === 'unknown' && tokens.has(token),
  );
  if (length === 0) return null;
  return problem(
    'unknown-outcome',
    `The outcome of ${count(length, 'acknowledgement')} is unknown: Google gave no answer, and does not show ${length === 1 ? 'it' : 'them'} yet.`,
    {
      hint: `Run the same command again. To see which, run ${context.suggest('ledger', 'list', '--outcome', 'unknown')}.`,
    },
  );
}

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
