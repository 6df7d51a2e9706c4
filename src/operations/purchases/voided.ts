import { getVoidedPage, type VoidedPurchase, type VoidedQuery } from '../../play/api/voided.js';
import { BULK_RUN } from '../../play/http/retry.js';
import { PlaybillError } from '../../support/errors.js';
import { DAY, later, MINUTE } from '../../support/time/time.js';
import type { Session } from '../../writes/session.js';

export type { VoidedPurchase } from '../../play/api/voided.js';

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
  wanted: Partial<VoidedQuery> | ((now: Date) => Partial<VoidedQuery>) = {},
): AsyncGenerator<VoidedPurchase> {
  const ask = (now: Date) => {
    const query = withinHistory(typeof wanted === 'function' ? wanted(now) : wanted, now);
    const isOver = query.until !== null && query.until < query.since;
    const nothing = Promise.resolve({ rows: [], nextPageToken: null });
    return {
      query,
      reply: isOver ? nothing : getVoidedPage(session.play, packageName, query, null),
    };
  };
  const askedAt = session.now();
  let { query, reply } = ask(askedAt);
  await reply.catch(() => undefined);
  // A sandbox whose clock was moved on tells its time only with its first reply.
  if (session.now() > later(askedAt, MARGIN)) ({ query, reply } = ask(session.now()));
  let page = await reply;
  const forBulk = session.play.with({ retryBudget: BULK_RUN });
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
    page = await getVoidedPage(forBulk, packageName, query, nextPageToken);
  }
}

function withinHistory(wanted: Partial<VoidedQuery>, now: Date): VoidedQuery {
  const { since, until, subscriptions = true, quantityRefunds = true } = wanted;
  const earliest = earliestVoidedStart(now);
  return {
    since: since && since > earliest ? since : earliest,
    until: until && until < now ? until : null,
    subscriptions,
    quantityRefunds,
  };
}
