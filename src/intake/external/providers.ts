import { badInput } from '../../support/errors.js';
import { quoted, shellWord } from '../../support/words.js';
import { plainName, type Table } from '../table/table.js';

export type Provider = 'Stripe' | 'Razorpay';

const SIGNATURES: Record<Provider, { ids: RegExp; columns: string[] }> = {
  Stripe: {
    ids: /^(ch|py|pi|re)_/,
    columns: ['createdutc', 'createddateutc', 'convertedamount', 'taxesonfee', 'paymentintentid'],
  },
  Razorpay: {
    ids: /^(pay|rfnd)_/,
    columns: ['vpa', 'amounttransferred', 'refundstatus', 'arn', 'entityid', 'settlementid'],
  },
};

/** In both providers' exports, `amount` is what the buyer paid, tax included. */
export function providerOf(table: Table): Provider | null {
  const names = table.header.map(plainName);
  if (!names.includes('amount')) return null;
  const [first] = table.rows();
  const id = first?.cells[names.indexOf('id')] ?? '';
  const providers = Object.keys(SIGNATURES) as Provider[];
  const isFrom = (provider: Provider) =>
    SIGNATURES[provider].ids.test(id) ||
    SIGNATURES[provider].columns.some((name) => names.includes(name));
  return providers.find(isFrom) ?? null;
}

/** Whether a tax column is, or may be, the provider's tax on its own fee and not the buyer's. */
export function feeTaxRisk(
  column: string,
  header: readonly string[],
  provider: Provider | null,
): 'certain' | 'possible' | null {
  const name = plainName(column);
  if (name.includes('fee')) return 'certain';
  if (!/^(tax|taxes|gst)$/.test(name)) return null;
  const hasFee = header.some((other) => /(^|[^a-z])fees?([^a-z]|$)/i.test(other));
  if (provider === 'Razorpay' || (provider && hasFee)) return 'certain';
  return hasFee ? 'possible' : null;
}

/** Stripe gives a payment twice: as the buyer paid it, and as it was paid out. */
const CURRENCY_COLUMNS = new Map([
  ['customer_facing_amount', 'customer_facing_currency'],
  ['Converted Amount', 'Converted Currency'],
]);

/** Refuses the payout's amount for the buyer's, and either one in the other's currency. */
export function refuseSettlementAmounts(
  header: readonly string[],
  amountColumn = '',
  currencyColumn = '',
): void {
  if (amountColumn === 'gross' && header.includes('customer_facing_amount')) {
    throw badInput(
      'In this report, "gross" is in the settlement currency, and not what the buyer paid.',
      'Add --map gross=customer_facing_amount --map currency=customer_facing_currency.',
    );
  }
  const own = CURRENCY_COLUMNS.get(amountColumn);
  if (!own || !header.includes(own) || plainName(currencyColumn) !== 'currency') return;
  throw badInput(
    `${quoted(amountColumn)} is in the currency of ${quoted(own)}, not of ${quoted(currencyColumn)}.`,
    `Add --map ${shellWord(`currency=${own}`)}.`,
  );
}

/** Whether a provider's word for a row says that money went out, or only moved between accounts. */
export function saysNoPayment(type: string): boolean {
  return /refund|chargeback|dispute|reversal|payout|^(transfer|adjustment|fee)$/i.test(type);
}

export function saysPayment(type: string): boolean {
  return /^(payment|charge|sale|settled)$/i.test(type);
}

const UNPAID =
  /^(fail(ed|ure)|declined|blocked|error|cancell?ed|void(ed)?|expired|created|draft|pending|open|unpaid|incomplete|authori[sz]ed|uncaptured|requires\w+)$/;

/** Whether a provider's status says that no money changed hands. */
export function saysUnpaid(status: string): boolean {
  return status !== '' && UNPAID.test(plainName(status));
}
