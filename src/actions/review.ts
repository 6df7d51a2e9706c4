import { createHash } from 'node:crypto';
import { isRefunded, type Order } from '../billing/purchase/order.js';
import { PREFERENCES, type ReviewAnswer } from '../billing/purchase/review.js';
import { tookEffect, type OperationRecord } from '../ledger/tables/operation-record.js';
import { buildWrite } from '../play/api/google-client.js';
import { reviewBody } from '../play/api/review.js';
import { formatRelative, formatTime } from '../support/time/time.js';
import { count } from '../support/words.js';
import { defineAction } from '../writes/action.js';
import type { Session } from '../writes/session.js';
import { packageFor } from '../writes/session.js';
import type { AlreadyDone, Plan } from '../writes/types.js';
import { readOrder } from './purchase/lookup.js';
import { orderFactsForPreview, refusal } from './purchase/purchase-write.js';

/** A chargeback that Google has asked about. */
export interface PendingReview {
  packageName: string | null;
  orderId: string;
  pendingRefundToken: string;
  answerBy: Date | null;
}

const FIRST_ANSWER_COUNTS =
  'Only the first answer counts. Google says OK to any later one, and discards it.';

const EFFECTS: Record<ReviewAnswer['preference'], string> = {
  approve: 'Google is told that you would let the refund go ahead.',
  decline: 'Google is told that you oppose the refund.',
  neutral: 'Google is told that you have no preference.',
};

export default defineAction<{ pending: PendingReview; answer: ReviewAnswer }>({
  name: 'review',
  words: { verb: 'answer', past: 'answered', noun: 'review', use: 'chargeback answer' },
  bucket: 'orders',
  givesMoneyBack: ({ answer }) => answer.preference === 'approve',
  benefitOf: (record) => (preferenceOf(record) === 'approve' ? { money: 'advice' } : null),
  // Google keeps the first answer and discards any other.
  key: 'idempotent',
  target: ({ pending }) => pending.orderId,
  async locate(session, { pending, answer }) {
    const { orderId } = pending;
    const intent = `review ${answer.preference} ${fingerprint(JSON.stringify(answer))}`;
    const order = await readOrder(session, packageFor(session, pending.packageName), orderId);
    return {
      packageName: order.packageName,
      token: order.token,
      lock: reviewLock(pending),
      intent,
      plan: async (history) =>
        findAnswer(history, intent) ?? plan(session, { order, pending, answer, history }),
    };
  },
  judge: () =>
    Promise.resolve({
      status: 'undecided',
      why: 'Google never shows whether a review was answered.',
    }),
});

/** All answers to one review take turns on this lock. */
export function reviewLock({ orderId, pendingRefundToken }: PendingReview): string {
  return `review:${orderId}:${fingerprint(pendingRefundToken)}`;
}

export function preferenceOf({ intent }: { intent: string }): ReviewAnswer['preference'] | null {
  return PREFERENCES.find((one) => intent.startsWith(`review ${one} `)) ?? null;
}

function findAnswer(history: readonly OperationRecord[], intent: string): AlreadyDone | null {
  const record = history.find(tookEffect);
  if (!record) return null;
  if (record.intent === intent) return { alreadyDone: 'This answer was given.', record };
  throw refusal(
    `${record.operator} has already answered otherwise: ${record.summary}.`,
    FIRST_ANSWER_COUNTS,
  );
}

interface ReviewCase {
  order: Order;
  pending: PendingReview;
  answer: ReviewAnswer;
  history: readonly OperationRecord[];
}

async function plan(
  session: Session,
  { order, pending, answer, history }: ReviewCase,
): Promise<Plan> {
  const { orderId, packageName } = order;
  const { preference, sampleProvided, consumed, usage } = answer;
  const { answerBy } = pending;
  const now = session.now();
  const inDoubt = history.find(
    ({ status, settledBy }) => status === 'failed' && settledBy !== 'reply',
  );
  const warnings = [
    FIRST_ANSWER_COUNTS,
    inDoubt && `An earlier answer got no reply, and stands if it arrived: ${inDoubt.summary}.`,
    answerBy && answerBy < now && `The 24 hours to answer ended ${formatRelative(answerBy, now)}.`,
    isRefunded(order) && 'The order is already refunded, so the review may be over.',
  ].filter((warning) => typeof warning === 'string');
  const what = `the chargeback review of order ${orderId} with "${preference}"`;
  const requestBody = reviewBody(pending.pendingRefundToken, answer);
  return {
    request: await buildWrite('orders', packageName, ({ orders }) =>
      orders.reviewrefund({ packageName, orderId, requestBody }),
    ),
    summary: `Answer ${what}`,
    doneSummary: `Answered ${what}.`,
    orderId,
    amount: order.remaining,
    facts: [
      { label: 'App', value: packageName },
      ...orderFactsForPreview(order),
      { label: 'Answer by', value: answerBy ? formatTime(answerBy) : 'unknown' },
      { label: 'Sample', value: sampleProvided ? 'offered before the purchase' : 'not offered' },
      { label: 'Consumed', value: consumed === null ? 'not stated' : `${consumed / 1000}%` },
      { label: 'Usage', value: count(usage.length, 'event') },
    ],
    effects: [EFFECTS[preference], 'It is advice: the decision stays with Google and the bank.'],
    undo: 'It cannot be changed or undone.',
    warnings,
    details: { preference, answerBy },
    before: { ...order.raw, buyerAddress: null },
    expected: null,
    accepted: () => ({ sufficient: true }),
  };
}

function fingerprint(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}
