import { SECOND } from '../support/time/time.js';
import { isTooDeep } from '../intake/embedded-json.js';
import type { Session } from '../writes/session.js';
import { acknowledgeMessagesRequest, pullMessages, type Subscription } from '../play/api/pubsub.js';
import { systemClock } from '../support/clock.js';
import { problemOf } from '../support/errors.js';
import type { Inbox } from './inbox.js';

const BATCH = 250;
const PAUSE_WHEN_EMPTY = SECOND / 2;
const PAUSE_AFTER_FAILURE = 2 * SECOND;

/** Stores one batch, and only then tells Pub/Sub to forget it. Returns its size. */
async function pullBatch(session: Session, subscription: Subscription, inbox: Inbox) {
  const pulled = await pullMessages(session.play, subscription, BATCH);
  if (pulled.length === 0) return 0;
  const name = `projects/${subscription.project}/subscriptions/${subscription.name}`;
  await Promise.all(
    pulled.map(({ message }) =>
      inbox.store(
        JSON.stringify({ message: isTooDeep(message) ? {} : message, subscription: name }),
      ),
    ),
  );
  const ackIds = pulled.map(({ ackId }) => ackId);
  await session.play
    .with({ signal: undefined })
    .read(acknowledgeMessagesRequest(subscription, ackIds));
  return pulled.length;
}

export async function pullUntilEmpty(session: Session, subscription: Subscription, inbox: Inbox) {
  while ((await pullBatch(session, subscription, inbox)) > 0);
}

/** Keeps trying through an outage. Throws what waiting cannot fix, such as a missing permission. */
export async function pullUntilStopped(
  session: Session,
  subscription: Subscription,
  inbox: Inbox,
  warn: (text: string) => void,
): Promise<void> {
  const { signal } = session;
  while (!signal.aborted) {
    let pause = PAUSE_WHEN_EMPTY;
    try {
      await pullUntilEmpty(session, subscription, inbox);
    } catch (error) {
      const { code, message } = problemOf(error);
      if (code === 'interrupted') return;
      if (code !== 'unreachable' && code !== 'quota') throw error;
      warn(`${message} Trying again.`);
      pause = PAUSE_AFTER_FAILURE;
    }
    await systemClock.sleep(pause, signal).catch(() => undefined);
  }
}
