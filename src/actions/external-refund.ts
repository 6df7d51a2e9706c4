import { createHash } from 'node:crypto';
import type { RequestedRefund } from '../billing/external/refund.js';
import {
  afterRefund,
  asBooked,
  remainderAs,
  shareOf,
  takesAll,
} from '../billing/external/refund.js';
import { refundedOf } from '../billing/external/transaction.js';
import { formatMoney, type Money } from '../billing/money/money.js';
import type { Amounts } from '../billing/money/tax-split.js';
import { tookEffect, type OperationRecord } from '../ledger/tables/operation-record.js';
import { externalLock } from '../ledger/tables/operations.js';
import type { StoredTransaction } from '../play/api/external-transactions.js';
import { parseTransaction, refundBody } from '../play/api/external-transactions.js';
import { buildWrite } from '../play/api/google-client.js';
import type { WriteRequest } from '../play/http/request.js';
import { path } from '../play/http/request.js';
import type { Problem } from '../support/errors.js';
import { formatTime } from '../support/time/time.js';
import { defineAction } from '../writes/action.js';
import type { Findings } from '../writes/judgement.js';
import type { Session } from '../writes/session.js';
import { packageFor } from '../writes/session.js';
import type { AlreadyDone, Plan } from '../writes/types.js';
import { publishTransaction } from './external/get.js';
import { savingSnapshot, refundOf, termsOf, type RefundTerms } from './external/known.js';
import { amountFacts, describeAmounts, optionalFacts } from './external/preview.js';
import { notShownYet, readAfter } from './external/read-after.js';
import { findingsFrom, judgeExternalRefund, hasSameRemainder } from './external/refund-judge.js';
import { refusal } from './purchase/purchase-write.js';

export const ONLY_TELLS_GOOGLE =
  'This only tells Google. You pay the buyer back through your payment provider.';

interface RefundCase extends StoredTransaction {
  order: RequestedRefund;
  reason: string;
  time: Date;
  /** The refunds of this transaction that the ledger has. */
  earlier: OperationRecord[];
  /** Its file has other refunds of the same payment. */
  isOneOfSeveral: boolean;
}

interface RefundToReport {
  order: RequestedRefund;
  /** With the amount, it tells one refund from another where no refund id is given. */
  reason: string | null;
  isOneOfSeveral?: boolean;
}

/** Reports money that went back to the buyer. */
export default defineAction<RefundToReport>({
  name: 'external-refund',
  words: { verb: 'report', past: 'reported', noun: 'refund', use: 'refund report' },
  bucket: 'external-writes',
  givesMoneyBack: true,
  // A full refund has no id, but a transaction can be cancelled only once.
  key: (write) => (termsOf(write).all ? 'in full' : `id ${termsOf(write).refundId}`),
  target: ({ order }) => order.id,
  locate(session, { order, reason: givenReason, isOneOfSeveral = false }) {
    const { id, part, refundId } = order;
    const reason = (givenReason ?? '').trim().toLowerCase().replace(/\s+/g, ' ');
    const amount =
      part && `${part.of} ${part.amount.micros.toString()}${part.minorUnits ? 'm' : ''}`;
    const packageName = packageFor(session);
    const time = order.time ?? session.now();
    return Promise.resolve({
      packageName,
      token: null,
      lock: externalLock(id),
      intent: amount ? `refund ${amount}: ${refundId ?? reason}` : 'refund in full',
      async plan(history, { dryRun }) {
        const earlier = history.filter(
          (record) => record.action === 'external-refund' && tookEffect(record),
        );
        const { stored, lags } = await readAfter(session, packageName, id, earlier);
        const transaction = asBooked(stored.transaction, earlier.map(refundOf));
        const refundCase = {
          ...stored,
          transaction,
          order,
          reason,
          time,
          earlier,
          isOneOfSeveral,
        };
        if (!dryRun && refundedElsewhere(refundCase) > 0n) await storeSnapshot(session, stored);
        const decision = await decide(refundCase);
        if (lags && !('alreadyDone' in decision)) throw notShownYet(id);
        return decision;
      },
    });
  },
  judge: judgeExternalRefund,
});

/** Pre-tax micros that Google shows as refunded, and this ledger did not send. */
function refundedElsewhere({ transaction, earlier }: RefundCase): bigint {
  return earlier.reduce(
    (rest, record) => rest - refundOf(record).preTax.micros,
    refundedOf(transaction).preTax.micros,
  );
}

async function storeSnapshot(session: Session, stored: StoredTransaction): Promise<void> {
  const ledger = await session.ledger();
  await ledger.write((db) => savingSnapshot(stored)(db, ledger.scope));
}

function decide(refundCase: RefundCase): Promise<Plan> | AlreadyDone {
  const { transaction, order, reason, earlier } = refundCase;
  const { id, preTax, status } = transaction;
  const share = shareOf(transaction, order);
  const refundId = order.refundId ?? defaultRefundId(id, share.preTax, reason);
  const repeat = order.part && findRepeat(refundCase, refundId, share);
  if (repeat) return repeat;
  // The ledger knows of a full refund before a lagging read does.
  const record = earlier.findLast((past) => termsOf(past).all);
  if (status === 'refunded' || record) {
    if (order.part && share.preTax.micros !== preTax.micros) {
      throw refusal(`${id} is refunded in full, so nothing remains.`, 'Check the id.');
    }
    const details = { transaction: publishTransaction(transaction) };
    return { alreadyDone: `${id} is refunded in full.`, record, details };
  }
  if (!order.part) return plan(refundCase, { share, refundId, all: true });

  const elsewhere = refundedElsewhere(refundCase);
  const all = takesAll(
    transaction,
    share,
    order.part.of,
    elsewhere === 0n ? earlier.map(refundOf) : [],
  );
  // A full refund has no id, so Google could not tell that it repeats a partial one.
  const others = elsewhere - share.preTax.micros;
  if (all && (others === 0n || (others > 0n && refundCase.isOneOfSeveral))) {
    throw refusal(
      `${formatMoney({ ...preTax, micros: elsewhere })} of ${id} was refunded before, outside this ledger, so this may be a repeat.`,
      'If the rest really went back too, use --full, or "full" as the amount in a file.',
    );
  }
  const refund = all ? remainderAs(transaction, share, order.part.of) : share;
  return plan(refundCase, { share: refund, refundId, all });
}

