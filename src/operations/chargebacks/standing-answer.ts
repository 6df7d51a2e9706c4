import { readOrder } from '../../actions/purchase/lookup.js';
import { refusal } from '../../actions/purchase/purchase-write.js';
import review from '../../actions/review.js';
import { productsOf } from '../../billing/purchase/goods.js';
import type { KnownPurchase } from '../../billing/purchase/known-purchase.js';
import type { UsageEvent } from '../../billing/purchase/review.js';
import type { Ledger } from '../../ledger/ledger.js';
import { knownPurchase } from '../../ledger/tables/known-purchases.js';
import { isOpen, type OperationRecord } from '../../ledger/tables/operation-record.js';
import type { ActiveAnswer } from '../../ledger/tables/standing-answers.js';
import type { Write } from '../../writes/types.js';
import { chargebacksOf, isStanding, standingAnswerTime, type Chargeback } from './chargebacks.js';

/** The reviews that the standing answer should be sent to now. */
export async function dueChargebacks(
  ledger: Ledger,
  standing: ActiveAnswer,
  now: Date,
): Promise<Chargeback[]> {
  const open = await chargebacksOf(ledger, standing.packageName, { since: now, now });
  return open.filter((chargeback) => {
    const time = standingAnswerTime(chargeback, standing, now);
    return time !== null && time <= now;
  });
}

export function standingWrite(standing: ActiveAnswer, chargeback: Chargeback): Write {
  const { preference, sampleProvided } = standing;
  const { packageName, orderId } = chargeback;
  const writeWith = (usage: UsageEvent[]) =>
    review.write({
      pending: chargeback,
      answer: { preference, sampleProvided, consumed: null, usage },
    });
  return {
    ...writeWith([]),
    async locate(session) {
      const ledger = await session.ledger();
      const { token } = await readOrder(session, packageName, orderId);
      const known = token ? await knownPurchase(ledger, token) : null;
      const located = await writeWith(known ? deliveryOf(known) : []).locate(session);
      return {
        ...located,
        async plan(history, options) {
          refuseUnlessStillDue(chargeback, history, session.now());
          return located.plan(history, options);
        },
      };
    },
  };
}

/** Delivery is all that the ledger knows of a purchase's use. How much was used is never stated. */
function deliveryOf(known: KnownPurchase): UsageEvent[] {
  const { deliveredAt, deliveredQuantity, takenBackQuantity, accountId } = known;
  if (!deliveredAt || deliveredQuantity < 1 || takenBackQuantity > 0) return [];
  const place = { ipAddress: null, region: null, area: null, city: null, district: null };
  const description = `Recorded as delivered: ${deliveredQuantity} x ${productsOf(known)}`;
  return [{ time: deliveredAt, description, accountId, profileId: null, ...place }];
}

/** Planning comes after a read of Google and perhaps a prompt, in which time much can happen. */
function refuseUnlessStillDue(
  { answerBy }: Chargeback,
  history: readonly OperationRecord[],
  now: Date,
): void {
  if (answerBy <= now) {
    throw refusal('The 24 hours to answer have ended.', 'Google decides without an answer.');
  }
  const theirs = history.find((record) => isOpen(record) && !isStanding(record));
  if (theirs) {
    throw refusal(
      `${theirs.operator} has sent an answer, and no reply came.`,
      'Send that one again.',
    );
  }
}
