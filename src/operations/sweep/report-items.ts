import { decimalAmount } from '../../billing/money/money.js';
import { DAY, later } from '../../support/time/time.js';
import { failedReports } from '../../ledger/tables/attention.js';
import type { Ledger } from '../../ledger/ledger.js';
import type { OperationRecord } from '../../ledger/tables/operation-record.js';
import { Fields } from '../../play/api/fields.js';
import type { Google } from '../../play/api/google-types.js';
import { attentionItem, type AttentionItem } from './item.js';

/** A sweep's output ends up in mail and CI logs, so the device's token is left for the reader. */
const TOKEN_PLACEHOLDER = 'TOKEN_FROM_DEVICE';

/** Failed external reports and refunds, each with the command that sends it again. */
export async function reportItems(ledger: Ledger, packageName: string): Promise<AttentionItem[]> {
  return Promise.all((await failedReports(ledger, packageName)).map(toItem));
}

async function toItem(record: OperationRecord): Promise<AttentionItem> {
  const { id, action, target, summary, error, request } = record;
  const paidAt = new Fields<Google.Schema$ExternalTransaction>(request.body).time(
    'transactionTime',
  );
  const command = action === 'external-report' ? await reportAgain(record) : refundAgain(record);
  const sentences = [
    `"${summary}" failed, and was not sent again.`,
    error?.message,
    error?.googleMessage,
    command.includes(TOKEN_PLACEHOLDER) && `ledger show ${id} has its token.`,
  ];
  return attentionItem({
    kind: 'external-report',
    summary: sentences.filter(Boolean).join(' '),
    deadline: paidAt && later(paidAt, DAY),
    command,
    dismissId: id,
    reference: target,
  });
}

async function reportAgain({ target, request }: OperationRecord): Promise<string[]> {
  const { readExternalBody } = await import('../../intake/external/body.js');
  const { texts } = readExternalBody(JSON.stringify(request.body), 'The ledger');
  const fields = { ...texts, id: target, token: texts.token && TOKEN_PLACEHOLDER };
  const flags = Object.entries(fields).flatMap(([field, text]) =>
    text ? [`--${field.replace(/[A-Z]/g, '-$&').toLowerCase()}`, text] : [],
  );
  return ['external', 'report', ...flags];
}

function refundAgain({ target, request }: OperationRecord): string[] {
  const body = new Fields<Google.Schema$RefundExternalTransactionRequest>(request.body);
  const part = body.child('partialRefund');
  const price = part.child('refundPreTaxAmount');
  const preTax = {
    micros: price.bigint('priceMicros') ?? 0n,
    currency: price.text('currency') ?? '',
  };
  const share = part.present
    ? ['--pre-tax', decimalAmount(preTax), '--refund-id', part.text('refundId') ?? '']
    : ['--full'];
  return ['external', 'refund', target, ...share, '--time', body.text('refundTime') ?? ''];
}