/** The same for the same refund, so that Google refuses a repeat that no ledger caught. */
export function defaultRefundId(id: string, preTax: Money, reason: string): string {
  const hash = createHash('sha256').update(`${id}\n${preTax.micros.toString()}\n${reason}`);
  return `playbill-${hash.digest('hex').slice(0, 24)}`;
}

function findRepeat(refundCase: RefundCase, refundId: string, share: Amounts): AlreadyDone | null {
  const { transaction, earlier, order } = refundCase;
  const record = earlier.find((past) => termsOf(past).refundId === refundId);
  if (!record) return null;
  const made = refundOf(record);
  if (made.preTax.micros !== share.preTax.micros && made.gross.micros !== share.gross.micros) {
    throw refusal(
      `The refund id ${refundId} was used for ${formatMoney(made.preTax)} before tax, not ${formatMoney(share.preTax)}.`,
      'Give each refund a --refund-id of its own.',
    );
  }
  const mayMeanAnother = !order.refundId && transaction.status !== 'refunded';
  const second = mayMeanAnother ? '; a second refund of that amount needs its own --refund-id' : '';
  return {
    alreadyDone: `${formatMoney(made.gross)} of ${transaction.id} is refunded${second}.`,
    record,
    details: { refundId, transaction: publishTransaction(transaction) },
  };
}

async function plan(
  refundCase: RefundCase,
  { share, refundId, all }: { share: Amounts; refundId: string; all: boolean },
): Promise<Plan> {
  const { transaction, raw, time } = refundCase;
  const { id, packageName } = transaction;
  const after = afterRefund(transaction, all ? null : share);
  const what = `${describeAmounts(share)} of ${id}`;
  const terms: RefundTerms = {
    refundId,
    all,
    preTax: share.preTax.micros.toString(),
    tax: share.tax.micros.toString(),
  };
  const part = all ? null : { refundId, preTax: share.preTax };
  return {
    request: await refundTransactionRequest(packageName, id, time, part),
    summary: `Report a ${all ? 'full' : 'partial'} refund: ${what}`,
    doneSummary: `Reported a ${all ? 'full' : 'partial'} refund: ${what}.`,
    orderId: null,
    amount: share.gross,
    test: transaction.test,
    facts: [
      ...optionalFacts({
        App: packageName,
        Payment: `${formatMoney(transaction.gross)}, ${formatTime(transaction.time)}`,
        Refunded: formatTime(time),
        'Refund id': part?.refundId,
      }),
      ...amountFacts(share),
    ],
    effects: [
      all
        ? 'Nothing of the transaction remains, and Google marks it as cancelled.'
        : `${formatMoney(after.remaining.preTax)} remains before tax. Google works out the tax.`,
      ONLY_TELLS_GOOGLE,
    ],
    undo: 'It cannot be undone.',
    warnings: warningsFor(refundCase),
    details: {
      refundId: part?.refundId,
      full: all,
      ...share,
      transaction: publishTransaction(after),
    },
    before: raw,
    expected: terms,
    accepted(reply) {
      const now = parseTransaction(packageName, id, reply);
      if (!now || !hasSameRemainder(now, after)) return {};
      return { alongside: savingSnapshot({ transaction: now, raw: reply }), sufficient: true };
    },
    duplicate: (found) => (part ? asDuplicate(refundCase, part.refundId, share, found) : null),
  };
}

/** Without `part`, it refunds all that remains. */
export function refundTransactionRequest(
  packageName: string,
  id: string,
  time: Date,
  part: { refundId: string; preTax: Money } | null,
): Promise<WriteRequest> {
  const name = path`applications/${packageName}/externalTransactions/${id}`;
  return buildWrite('external-writes', packageName, ({ externaltransactions }) =>
    externaltransactions.refundexternaltransaction({ name, requestBody: refundBody(time, part) }),
  );
}

function warningsFor(refundCase: RefundCase): string[] {
  const { transaction, time } = refundCase;
  const elsewhere = { ...transaction.preTax, micros: refundedElsewhere(refundCase) };
  return [
    elsewhere.micros > 0n &&
      `${formatMoney(elsewhere)} before tax was refunded outside this ledger.`,
    time < transaction.time && 'The refund is dated before the payment.',
  ].filter((warning) => warning !== false);
}

/**
 * Google lists no refunds, so "this id is used" counts as a duplicate only if the transaction also
 * shows that much refunded.
 */
function asDuplicate(
  refundCase: RefundCase,
  refundId: string,
  share: Amounts,
  { status, reason, googleMessage }: Problem,
): Findings | null {
  const said = `${reason ?? ''} ${googleMessage ?? ''}`;
  const isUsed =
    status === 409
      ? !/concurrent|aborted/i.test(said)
      : /already.?(exist|been used|used)|duplicate/i.test(said);
  if (!isUsed || refundedElsewhere(refundCase) < share.preTax.micros) return null;
  return {
    ...findingsFrom(refundCase),
    summary: `Google already has the refund ${refundId} of ${refundCase.transaction.id}.`,
  };
}
