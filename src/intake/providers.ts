import { plainName, type Table } from './table/table.js';

/** One maker of files. Column names are written as `plainName` gives them. */
export interface Provider {
  name: string;
  /** A file is theirs if it has one column of each list in `needs`, and one of the signs. */
  needs: string[][];
  signs: { columns?: string[]; ids?: RegExp };
  /** Where a field is, in order of preference, for a file that has no exact name for it. */
  columns: Partial<Record<ProviderField, string[]>>;
  /** `either`: the dashboard gives ordinary units and the API minor ones, under the same names. */
  units: 'major' | 'either';
  /** A column that only the API's own JSON has, where amounts are always in minor units. */
  apiColumn?: string;
  /** The decimals that their minor units stand for, where ISO 4217 has another number. */
  minorDigits?: Record<string, number>;
  /** Whose tax a column `tax` holds: the tax on their fee, that only beside a fee, or the buyer's. */
  tax?: 'on-fee' | 'on-fee-if-any' | 'buyer';
  /** Their statuses and types that mean a payment was made, besides the usual words. */
  paid?: string[];
  /** The ids of their refunds and payouts. */
  otherIds?: RegExp;
  /** Play's reports list what Google itself billed. */
  isPlay?: true;
}

type ProviderField =
  'id' | 'time' | 'currency' | 'preTax' | 'tax' | 'gross' | 'region' | 'state' | 'order' | 'app';

export const PLAY_EARNINGS: Provider = {
  name: "Play's earnings report",
  // People delete columns before they pass a report on.
  needs: [['description'], ['transactiontype'], ['skuid', 'productid', 'packageid']],
  signs: {
    columns: ['amountmerchantcurrency', 'amountbuyercurrency', 'merchantcurrency', 'refundtype'],
    ids: /^GPA\.\d/,
  },
  // In older reports, "Product ID" is the app; the product is in "SKU ID".
  columns: { id: ['description'], order: ['description'], app: ['productid'] },
  units: 'major',
  isPlay: true,
};

const PROVIDERS: Provider[] = [
  PLAY_EARNINGS,
  {
    name: "Play's sales report",
    needs: [['ordernumber']],
    signs: { columns: ['skuid', 'orderchargeddate'] },
    columns: { app: ['productid'] },
    units: 'major',
    isPlay: true,
  },
  {
    name: 'Stripe',
    needs: [['amount', 'amountdue', 'amounttotal', 'object', 'balancetransactionid']],
    signs: {
      columns: ['createdutc', 'createddateutc', 'convertedamount', 'taxesonfee', 'paymentintentid'],
      ids: /^(ch|py|pi|re|in|cs)_/,
    },
    columns: {
      time: ['statustransitionspaidat', 'createdutc'],
      preTax: ['totalexcludingtax'],
      gross: ['amount', 'amounttotal'],
      region: [
        'customeraddresscountry',
        'billingdetailsaddresscountry',
        'customerdetailsaddresscountry',
      ],
      state: ['customeraddressstate', 'billingdetailsaddressstate', 'customerdetailsaddressstate'],
    },
    units: 'either',
    apiColumn: 'object',
    minorDigits: { ISK: 2, MGA: 0 },
    tax: 'on-fee-if-any',
    paid: ['available', 'paymentintent', 'checkoutsession', 'balancetransaction'],
    otherIds: /^(re|pyr|po|tr|dp|du)_/,
  },
  {
    name: 'Razorpay',
    needs: [['amount']],
    signs: {
      columns: ['vpa', 'amounttransferred', 'refundstatus', 'arn', 'entityid', 'settlementid'],
      ids: /^(pay|rfnd)_/,
    },
    columns: { id: ['entityid', 'paymentid'], gross: ['amount'] },
    units: 'either',
    apiColumn: 'entity',
    tax: 'on-fee',
    otherIds: /^(rfnd|setl|trf|adj)_/,
  },
  {
    name: 'Paddle',
    needs: [['currencycode'], ['collectionmode', 'detailstotalstotal', 'balancecurrencycode']],
    signs: { ids: /^txn_/ },
    columns: {
      time: ['billedat'],
      tax: ['detailstotalstax'],
      gross: ['grandtotal', 'detailstotalstotal'],
      region: ['customercountrycode'],
    },
    units: 'either',
    apiColumn: 'detailstotalstotal',
    tax: 'buyer',
    otherIds: /^adj_/,
  },
  {
    name: 'Adyen',
    needs: [['pspreference']],
    signs: { columns: ['merchantaccount', 'companyaccount', 'merchantreference'] },
    columns: {
      id: ['pspreference'],
      time: ['creationdate'],
      currency: ['grosscurrency'],
      gross: ['grosscreditgc', 'amount'],
      region: ['shoppercountry'],
    },
    units: 'major',
    paid: ['sentforsettle', 'settledbulk', 'settledexternally'],
  },
  {
    name: 'PayPal',
    needs: [['transactionid'], ['gross']],
    signs: { columns: ['fromemailaddress', 'balanceimpact', 'referencetxnid'] },
    columns: {},
    units: 'major',
    paid: [
      'expresscheckoutpayment',
      'websitepayment',
      'mobilepayment',
      'generalpayment',
      'preapprovedpaymentbilluserpayment',
    ],
  },
];

const SAMPLE_ROWS = 50;

/** Whether a header has the columns that a provider's files cannot lack. */
export function fitsHeader({ needs }: Provider, names: readonly string[]): boolean {
  return needs.every((anyOf) => anyOf.some((name) => names.includes(name)));
}

export function providerOf(table: Table): Provider | null {
  const names = table.header.map(plainName);
  const length = Math.min(table.rowCount, SAMPLE_ROWS);
  const hasIds = ({ signs, columns }: Provider) => {
    const column = ['id', ...(columns.id ?? [])].map((name) => names.indexOf(name));
    return Array.from({ length }, (_, index) => table.row(index)).some((row) =>
      column.some((index) => signs.ids?.test(row?.cells[index] ?? '')),
    );
  };
  const hasColumns = ({ signs }: Provider) => signs.columns?.some((name) => names.includes(name));
  const possible = PROVIDERS.filter((provider) => fitsHeader(provider, names));
  return possible.find(hasIds) ?? possible.find(hasColumns) ?? null;
}

/** The columns that a provider's files have for a field, best first. */
export function declaredColumns(
  provider: Provider | null,
  field: string,
  header: readonly string[],
) {
  const declared: Record<string, string[] | undefined> = provider?.columns ?? {};
  const names = header.map(plainName);
  return (declared[field] ?? []).map((name) => names.indexOf(name)).filter((index) => index >= 0);
}
