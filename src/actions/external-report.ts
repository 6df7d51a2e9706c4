import { createHash } from 'node:crypto';
import type { CompleteReport, Report, Transaction } from '../billing/external/transaction.js';
import { differences, isLate, onceReported, reportBy } from '../billing/external/transaction.js';
import { formatMoney } from '../billing/money/money.js';
import { tookEffect, type OperationRecord } from '../ledger/tables/operation-record.js';
import { externalLock } from '../ledger/tables/operations.js';
import {
  getTransaction,
  parseTransaction,
  tokenIn,
  transactionBody,
} from '../play/api/external-transactions.js';
import { buildWrite } from '../play/api/google-client.js';
import { path } from '../play/http/request.js';
import { PlaybillError, problem, problemOf, type Problem } from '../support/errors.js';
import { isObject } from '../support/json.js';
import { between, formatSpan, formatTime } from '../support/time/time.js';
import { defineAction } from '../writes/action.js';
import type { JudgedWrite, Judgement } from '../writes/judgement.js';
import type { Session } from '../writes/session.js';
import { packageFor } from '../writes/session.js';
import type { AlreadyDone, Plan } from '../writes/types.js';
import { isMissingTransaction, publishTransaction } from './external/get.js';
import { knownFrom, savingSnapshot } from './external/known.js';
import {
  amountFacts,
  describeAmounts,
  describeKind,
  describeLink,
  describePlace,
  maskToken,
  optionalFacts,
} from './external/preview.js';
import { joinSeries, type FirstPayment } from './external/series.js';

interface PaymentToReport {
  /** `readReport` makes a checked one from text. */
  report: Report;
  /** From reading the input. */
  warnings?: string[];
  /** The app that the input itself names. */
  packageName?: string | null;
  /** The first payment of a renewal's series, if the caller has it. Otherwise it is looked up. */
  first?: FirstPayment | undefined;
}

/** Reports a payment that was taken outside Google Play. */
export default defineAction<PaymentToReport>({
  name: 'external-report',
  words: { verb: 'report', past: 'reported', noun: 'payment', use: 'payment report' },
  bucket: 'external-writes',
  givesMoneyBack: false,
  // The path holds the transaction's id.
  key: ({ request }) => request.path,
  target: ({ report }) => report.id,
  locate(session, { report, ...extras }) {
    const packageName = packageFor(session, extras.packageName);
    const time = report.time ?? session.now();
    return Promise.resolve({
      packageName,
      token: null,
      lock: externalLock(report.id),
      intent: `report ${fingerprint(report)}`,
      async plan(history, { batchId }) {
        const known = await knownFrom(session, history);
        if (known) return repeatOf(report, known, history);
        const { renews } = report;
        const { type, link, warnings } = renews
          ? await joinSeries(session, packageName, { ...report, renews }, extras.first)
          : { type: report.type ?? 'one-time', link: report.link, warnings: [] };
        return plan(session, packageName, {
          report: { ...report, time, type, link },
          timeGiven: report.time !== null,
          inBulk: batchId !== null,
          warnings: [...(extras.warnings ?? []), ...warnings],
        });
      },
    });
  },
  judge,
});

/** The same for the same content. */
export function fingerprint(report: Report): string {
  const { time, type, preTax, tax, region, state, token, renews, migrated, link } = report;
  const money = [preTax.currency, preTax.micros.toString(), tax.micros.toString()];
  const content = [time?.getTime(), type, money, region, state, token, renews, migrated, link];
  const hash = createHash('sha256').update(JSON.stringify([content, report.programCode]));
  return hash.digest('hex').slice(0, 32);
}

function repeatOf(
  report: Report,
  known: Transaction,
  history: readonly OperationRecord[],
): AlreadyDone {
  const record = history.find((past) => past.action === 'external-report' && tookEffect(past));
  const found = differences(report, known);
  // Google never gives these two back, so they can be compared only with what was sent from here.
  if (record?.status === 'done') {
    if (known.migrated !== report.migrated) {
      found.push(`its migration is ${known.migrated ?? 'none'}, not ${report.migrated ?? 'none'}`);
    } else if (known.renews === report.renews && tokenIn(record.request.body) !== report.token) {
      found.push('its token is another one');
    }
  }
  if (found.length > 0) throw PlaybillError.from(takenBy(report.id, found));
  return {
    alreadyDone: `${report.id} is reported as ${formatMoney(known.gross)}.`,
    record,
    warnings: refundWarnings(known),
    details: publishTransaction(known),
  };
}

