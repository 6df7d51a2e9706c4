import {
  DEFERRAL_LIMITS,
  describeExtension,
  lengthOf,
  type Extension,
} from '../billing/purchase/deferral.js';
import { orderIdOfRenewal, renewalNumber } from '../billing/purchase/order.js';
import { productNames, type Purchase } from '../billing/purchase/purchase.js';
import type { Ref } from '../intake/ref.js';
import { targetOf } from '../intake/ref.js';
import { tookEffect, type OperationRecord } from '../ledger/tables/operation-record.js';
import { buildWrite } from '../play/api/google-client.js';
import { deferralContext, previewDeferral } from '../play/api/purchases.js';
import { isObject } from '../support/json.js';
import { formatDuration } from '../support/time/duration.js';
import {
  addMonths,
  between,
  DAY,
  formatDay,
  formatRelative,
  formatTime,
  HOUR,
  later,
  latest,
  MINUTE,
} from '../support/time/time.js';
import { quoted } from '../support/words.js';
import { defineAction } from '../writes/action.js';
import type { JudgedWrite, Judgement } from '../writes/judgement.js';
import { attribution } from '../writes/results.js';
import type { Session } from '../writes/session.js';
import type { AlreadyDone, Plan, WriteResult } from '../writes/types.js';
import { readOrder, readPurchase } from './purchase/lookup.js';
import {
  etagKey,
  keyOf,
  mayBeRerun,
  locatePurchase,
  purchaseFactsForPreview,
  refusal,
  requirePaid,
  snapshotOf,
  type PlanInput,
} from './purchase/purchase-write.js';

const REPEAT_WINDOW = 30 * DAY;

interface DeferChoice {
  ref: Ref;
  extension: Extension;
  reason: string | null;
  /** Defer although the same length was given for the same reason lately. */
  again: boolean;
}

export default defineAction<DeferChoice>({
  name: 'defer',
  words: { verb: 'defer', past: 'deferred', noun: 'subscription', use: 'deferral' },
  bucket: 'subscriptions',
  givesMoneyBack: false,
  key: etagKey,
  benefitOf(write) {
    const { oldExpiry, newExpiry } = expiriesOf(write);
    return { freeTime: newExpiry - oldExpiry };
  },
  askAgain({ target, intent, expected }) {
    const [, flag = '', value = ''] = /^defer (by|until) (.*?): /.exec(intent) ?? [];
    const again = isObject(expected) && expected.again ? ['--again'] : [];
    return [target, `--${flag}`, value.replace(/,| and/g, ''), ...again];
  },
  target: ({ ref }) => targetOf(ref),
  locate(session, choice) {
    const reason = (choice.reason ?? '').toLowerCase().replace(/\s+/g, ' ');
    return locatePurchase(session, choice.ref, {
      lock: 'defer',
      intent: `defer ${describeExtension(choice.extension)}: ${reason}`,
      plan: (input) => findRepeat(input, choice) ?? plan(input, choice),
    });
  },
  judge,
});

/** What a defer's record keeps for its judge, in epoch milliseconds. */
function expiriesOf({ expected }: Pick<JudgedWrite, 'expected'>) {
  return expected as { oldExpiry: number; newExpiry: number };
}

/** A row that failed keeps the details of its plan, and nobody must be told of that expiry. */
export function expiryGiven({ error, details }: WriteResult): unknown {
  return !error && 'newExpiry' in details ? details.newExpiry : null;
}

function isNear(seen: Date | null | undefined, time: number, tolerance = MINUTE): boolean {
  return seen ? Math.abs(seen.getTime() - time) <= tolerance : false;
}

/** Picked by time, because a copied ledger puts older records after newer ones. */
function recentDefers({ session, history }: PlanInput): OperationRecord[] {
  return history.filter(
    (record) => tookEffect(record) && between(record.createdAt, session.now()) <= REPEAT_WINDOW,
  );
}

function findRepeat(input: PlanInput, { extension, again }: DeferChoice): AlreadyDone | null {
  const { purchase, history, intent } = input;
  const recent = recentDefers(input);
  const record = history
    .filter((earlier) => earlier.intent === intent && tookEffect(earlier))
    .filter((earlier) => recent.includes(earlier) || mayBeRerun(input, earlier))
    .sort((a, b) => between(b.createdAt, a.createdAt))
    .at(-1);
  if (!record) return null;
  const deferred = `${productNames(purchase)} was deferred ${describeExtension(extension)}`;
  const earlier = { record, details: { newExpiry: new Date(expiriesOf(record).newExpiry) } };
  if (record.unreported) {
    const alreadyDone = `${deferred} by a run that got no answer; more needs a new --reason.`;
    return { alreadyDone, ...earlier };
  }
  if (!again) {
    const alreadyDone = `${deferred} for the same reason; --again gives it a second time.`;
    return { alreadyDone, ...earlier };
  }
  // A bulk run that was cut short is finished by running it again, --again and all.
  return mayBeRerun(input, record) && isObject(record.expected) && record.expected.again
    ? {
        alreadyDone: `${deferred} again in an earlier bulk run; more needs a new --reason.`,
        ...earlier,
      }
    : null;
}

