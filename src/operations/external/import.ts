import externalRefund, {
  defaultRefundId,
  ONLY_TELLS_GOOGLE,
  refundTransactionRequest,
} from '../../actions/external-refund.js';
import externalReport, { fingerprint } from '../../actions/external-report.js';
import { typeInSeries } from '../../actions/external/series.js';
import { moneyOf } from '../../billing/external/read-amounts.js';
import type { RequestedRefund } from '../../billing/external/refund.js';
import { afterRefund, remainderAs, shareOf, takesAll } from '../../billing/external/refund.js';
import { onceReported, type Report } from '../../billing/external/transaction.js';
import { formatMoney, type Money } from '../../billing/money/money.js';
import type { Amounts } from '../../billing/money/tax-split.js';
import type { ImportFile } from '../../intake/external/import-file.js';
import { problemOf } from '../../support/errors.js';
import type { RowSource } from '../../writes/batch/check.js';
import type { WriteTask } from '../../writes/batch/write-batch.js';
import type { Plan } from '../../writes/types.js';

interface ImportContext {
  file: ImportFile;
  packageName: string;
  now: Date;
}

/** The writes that a file asks for, each after the rows that it rests on. */
export function importSource(run: ImportContext): RowSource<WriteTask> {
  const { file } = run;
  return {
    size: file.size,
    read(index) {
      const row = file.read(index);
      if (!row || 'leftOut' in row || 'faults' in row) return row;
      const { line } = row;
      try {
        const task =
          'report' in row
            ? reportTask(file, row.report, row.warnings)
            : refundTask(run, row.refund, index);
        return { line, tasks: [task] };
      } catch (error) {
        const { message, hint } = problemOf(error);
        const column = file.columnName(
          'report' in row ? 'renews' : (row.refund.part?.of ?? 'gross'),
        );
        const target = 'report' in row ? row.report.id : keyOf(row.refund);
        return { line, target, faults: [{ column, message: `${message} ${hint ?? ''}` }] };
      }
    },
  };
}

function reportTask(file: ImportFile, report: Report, warnings: string[]): WriteTask {
  const { id, renews, link } = report;
  const first = renews ? file.payment(renews) : undefined;
  if (first) typeInSeries(report, first);
  return {
    key: id,
    content: fingerprint(report),
    after: [renews, link?.downloadId].filter((other) => typeof other === 'string'),
    write: externalReport.write({ report, warnings, first }),
  };
}

function refundTask(run: ImportContext, order: RequestedRefund, index: number): WriteTask {
  const { file } = run;
  const key = keyOf(order);
  const earlier = refundsBefore(file, order, index);
  const expected = expectedRefund(run, order, earlier);
  return {
    key,
    content: [amountOf(order), order.time?.getTime()].join(),
    // Refunds of one payment go one by one, as each is planned from what the last one left.
    after: [order.id, ...earlier.slice(-1).map(keyOf)],
    // The run's --reason stays out of the refund id, or a new reason would refund again.
    write: externalRefund.write({
      order,
      reason: null,
      isOneOfSeveral: file.refundRows(order.id).length > 1,
    }),
    forecast: () => forecast(run, order, expected),
  };
}

function amountOf({ part }: RequestedRefund): string {
  return part ? `${part.of} ${formatMoney({ ...part.amount, currency: '' }).trim()}` : 'in full';
}

function keyOf(order: RequestedRefund): string {
  return `Refund ${order.refundId ?? amountOf(order)} of ${order.id}`;
}

/** The distinct refunds of the same payment that are sent before this one. */
function refundsBefore(file: ImportFile, order: RequestedRefund, index: number): RequestedRefund[] {
  const before = new Map<string, RequestedRefund>();
  for (const row of file.refundRows(order.id)) {
    const other = row === index ? order : file.refundAt(row);
    if (!other || keyOf(other) === keyOf(order)) break;
    before.set(keyOf(other), other);
  }
  return [...before.values()];
}

interface ExpectedRefund {
  amount: Money | null;
  /** `null` for a full refund, and when only Google can tell. */
  preTax: Money | null;
  all: boolean;
}

/** What a refund will come to. Throws if the file itself shows that it is too much. */
function expectedRefund(
  run: ImportContext,
  order: RequestedRefund,
  earlier: RequestedRefund[],
): ExpectedRefund {
  const { part, currency } = order;
  const payment = run.file.payment(order.id);
  if (!payment) {
    const amount = part && currency ? moneyOf(part.amount, currency, part.minorUnits) : null;
    return { amount, preTax: part?.of === 'preTax' ? amount : null, all: !part };
  }
  // Neither the time nor the type bears on the amounts.
  let left = onceReported(
    { ...payment, time: run.now, type: 'one-time' },
    run.packageName,
    run.now,
  );
  const taken: Amounts[] = [];
  const take = (refund: RequestedRefund): ExpectedRefund => {
    const share = shareOf(left, refund);
    const of = refund.part?.of ?? 'preTax';
    const all = !refund.part || takesAll(left, share, of, taken);
    const { gross, preTax } = all ? remainderAs(left, share, of) : share;
    left = afterRefund(left, all ? null : share);
    taken.push(share);
    return { amount: gross, preTax, all };
  };
  for (const refund of earlier) {
    try {
      take(refund);
    } catch (error) {
      // The earlier row reports its own error. Only a bug is thrown on.
      problemOf(error);
    }
  }
  return take(order);
}

async function forecast(
  { packageName, now }: ImportContext,
  order: RequestedRefund,
  expected: ExpectedRefund,
): Promise<Plan> {
  const { id, time, refundId } = order;
  const { amount, preTax, all } = expected;
  const part =
    !all && preTax ? { refundId: refundId ?? defaultRefundId(id, preTax, ''), preTax } : null;
  const request = await refundTransactionRequest(packageName, id, time ?? now, part);
  const what = `${amount ? formatMoney(amount) : all ? 'the rest' : 'part'} of ${id}`;
  return {
    request: all || part ? request : { ...request, body: null },
    summary: `Report a ${all ? 'full' : 'partial'} refund: ${what}`,
    doneSummary: '',
    orderId: null,
    amount,
    facts: [],
    effects: [ONLY_TELLS_GOOGLE],
    undo: 'It cannot be undone.',
    warnings: [],
    before: null,
    expected: null,
  };
}
