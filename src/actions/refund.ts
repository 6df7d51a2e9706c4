import { formatMoney } from '../billing/money/money.js';
import { isOver } from '../billing/purchase/access.js';
import { isRefunded, type Order } from '../billing/purchase/order.js';
import type { Purchase } from '../billing/purchase/purchase.js';
import { targetOf, type Ref } from '../intake/ref.js';
import { tookEffect } from '../ledger/tables/operation-record.js';
import { problemOf } from '../support/errors.js';
import { defineAction } from '../writes/action.js';
import type { Findings, JudgedWrite, Judgement } from '../writes/judgement.js';
import type { Session } from '../writes/session.js';
import { packageFor } from '../writes/session.js';
import type { AlreadyDone, LocatedWrite, Plan } from '../writes/types.js';
import {
  earlierRefundWarnings,
  refundsBeforeRenewal,
  secondPayment,
  withLatestOrder,
} from './purchase/latest-order.js';
import { findPurchase, locationOf, readOrder } from './purchase/lookup.js';
import type { PlanInput } from './purchase/purchase-write.js';
import { locatePurchase, refusal, requirePaid } from './purchase/purchase-write.js';
import { endsAccess, NOT_ENDED, planRefund, type FateOfLatest } from './purchase/refund-plan.js';
import { indexPurchase } from './purchase/user-index.js';

interface RefundChoice {
  /** A token means its latest paid order. */
  ref: Ref;
  revoke: boolean;
  /** It changes only what is said. */
  latest?: FateOfLatest | undefined;
}

export default defineAction<RefundChoice>({
  name: 'refund',
  words: { verb: 'refund', past: 'refunded', noun: 'order', use: 'refund' },
  bucket: 'orders',
  givesMoneyBack: true,
  key: ({ orderId }) => orderId,
  askAgain: (write) => [
    write.orderId ?? write.target,
    endsAccess(write) ? '--revoke' : '--keep-access',
  ],
  target: ({ ref }) => targetOf(ref),
  locate(session, choice) {
    const { ref, revoke } = choice;
    const intent = `refund ${ref.token ? 'latest' : targetOf(ref)}${revoke ? ' and revoke' : ''}`;
    if (!ref.token) return locateOrder(session, choice, intent);
    const plan = (input: PlanInput) => planLatestOnce(input, revoke);
    return locatePurchase(session, ref, { lock: 'money', intent, plan });
  },
  judge: judgeRefund,
});

async function locateOrder(
  session: Session,
  { ref, revoke, latest }: RefundChoice,
  intent: string,
): Promise<LocatedWrite> {
  const read = () => readOrder(session, packageFor(session, ref.packageName), targetOf(ref));
  const located = await read();
  // The first plan can use this read, unless the ledger shows a write that it may have missed.
  let unused: Order | null = located;
  return {
    packageName: located.packageName,
    token: located.token,
    lock: `money:${located.token ?? located.orderId}`,
    intent,
    async plan(history, { dryRun }) {
      const order = (history.length === 0 ? unused : null) ?? (await read());
      unused = null;
      const [purchase, warnings] = await purchaseBehind(session, order, revoke);
      if (purchase && !dryRun) await indexPurchase(session, purchase);
      return planRefund({ session, order, purchase, revoke, latest, history, warnings });
    },
  };
}

/** Running a command again must not refund the renewal that has become "latest" since. */
async function planLatestOnce(given: PlanInput, revoke: boolean): Promise<Plan | AlreadyDone> {
  const input = { ...given, purchase: await withLatestOrder(given.session, given.purchase) };
  const latest = input.purchase.orderId ?? '';
  const earlier = refundsBeforeRenewal(input, [latest]);
  const record = earlier.filter(tookEffect).findLast(({ intent }) => intent === input.intent);
  if (record) {
    return {
      alreadyDone: `Order ${record.orderId ?? ''} was refunded in an earlier ${record.batchId ? 'bulk ' : ''}run.`,
      record,
      warnings: [`It has renewed since. To refund that too, name its order: ${latest}`],
    };
  }
  const plan = await planLatestOrder(input, revoke);
  if ('alreadyDone' in plan) return plan;
  if (earlier[0]) throw secondPayment(earlier[0], latest);
  return { ...plan, warnings: [...earlierRefundWarnings(input, [latest]), ...plan.warnings] };
}

export async function planLatestOrder(
  { session, purchase, history }: PlanInput,
  revoke: boolean,
): Promise<Plan | AlreadyDone> {
  requirePaid(purchase, 'refund');
  if (!purchase.orderId) {
    throw purchase.promo
      ? refusal(
          'This purchase has no paid order: it came from a promo code.',
          'Nothing was charged, so there is nothing to refund.',
        )
      : refusal(
          'Google names no paid order for this purchase.',
          'If the customer has a receipt, refund the order id on it.',
        );
  }
  const order = await readOrder(session, purchase.packageName, purchase.orderId);
  return planRefund({ session, order, purchase, revoke, history, warnings: [] });
}

/** An order can be refunded long after Google has dropped its token. Revoking needs the token. */
async function purchaseBehind(
  session: Session,
  order: Order,
  revoke: boolean,
): Promise<[Purchase | null, warnings: string[]]> {
  if (order.kind === 'paid-app' || !order.token) return [null, []];
  try {
    const purchase = await findPurchase(session, locationOf(order));
    return [await withLatestOrder(session, purchase, order), []];
  } catch (error) {
    const { code, message } = problemOf(error);
    if (code === 'gone' && revoke && !isRefunded(order)) {
      throw refusal(`There is no access left to revoke. ${message}`, 'Use --keep-access instead.');
    }
    if (code === 'gone') return [null, []];
    if (revoke || code === 'interrupted') throw error;
    return [null, [`The purchase could not be read, so it may still renew. ${message}`]];
  }
}

export async function judgeRefund(session: Session, write: JudgedWrite): Promise<Judgement> {
  const order = await readOrder(session, write.packageName, write.orderId ?? '');
  if (order.state === 'unknown') {
    return { status: 'undecided', why: 'The order is in a state that playbill does not know.' };
  }
  if (!isRefunded(order)) return { status: 'not-applied' };
  const refunded = `Refunded ${write.amount ? `${formatMoney(write.amount)} of ` : ''}order ${order.orderId}.`;
  const findings = endsAccess(write) ? await checkAccessEnded(session, order, refunded) : {};
  return { status: 'applied', ...findings };
}

/** Access is reported as ended only once Google shows that. */
async function checkAccessEnded(
  session: Session,
  order: Order,
  refunded: string,
): Promise<Findings> {
  try {
    return isOver(await findPurchase(session, locationOf(order)))
      ? { summary: `${refunded} Access has ended.`, details: { accessEnded: true } }
      : { warnings: [NOT_ENDED], details: { accessEnded: false } };
  } catch (error) {
    return { warnings: [`Whether access ended is unconfirmed. ${problemOf(error).message}`] };
  }
}
