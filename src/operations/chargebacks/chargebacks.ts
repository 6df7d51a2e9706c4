import { reviewLock } from '../../actions/review.js';
import type { Ledger } from '../../ledger/ledger.js';
import { isDismissed } from '../../ledger/tables/attention.js';
import { isOpen, tookEffect, type OperationRecord } from '../../ledger/tables/operation-record.js';
import { turnsOn } from '../../ledger/tables/operations.js';
import { currentReviews, type StoredReview } from '../../ledger/tables/reviews.js';
import type { ActiveAnswer } from '../../ledger/tables/standing-answers.js';
import { later, MINUTE } from '../../support/time/time.js';

/** `unknown`: an answer was sent and no reply came. `missed`: the time ran out with no answer. */
export type ChargebackState = 'waiting' | 'answered' | 'unknown' | 'dismissed' | 'missed';

export interface Chargeback extends StoredReview {
  state: ChargebackState;
  /** The answer that counts or, failing that, the last try. */
  record: OperationRecord | null;
}

/** The reviews whose time runs out after `since`, soonest first. */
export async function chargebacksOf(
  ledger: Ledger,
  packageName: string,
  { since, now }: { since: Date; now: Date },
): Promise<Chargeback[]> {
  const found: Chargeback[] = [];
  for (const review of await currentReviews(ledger, packageName, since)) {
    const history = await turnsOn(ledger, packageName, reviewLock(review));
    const record = history.find(tookEffect) ?? history.findLast(isOpen) ?? history.at(-1) ?? null;
    found.push({ ...review, record, state: await stateOf(ledger, review, record, now) });
  }
  return found.sort((a, b) => a.answerBy.getTime() - b.answerBy.getTime());
}

async function stateOf(
  ledger: Ledger,
  { orderId, answerBy }: StoredReview,
  record: OperationRecord | null,
  now: Date,
): Promise<ChargebackState> {
  if (record && tookEffect(record)) return 'answered';
  if (await isDismissed(ledger, dismissIdOf(orderId))) return 'dismissed';
  if (record && isOpen(record)) return 'unknown';
  return answerBy > now ? 'waiting' : 'missed';
}

export function dismissIdOf(orderId: string): string {
  return `review_${orderId}`;
}

const STANDING = 'Standing answer, set by ';

/** The ledger's reason for an answer that nobody typed. It also tells such records from others. */
export function standingReason({ operator, reason }: ActiveAnswer): string {
  return `${STANDING}${operator ?? ''}${reason ? `: ${reason}` : ''}`;
}

export function isStanding({ reason }: OperationRecord): boolean {
  return reason?.startsWith(STANDING) ?? false;
}

/** When the standing answer goes, or `null` if this review is not one for it. */
export function standingAnswerTime(
  { state, record, answerBy }: Chargeback,
  { minutesBefore }: ActiveAnswer,
  now: Date,
): Date | null {
  const ours = record !== null && isStanding(record);
  // If a person's answer was lost, the standing one would overrule what they decided.
  const unanswered = state === 'waiting' || (state === 'unknown' && ours);
  const turnedDown = ours && record.status === 'refused';
  if (!unanswered || turnedDown || answerBy <= now) return null;
  return later(answerBy, -minutesBefore * MINUTE);
}
