import { timestamp } from '../calendar.js';
import { alreadyExists, failedPrecondition, invalidArgument, notFound } from '../errors.js';
import type { Micros } from '../money.js';
import { externalTokens } from '../rules/external-tokens.js';
import {
  checkProgram,
  checkReport,
  price,
  readPrice,
  report,
  type Report,
} from './external-report.js';
import { APP, type Call, type Route } from './route.js';
import { marker, message, required, text, time } from './shape.js';

/** The parts of a report that Google gives back as they came. */
type EchoedFields = Pick<
  Report,
  | 'userTaxAddress'
  | 'transactionProgramCode'
  | 'oneTimeTransaction'
  | 'recurringTransaction'
  | 'externalOfferDetails'
  | 'externalContentLinkDetails'
>;

interface Transaction {
  id: string;
  createdAt: number;
  paidAt?: number;
  currency: string;
  original: { preTax: Micros; tax: Micros };
  current: { preTax: Micros; tax: Micros };
  canceled?: true;
  tester?: boolean;
  refundIds: string[];
  echoed: EchoedFields;
}

const refundRequest = message(
  {
    refundTime: time,
    fullRefund: marker,
    partialRefund: message({ refundId: text, refundPreTaxAmount: price }),
  },
  ['fullRefund', 'partialRefund'],
);

const transactionsOf = (call: Call) =>
  call.world.store.collection<Transaction>(`external:${call.param('packageName')}`);

function view(call: Call, transaction: Transaction): object {
  const { currency, original, current } = transaction;
  return {
    packageName: call.param('packageName'),
    externalTransactionId: transaction.id,
    originalPreTaxAmount: { priceMicros: original.preTax, currency },
    originalTaxAmount: { priceMicros: original.tax, currency },
    currentPreTaxAmount: { priceMicros: current.preTax, currency },
    currentTaxAmount: { priceMicros: current.tax, currency },
    testPurchase: transaction.tester ? {} : undefined,
    transactionTime: timestamp(transaction.paidAt),
    createTime: timestamp(transaction.createdAt),
    transactionState: transaction.canceled ? 'TRANSACTION_CANCELED' : 'TRANSACTION_REPORTED',
    ...transaction.echoed,
  };
}

function echo(body: Report): EchoedFields {
  const inputOnly = { externalTransactionToken: undefined, migratedTransactionProgram: undefined };
  return {
    userTaxAddress: body.userTaxAddress,
    transactionProgramCode: body.transactionProgramCode || undefined,
    oneTimeTransaction: body.oneTimeTransaction && {},
    recurringTransaction: body.recurringTransaction && {
      ...body.recurringTransaction,
      ...inputOnly,
    },
    externalOfferDetails: body.externalOfferDetails,
    externalContentLinkDetails: body.externalContentLinkDetails,
  };
}

function firstOfSeries(call: Call, id: string): Transaction {
  const first = transactionsOf(call).get(id);
  const series = first?.echoed.recurringTransaction;
  if (!first) throw failedPrecondition(`The initial external transaction ${id} was not found.`);
  if (!series || series.initialExternalTransactionId) {
    throw failedPrecondition(`${id} is not the first transaction of a recurring series.`);
  }
  return first;
}

export function serveCreate(call: Call): object {
  const body = call.body(report);
  const id = required(call.option('externalTransactionId', text), 'external_transaction_id');
  if (!/^[\w-]{1,63}$/.test(id)) {
    throw invalidArgument('external_transaction_id must be 1-63 characters of a-zA-Z0-9_-.');
  }
  const { currency, preTax, tax } = checkReport(body);
  const transactions = transactionsOf(call);
  if (transactions.get(id)) throw alreadyExists(`The external transaction ${id} already exists.`);

  const token = (body.oneTimeTransaction ?? body.recurringTransaction)?.externalTransactionToken;
  const minted = token ? externalTokens(call.world).get(token) : undefined;
  if (minted) checkProgram(body, minted.program);
  const firstId = body.recurringTransaction?.initialExternalTransactionId;
  const first = firstId ? firstOfSeries(call, firstId) : undefined;
  const downloadId = body.externalOfferDetails?.appDownloadEventExternalTransactionId;
  const download = downloadId
    ? transactions.get(downloadId)?.echoed.externalOfferDetails
    : undefined;
  if (downloadId && download?.linkType !== 'LINK_TO_APP_DOWNLOAD') {
    throw failedPrecondition(`${downloadId} is not the external transaction of an app download.`);
  }

  const original = { preTax: String(preTax), tax: String(tax) };
  const transaction = {
    id,
    currency,
    original,
    current: original,
    refundIds: [],
    echoed: echo(body),
    createdAt: call.world.now,
    paidAt: body.transactionTime,
    tester: (minted ?? first)?.tester,
  };
  transactions.put(id, transaction);
  return view(call, transaction);
}

function transactionInPath(call: Call): Transaction {
  const transaction = transactionsOf(call).get(call.param('id'));
  if (!transaction) throw notFound('The external transaction was not found.');
  return transaction;
}

function serveRefund(call: Call): object {
  const { refundTime, fullRefund, partialRefund } = call.body(refundRequest);
  required(refundTime, 'refund_time');
  required(fullRefund ?? partialRefund, 'full_refund or partial_refund');
  const transaction = transactionInPath(call);
  if (transaction.canceled) throw failedPrecondition('The transaction is already fully refunded.');
  if (partialRefund) {
    const refundId = required(partialRefund.refundId, 'partial_refund.refund_id');
    refundPart(
      transaction,
      refundId,
      readPrice(partialRefund.refundPreTaxAmount, 'refund_pre_tax_amount'),
    );
  } else {
    transaction.current = { preTax: '0', tax: '0' };
    transaction.canceled = true;
  }
  transactionsOf(call).put(transaction.id, transaction);
  return view(call, transaction);
}

function refundPart(
  transaction: Transaction,
  refundId: string,
  { currency, micros }: { currency: string; micros: bigint },
): void {
  const { original, current, refundIds } = transaction;
  if (refundIds.includes(refundId)) throw alreadyExists(`The refund ${refundId} already exists.`);
  if (currency !== transaction.currency) {
    throw invalidArgument('The refund must be in the currency of the transaction.');
  }
  const preTax = BigInt(current.preTax) - micros;
  if (micros === 0n || preTax <= 0n) {
    throw invalidArgument('A partial refund must be above zero and below the remaining amount.');
  }
  const tax = (BigInt(original.tax) * preTax) / BigInt(original.preTax);
  transaction.current = { preTax: String(preTax), tax: String(tax) };
  refundIds.push(refundId);
}

export const externalRoutes: Route[] = [
  {
    call: 'externaltransactions.create',
    method: 'POST',
    path: `${APP}/externalTransactions`,
    query: ['externalTransactionId'],
    quota: ['external', 'externalWrites'],
    write: true,
    serve: serveCreate,
  },
  {
    call: 'externaltransactions.get',
    method: 'GET',
    path: `${APP}/externalTransactions/{id}`,
    quota: ['external'],
    serve: (call) => view(call, transactionInPath(call)),
  },
  {
    call: 'externaltransactions.refund',
    method: 'POST',
    path: `${APP}/externalTransactions/{id}:refund`,
    quota: ['external', 'externalWrites'],
    write: true,
    serve: serveRefund,
  },
];
