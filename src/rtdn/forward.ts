import { once } from 'node:events';
import { systemClock } from '../support/clock.js';
import { problemOf, type Problem } from '../support/errors.js';
import { SECOND } from '../support/time/time.js';
import type { Session } from '../writes/session.js';
import { post, type Backend } from './post.js';

/** How long a post under way may hold up a shutdown. */
const GRACE = 3 * SECOND;
const FIRST_PAUSE = SECOND / 2;

/**
 * Posts a message to the backend, and returns why it was not accepted, or `null`. While the backend
 * takes its time, `meanwhile` runs at doubling intervals.
 */
export async function forward(
  session: Session,
  backend: Backend,
  body: object,
  meanwhile: () => Promise<void>,
): Promise<Problem | null> {
  const ended = new AbortController();
  const { signal } = ended;
  const wait = (milliseconds: number) =>
    systemClock.sleep(milliseconds, signal).then(
      () => true,
      () => false,
    );
  async function endSoonAfterShutdown() {
    if (!session.signal.aborted) await once(session.signal, 'abort', { signal }).catch(() => null);
    if (await wait(GRACE)) ended.abort();
  }
  async function keepBusy() {
    for (let pause = FIRST_PAUSE; await wait(pause); pause *= 2) await meanwhile();
  }
  const posting = post(session.play.connection.transport, backend, body, signal)
    .then(({ error }) => error, problemOf)
    .finally(() => ended.abort());
  const [error] = await Promise.all([posting, keepBusy(), endSoonAfterShutdown()]);
  return error;
}
