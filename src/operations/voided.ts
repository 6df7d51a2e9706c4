import { DAY, later, MINUTE } from '../billing/time.js';
import { BULK_RUN } from '../play/retry.js';
import { getVoidedPage, type VoidedPurchase, type VoidedQuery } from '../play/voided.js';
import { PlaybillError, problemOf } from '../support/errors.js';
import type { Session } from './session.js';

export type { VoidedPurchase } from '../play/voided.js';

export const VOIDED_HISTORY = 30 * DAY;
/** Google judges the period by its own clock, and only once the request has arrived. */
const MARGIN = 5 * MINUTE;

/** The earliest start that Google is sure to accept. */
export function earliestVoidedStart(now: Date): Date {
  return later(now, MARGIN - VOIDED_HISTORY);
}

/**
 * Every page, oldest first. A start that is too old is moved up to `earliestVoidedStart`.
 * Subscriptions and quantity refunds are included unless the query says otherwise.
 */
export async function* listVoided(
  session: Session,
  packageName: string,
  { since, until = null, subscriptions = true, quantityRefunds = true }: Partial<VoidedQuery> = {},
): AsyncGenerator<VoidedPurchase> {
  const queryNow = (): VoidedQuery => {
    const now = session.now();
    const earliest = earliestVoidedStart(now);
    const start = since && since > earliest ? since : earliest;
    return {
      since: start,
      until: until && until < now ? until : null,
      subscriptions,
      quantityRefunds,
    };
  };
  let query = queryNow();
  if (query.until && query.until < query.since) return;
  let page = await getVoidedPage(session.play, packageName, query, null).catch((error: unknown) => {
    // A sandbox whose clock was moved on tells its time only with its first reply.
    const corrected = queryNow();
    const clockMoved = corrected.since > later(query.since, MARGIN);
    if (problemOf(error).code !== 'rejected' || !clockMoved) throw error;
    return getVoidedPage(session.play, packageName, (query = corrected), null);
  });
  const patient = session.play.with({ patience: BULK_RUN });
  const followed = new Set<string>();
  for (;;) {
    yield* page.rows;
    const { nextPageToken } = page;
    if (nextPageToken === null) return;
    if (followed.has(nextPageToken)) {
      throw new PlaybillError('unreachable', 'Google keeps sending the same page.', {
        hint: 'The list is incomplete. Try again, or ask for a shorter period.',
      });
    }
    followed.add(nextPageToken);
    page = await getVoidedPage(patient, packageName, query, nextPageToken);
  }
}
