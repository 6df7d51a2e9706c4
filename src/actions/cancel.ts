import { isPrepaid, productNames, type Purchase } from '../billing/purchase/purchase.js';
import { formatTime } from '../support/time/time.js';
import type { Ref } from '../intake/ref.js';
import { tookEffect, type OperationRecord } from '../ledger/tables/operation-record.js';
import { cancelRequest } from '../play/api/purchases.js';
import { count } from '../support/words.js';
import { readPurchase } from './purchase/lookup.js';
import {
  keyOf,
  purchaseFactsForPreview,
  purchaseWrite,
  refusal,
} from './purchase/purchase-write.js';
import { mayNotShowYet, replacementWarnings, requirePaid } from './purchase/purchase-write.js';
import { snapshotOf, stateBefore, type PlanInput } from './purchase/purchase-write.js';
import type { AlreadyDone, Judge, Plan, Write } from '../writes/types.js';

const FINAL = 'cancel:final';

export function cancel(ref: Ref, final: boolean): Write {
  const intent = final ? FINAL : 'cancel';
  return purchaseWrite(ref, { action: 'cancel', family: 'cancel', intent, plan });
}

function plan({ session, purchase, history, intent }: PlanInput): Plan | AlreadyDone {
  const final = intent === FINAL;
  const name = productNames(purchase);
  checkRenews(purchase);
  const last = history.findLast(tookEffect);
  if (hasStopped(purchase, final)) return alreadyStopped(purchase, final, last);
  // Soon after a cancel, an unchanged etag means that this read lags, not that it was undone.
  const recent = last?.intent === intent && mayNotShowYet(session, last);
  if (recent && stateBefore(last).etag === purchase.etag) {
    const warnings = ['Google still shows it as renewing. Inspect it again in a minute.'];
    return { alreadyDone: `${name} was cancelled just now.`, record: last, warnings };
  }

  const { entitled, expiresAt, items } = purchase;
  const owed = Math.max(0, ...items.map(({ instalments }) => instalments?.remaining ?? 0));
  const access = entitled && expiresAt ? `Access lasts until ${formatTime(expiresAt)}.` : '';
  const instalments = final
    ? `The ${count(owed, 'committed instalment')} left will not be collected.`
    : `The ${count(owed, 'committed instalment')} left will still be charged; --final stops those.`;
  return {
    request: cancelRequest(purchase, final),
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

export const judgeCancel: Judge = async (session, write) => {
  const purchase = await readPurchase(session, keyOf(write));
  if (purchase.state === 'unknown') return { status: 'undecided', why: purchase.explanation };
  return { status: hasStopped(purchase, write.expected === true) ? 'applied' : 'not-applied' };
};