function takenBy(id: string, found: string[]): Problem {
  return problem('refused', `${id} is already reported, but ${found.join('; ')}.`, {
    hint: `A report cannot be edited. Another payment needs another id; a wrong report is refunded in full and made again under a new id. To see it: playbill external get ${id}`,
  });
}

function refundWarnings({ status }: Transaction): string[] {
  return status === 'reported' ? [] : [`It has since been ${status.replace('-', ' ')}.`];
}

async function plan(
  session: Session,
  packageName: string,
  input: { report: CompleteReport; timeGiven: boolean; inBulk: boolean; warnings: string[] },
): Promise<Plan> {
  const { report, timeGiven, inBulk, warnings } = input;
  const { id, time, gross, token, link, programCode } = report;
  const now = session.now();
  const planned = onceReported(report, packageName, now);
  if (isLate(planned)) {
    // A bulk run counts the rows that have the same warning.
    const overdue = inBulk ? '' : `${formatSpan(between(reportBy(time), now))} `;
    warnings.push(
      `This report is ${overdue}late: Google wants one within 24 hours of the payment.`,
    );
  }
  const what = `${id}: ${describeAmounts(report)}`;
  return {
    request: await buildWrite('external-writes', packageName, ({ externaltransactions }) =>
      externaltransactions.createexternaltransaction({
        parent: path`applications/${packageName}`,
        externalTransactionId: id,
        requestBody: transactionBody(report),
      }),
    ),
    summary: `Report ${what}`,
    doneSummary: `Reported ${what}.`,
    orderId: null,
    amount: gross,
    facts: [
      ...optionalFacts({
        App: packageName,
        Type: describeKind(report),
        Token: token && maskToken(token),
        Programme: link && describeLink(link),
        'Programme code': programCode?.toString(),
        Paid: `${formatTime(time)}${timeGiven ? '' : ' (now)'}`,
        Buyer: describePlace(report),
      }),
      ...amountFacts(report),
    ],
    effects: [
      gross.micros === 0n
        ? 'Google records it with zero amounts.'
        : 'Google records it, and works out its service fee from this report.',
      'A report can be refunded, but not edited or deleted.',
    ],
    undo: 'It cannot be undone.',
    warnings,
    details: publishTransaction(planned),
    before: null,
    expected: { timeGiven },
    repeatAfterConflict: true,
    accepted(raw) {
      const transaction = parseTransaction(packageName, id, raw);
      if (!transaction) return {};
      if (!transaction.test) return { sufficient: true };
      return {
        sufficient: true,
        details: { test: true },
        warnings: ['This is a test purchase, on which Google charges no fee.'],
        alongside: savingSnapshot({ transaction, raw }),
      };
    },
  };
}

async function judge(session: Session, write: JudgedWrite): Promise<Judgement> {
  const { packageName, target: id, request, expected } = write;
  const sent = parseTransaction(packageName, id, request.body);
  if (!sent) return { status: 'undecided', why: 'The recorded request cannot be read.' };
  try {
    const stored = await getTransaction(session.play, packageName, id);
    const time = isObject(expected) && expected.timeGiven === false ? null : sent.time;
    const found = differences({ ...sent, time, token: null }, stored.transaction);
    if (found.length > 0) return { status: 'contradicted', problem: takenBy(id, found) };
    return {
      status: 'applied',
      summary: `${id} is reported as ${formatMoney(sent.gross)}.`,
      warnings: refundWarnings(stored.transaction),
      details: publishTransaction({ ...stored.transaction, migrated: sent.migrated }),
      alongside: savingSnapshot(stored),
    };
  } catch (error) {
    // Should Google answer 400 for an id it lacks, sending again is still safe: the id is the key.
    const found = problemOf(error);
    if (isMissingTransaction(found) || found.code === 'rejected') return { status: 'not-applied' };
    throw error;
  }
}
