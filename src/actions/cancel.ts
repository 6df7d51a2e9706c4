import { isPrepaid, productNames, type Purchase } from '../billing/purchase/purchase.js';
import type { Ref } from '../intake/ref.js';
import { targetOf } from '../intake/ref.js';
import { tookEffect, type OperationRecord } from '../ledger/tables/operation-record.js';
import { buildWrite } from '../play/api/google-client.js';
import type { WriteRequest } from '../play/http/request.js';
import { formatTime } from '../support/time/time.js';
import { count } from '../support/words.js';
import { defineAction } from '../writes/action.js';
import { mayNotShowYet } from '../writes/doubt.js';
import type { JudgedWrite, Judgement } from '../writes/judgement.js';
import type { Session } from '../writes/session.js';
import type { AlreadyDone, Plan } from '../writes/types.js';
import { readPurchase } from './purchase/lookup.js';
import {
  etagKey,
  keyOf,
  locatePurchase,
  purchaseBefore,
  purchaseFactsForPreview,
  refusal,
  replacementWarnings,
  requirePaid,
  snapshotOf,
  type PlanInput,
} from './purchase/purchase-write.js';

const FINAL = 'cancel:final';

export default defineAction<{ ref: Ref; final: boolean }>({
  name: 'cancel',
  words: { verb: 'cancel', past: 'cancelled', noun: 'subscription', use: 'cancellation' },
  bucket: 'subscriptions',
  givesMoneyBack: false,
  key: etagKey,
  askAgain: ({ target, intent }) => [target, ...(intent === FINAL ? ['--final'] : [])],
  target: ({ ref }) => targetOf(ref),
  locate: (session, { ref, final }) =>
    locatePurchase(session, ref, { lock: 'cancel', intent: final ? FINAL : 'cancel', plan }),
  judge,
});

async function plan({ purchase, history, intent }: PlanInput): Promise<Plan | AlreadyDone> {
  const final = intent === FINAL;
  const name = productNames(purchase);
  checkRenews(purchase);
  const last = history.findLast(tookEffect);
  if (hasStopped(purchase, final)) return alreadyStopped(purchase, final, last);
  // Soon after a cancel, an unchanged etag means that this read lags, not that it was undone.
  const record = history
    .filter((earlier) => earlier.intent === intent && tookEffect(earlier) && mayNotShowYet(earlier))
    .findLast((earlier) => purchaseBefore(earlier).etag === purchase.etag);
  if (record) {
    const warnings = ['Google still shows it as renewing. Inspect it again in a minute.'];
    return { alreadyDone: `${name} was cancelled just now.`, record, warnings };
  }

  const { entitled, expiresAt, items } = purchase;
  const owed = Math.max(0, ...items.map(({ instalments }) => instalments?.remaining ?? 0));
  const access = entitled && expiresAt ? `Access lasts until ${formatTime(expiresAt)}.` : '';
  const instalments = final
    ? `The ${count(owed, 'committed instalment')} left will not be collected.`
    : `The ${count(owed, 'committed instalment')} left will still be charged; --final stops those.`;
  return {
    request: await cancelRequest(purchase, final),
    summary: `Cancel ${name}${final ? ' for good' : ''}`,
    doneSummary:
      `Cancelled ${name}${final ? ' for good' : ''}. ${owed > 0 ? instalments : access}`.trim(),
    orderId: purchase.orderId,
    amount: null,
    facts: purchaseFactsForPreview(purchase),
    effects: ['It stops renewing. Nothing is refunded.', owed > 0 ? instalments : access].filter(
      Boolean,
    ),
    undo: final
      ? 'It cannot be undone: the customer would have to subscribe anew.'
      : 'The customer can restore it in the Play Store until it expires. You cannot.',
    warnings: [],
    details: { final, accessUntil: entitled ? expiresAt : null },
    before: snapshotOf(purchase),
    expected: final,
  };
}

function cancelRequest(
  { packageName, token, etag }: Purchase,
  final: boolean,
): Promise<WriteRequest> {
  const cancellationType = final
    ? 'DEVELOPER_REQUESTED_STOP_PAYMENTS'
    : 'USER_REQUESTED_STOP_RENEWALS';
  const requestBody = { cancellationContext: { cancellationType, ...(etag && { etag }) } };
  return buildWrite('subscriptions', packageName, ({ purchases }) =>
    purchases.subscriptionsv2.cancel({ packageName, token, requestBody }),
  );
}

function checkRenews(purchase: Purchase): void {
  const name = productNames(purchase);
  if (purchase.kind === 'product') {
    const hint = 'To give the money back, use playbill refund.';
    throw refusal(`${name} is a one-time product, so there is no renewal to cancel.`, hint);
  }
  requirePaid(purchase, 'cancel');
  if (isPrepaid(purchase)) {
    const hint = 'It ends by itself. To end it now with a refund, use playbill revoke.';
    throw refusal(`${name} is a prepaid plan, so there is no renewal to cancel.`, hint);
  }
}

function hasStopped({ state, autoRenewing, items }: Purchase, final: boolean): boolean {
  // A plan of a kind that playbill does not know may well renew.
  if (items.every(({ plan }) => plan === 'unknown')) return ['canceled', 'expired'].includes(state);
  const stopsAfterCommitment = items.some(({ instalments }) => instalments?.cancellationPending);
  return stopsAfterCommitment ? !final : !autoRenewing;
}

function alreadyStopped(purchase: Purchase, final: boolean, last?: OperationRecord): AlreadyDone {
  const restorable = final && purchase.entitled && last?.intent !== FINAL;
  return {
    alreadyDone: `${productNames(purchase)} is cancelled and will not renew.`,
    record: last,
    warnings: restorable
      ? ['It was cancelled before, and the customer may still be able to restore it.']
      : replacementWarnings(purchase),
  };
}

async function judge(session: Session, write: JudgedWrite): Promise<Judgement> {
  const purchase = await readPurchase(session, keyOf(write, 'subscription'));
  if (purchase.state === 'unknown') return { status: 'undecided', why: purchase.explanation };
  if (hasStopped(purchase, write.expected === true)) return { status: 'applied' };
  return { status: 'not-applied', keyNow: purchase.etag };
}
