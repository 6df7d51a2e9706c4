import { isTooDeep } from '../intake/embedded-json.js';
import { acknowledgeMessagesRequest, pullMessages } from '../play/api/pubsub.js';
import type { PulledMessage, Subscription } from '../play/api/pubsub.js';
import { systemClock } from '../support/clock.js';
import { problemOf } from '../support/errors.js';
import { SECOND } from '../support/time/time.js';
import type { Session } from '../writes/session.js';
import type { Inbox } from './inbox.js';

const BATCH = 250;
const PAUSE_WHEN_EMPTY = SECOND / 2;
const PAUSE_AFTER_FAILURE = 2 * SECOND;
/** Pub/Sub may answer with nothing although it has a backlog, so one empty reply proves nothing. */
const QUIET = { replies: 5, time: 45 * SECOND };
const MOST_REMEMBERED = 100_000;

/** Moves messages from a subscription into the ledger. */
export class Puller {
  /** Stored, but Pub/Sub would not forget them, so they come again. */
  private readonly unforgotten = new Set<string>();

  constructor(
    private readonly session: Session,
    private readonly subscription: Subscription,
    private readonly inbox: Inbox,
    private readonly warn: (text: string) => void,
  ) {}

  async untilQuiet(): Promise<void> {
    const { clock, signal } = this.session;
    let quietSince = clock.now();
    for (let empty = 0; ;) {
      if (await this.pullBatch()) {
        empty = 0;
        quietSince = clock.now();
        continue;
      }
      empty++;
      const waitedLong = empty > 1 && clock.now() - quietSince >= QUIET.time;
      if (empty === QUIET.replies || waitedLong) return;
      await clock.sleep(PAUSE_WHEN_EMPTY, signal);
    }
  }

  /** Keeps trying through an outage. Throws what waiting cannot fix, such as a missing permission. */
  async untilStopped(): Promise<void> {
    const { signal } = this.session;
    while (!signal.aborted) {
      let pause = PAUSE_WHEN_EMPTY;
      try {
        if (await this.pullBatch()) continue;
      } catch (error) {
        const { code, message } = problemOf(error);
        if (code === 'interrupted') return;
        if (code !== 'unreachable' && code !== 'quota') throw error;
        this.warn(`${message} Trying again.`);
        pause = PAUSE_AFTER_FAILURE;
      }
      await systemClock.sleep(pause, signal).catch(() => undefined);
    }
  }

  /** Stores one batch, and only then tells Pub/Sub to forget it. False if it held nothing new. */
  private async pullBatch(): Promise<boolean> {
    const { session, subscription, inbox, unforgotten } = this;
    const pulled = await pullMessages(session.play, subscription, BATCH);
    if (pulled.length === 0) return false;
    const name = `projects/${subscription.project}/subscriptions/${subscription.name}`;
    await Promise.all(
      pulled.map(({ message }) =>
        inbox.store(
          JSON.stringify({ message: isTooDeep(message) ? {} : message, subscription: name }),
        ),
      ),
    );
    const ids = pulled.map(({ message }) =>
      JSON.stringify(isTooDeep(message) || message.messageId),
    );
    const hasNew = ids.some((id) => !unforgotten.has(id));
    if (!(await this.acknowledge(pulled))) {
      if (unforgotten.size > MOST_REMEMBERED) unforgotten.clear();
      for (const id of ids) unforgotten.add(id);
    }
    return hasNew;
  }

  /** False after a 400, which an expired ack id gets. That loses nothing. */
  private async acknowledge(pulled: readonly PulledMessage[]): Promise<boolean> {
    const ackIds = pulled.map(({ ackId }) => ackId);
    try {
      const request = acknowledgeMessagesRequest(this.subscription, ackIds);
      await this.session.play.with({ signal: undefined }).read(request);
      return true;
    } catch (error) {
      if (problemOf(error).status !== 400) throw error;
      this.warn(
        'Pub/Sub would not forget some messages, as happens when their ack deadline has passed. They are stored, and are not processed twice when they come again.',
      );
      return false;
    }
  }
}