/** The same favour can be asked for in other words, which no intent can match. */
function repeatWarnings(input: PlanInput): string[] {
  return recentDefers(input).map((record) => {
    const { oldExpiry, newExpiry } = expiriesOf(record);
    const length = formatDuration({ months: 0, milliseconds: newExpiry - oldExpiry });
    const { operator, createdAt, reason } = record;
    // A bulk run counts the rows that have the same warning, so this one leaves the minute out.
    if (input.options.batchId !== null) {
      const why = reason ? `, for ${quoted(reason)}` : '';
      return `It was already deferred by ${length}. By ${operator} on ${formatDay(createdAt)}${why}.`;
    }
    const when = formatRelative(createdAt, input.session.now());
    return `It was already deferred by ${length} ${when}. ${attribution(record)}`;
  });
}

async function plan(
  input: PlanInput,
  { extension, again }: DeferChoice,
): Promise<Plan | AlreadyDone> {
  const { session, purchase } = input;
  const name = productNames(purchase);
  const { expiresAt, etag } = checkDeferrable(purchase);
  const milliseconds = lengthOf(extension, expiresAt);
  if (milliseconds <= 0) {
    const alreadyDone = `${name} runs until ${formatTime(expiresAt)}.`;
    return { alreadyDone, details: { newExpiry: expiresAt } };
  }
  const length = formatDuration({ months: 0, milliseconds });
  if (milliseconds < DAY || later(expiresAt, milliseconds) > addMonths(expiresAt, 12)) {
    throw refusal(`That is ${length} after the expiry, ${formatTime(expiresAt)}.`, DEFERRAL_LIMITS);
  }

  const deferral = { milliseconds, etag };
  const previewed = await previewDeferral(session.play, purchase, deferral);
  const items = purchase.items.flatMap(({ productId, entitled, expiresAt: oldExpiry }) => {
    const moves = oldExpiry && (entitled || previewed.has(productId));
    const newExpiry = moves && (previewed.get(productId) ?? later(oldExpiry, milliseconds));
    return oldExpiry && newExpiry ? [{ productId, oldExpiry, newExpiry }] : [];
  });
  const newExpiry = latest(items.map((item) => item.newExpiry)) ?? later(expiresAt, milliseconds);
  const until = formatTime(newExpiry);
  const { packageName, token } = purchase;
  const requestBody = { deferralContext: deferralContext(deferral) };
  return {
    request: await buildWrite('subscriptions', packageName, ({ purchases }) =>
      purchases.subscriptionsv2.defer({ packageName, token, requestBody }),
    ),
    summary: `Defer ${name} by ${length}, to ${until}`,
    doneSummary: `Deferred ${name} by ${length}, to ${until}.`,
    orderId: purchase.orderId,
    amount: null,
    facts: [
      ...purchaseFactsForPreview(purchase),
      ...items.map((item) => ({
        label: item.productId,
        value: `${formatTime(item.oldExpiry)} → ${formatTime(item.newExpiry)}`,
      })),
    ],
    effects: [
      `The customer gets ${length} free.`,
      purchase.autoRenewing ? `The next charge moves to ${until}.` : `Access ends ${until}.`,
    ],
    undo: 'It cannot be undone.',
    warnings: repeatWarnings(input),
    details: { items, newExpiry },
    before: snapshotOf(purchase),
    expected: {
      oldExpiry: expiresAt.getTime(),
      newExpiry: newExpiry.getTime(),
      again,
    },
  };
}

function checkDeferrable(purchase: Purchase): { expiresAt: Date; etag: string } {
  const { kind, entitled, expiresAt, etag, explanation } = purchase;
  if (kind === 'product') {
    const message = `${productNames(purchase)} is a one-time product, so it has no expiry to move.`;
    throw refusal(message, 'Only subscriptions can be deferred.');
  }
  requirePaid(purchase, 'defer');
  if (!entitled || !expiresAt) {
    throw refusal(
      `There is no running period to extend. ${explanation}`,
      'Defer it once it runs again.',
    );
  }
  if (!etag) {
    throw refusal('Google gave no etag, without which it does not defer.', 'Try Play Console.');
  }
  return { expiresAt, etag };
}

async function judge(session: Session, write: JudgedWrite): Promise<Judgement> {
  const { oldExpiry, newExpiry } = expiriesOf(write);
  const purchase = await readPurchase(session, keyOf(write, 'subscription'));
  const byExpiry = (seen: Date | null | undefined, tolerance: number): Judgement => {
    if (isNear(seen, newExpiry, tolerance)) {
      return { status: 'applied', details: { newExpiry: new Date(newExpiry) } };
    }
    if (isNear(seen, oldExpiry, tolerance)) return { status: 'not-applied', keyNow: purchase.etag };
    const why = 'Something else has changed the expiry, so it cannot show whether this did too.';
    return { status: 'undecided', why };
  };
  if (purchase.orderId === write.orderId) return byExpiry(purchase.expiresAt, MINUTE);
  // A renewal also moves the expiry. Its period began when the one in question ended.
  return byExpiry(await nextPeriodStart(session, write.packageName, write.orderId), 6 * HOUR);
}

async function nextPeriodStart(session: Session, packageName: string, orderId: string | null) {
  if (!orderId) return null;
  const next = orderIdOfRenewal(orderId, renewalNumber(orderId) + 1);
  return (await readOrder(session, packageName, next)).items[0]?.periodStart;
}
