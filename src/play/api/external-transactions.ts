import type {
  CompleteReport,
  Link,
  MigratedProgram,
  Transaction,
} from '../../billing/external/transaction.js';
import { minorUnit } from '../../billing/money/amount.js';
import type { Money } from '../../billing/money/money.js';
import { amountsOf, proportion } from '../../billing/money/tax-split.js';
import { PlaybillError } from '../../support/errors.js';
import type { Json, JsonObject } from '../../support/json.js';
import { rfc3339 } from '../../support/time/time.js';
import type { PlayClient } from '../http/client.js';
import { path, readRequest, type ReadRequest } from '../http/request.js';
import { Fields } from './fields.js';
import type { Google } from './google-types.js';

/** The generated types predate external content links. */
type WireTransaction = Google.Schema$ExternalTransaction & {
  externalContentLinkDetails?: {
    linkType?: string;
    installedAppPackage?: string;
    externalAppCategory?: string;
  };
};

const LINK_TYPES = {
  'digital-content': 'LINK_TO_DIGITAL_CONTENT_OFFER',
  'app-download': 'LINK_TO_APP_DOWNLOAD',
} as const;
const CATEGORIES = { app: 'APP', game: 'GAME' } as const;
const SUBSCRIPTION_TYPES = { subscription: 'RECURRING', prepaid: 'PREPAID' } as const;
const MIGRATIONS: Record<MigratedProgram, string> = {
  'user-choice': 'USER_CHOICE_BILLING',
  'alternative-only': 'ALTERNATIVE_BILLING_ONLY',
};

export function transactionBody(report: CompleteReport): Google.Schema$ExternalTransaction {
  const { region, state, programCode, link } = report;
  return {
    originalPreTaxAmount: priceOf(report.preTax),
    originalTaxAmount: priceOf(report.tax),
    transactionTime: rfc3339(report.time),
    userTaxAddress: { regionCode: region, ...(state && { administrativeArea: state }) },
    ...originOf(report),
    ...(programCode !== null && { transactionProgramCode: programCode }),
    ...(link && linkDetailsOf(link)),
  };
}

function priceOf({ micros, currency }: Money): Google.Schema$Price {
  return { priceMicros: micros.toString(), currency };
}

function originOf({ type, token, renews, migrated }: CompleteReport): WireTransaction {
  if (type === 'one-time') return { oneTimeTransaction: { externalTransactionToken: token } };
  return {
    recurringTransaction: {
      ...(token && { externalTransactionToken: token }),
      ...(renews && { initialExternalTransactionId: renews }),
      ...(migrated && { migratedTransactionProgram: MIGRATIONS[migrated] }),
      ...(type === 'other-recurring'
        ? { otherRecurringProduct: {} }
        : { externalSubscription: { subscriptionType: SUBSCRIPTION_TYPES[type] } }),
    },
  };
}

function linkDetailsOf(link: Link): WireTransaction {
  const { program, type, installedApp, appCategory, downloadId } = link;
  const category = program === 'external-offer' ? 'installedAppCategory' : 'externalAppCategory';
  const details = {
    ...(type && { linkType: LINK_TYPES[type] }),
    ...(installedApp && { installedAppPackage: installedApp }),
    ...(appCategory && { [category]: CATEGORIES[appCategory] }),
    ...(downloadId && { appDownloadEventExternalTransactionId: downloadId }),
  };
  return program === 'external-offer'
    ? { externalOfferDetails: details }
    : { externalContentLinkDetails: details };
}

export function getTransactionRequest(packageName: string, id: string): ReadRequest {
  return readRequest('external-reads', packageName, path`/externalTransactions/${id}`);
}

/** Without `part`, it refunds all that remains. */
export function refundBody(
  time: Date,
  part: { refundId: string; preTax: Money } | null,
): Google.Schema$RefundExternalTransactionRequest {
  return {
    refundTime: rfc3339(time),
    ...(part
      ? { partialRefund: { refundId: part.refundId, refundPreTaxAmount: priceOf(part.preTax) } }
      : { fullRefund: {} }),
  };
}

export interface StoredTransaction {
  transaction: Transaction;
  raw: JsonObject;
}

export async function getTransaction(
  play: PlayClient,
  packageName: string,
  id: string,
): Promise<StoredTransaction> {
  const raw = await play.read(getTransactionRequest(packageName, id));
  const transaction = parseTransaction(packageName, id, raw);
  if (transaction) return { transaction, raw };
  throw new PlaybillError('unreachable', `Google's reply for ${id} has no amount or no time.`, {
    hint: 'Run the same command again in a moment.',
  });
}

/** Reads Google's record, or the body of a create. `null` if it is neither. */
export function parseTransaction(packageName: string, id: string, raw: Json): Transaction | null {
  const reply = new Fields<WireTransaction>(raw);
  const currency = reply.child('originalPreTaxAmount').text('currency');
  const time = reply.time('transactionTime');
  if (!currency || !time) return null;
  // Google leaves out a zero, but keeps the price around it.
  const micros = (key: keyof WireTransaction & `${string}Amount`, absent = 0n) =>
    reply.has(key) ? (reply.child(key).bigint('priceMicros') ?? 0n) : absent;
  const preTax = micros('originalPreTaxAmount');
  const tax = micros('originalTaxAmount');
  const canceled = reply.text('transactionState') === 'TRANSACTION_CANCELED';
  const taxLeft = micros('currentTaxAmount', tax);
  // The tax left after a refund is Google's own quotient, which need not end at a cent.
  const isQuotient = taxLeft !== tax && tax % minorUnit(currency) === 0n;
  const remaining = canceled
    ? amountsOf(currency, 0n, 0n)
    : amountsOf(
        currency,
        micros('currentPreTaxAmount', preTax),
        isQuotient ? proportion(currency, taxLeft, 1n, 1n) : taxLeft,
      );
  const partly = remaining.preTax.micros < preTax;
  const series = reply.child('recurringTransaction');
  const subscriptionType = series.child('externalSubscription').text('subscriptionType');
  const otherType = series.has('otherRecurringProduct') ? 'other-recurring' : null;
  const firstId = series.text('initialExternalTransactionId');
  const address = reply.child('userTaxAddress');
  return {
    id,
    packageName,
    status: canceled ? 'refunded' : partly ? 'partly-refunded' : 'reported',
    type: reply.has('oneTimeTransaction')
      ? 'one-time'
      : (keyFor(SUBSCRIPTION_TYPES, subscriptionType) ?? otherType),
    time,
    reportedAt: reply.time('createTime'),
    ...amountsOf(currency, preTax, tax),
    remaining,
    region: address.text('regionCode') ?? '',
    state: address.text('administrativeArea'),
    renews: firstId === id ? null : firstId,
    migrated: keyFor(MIGRATIONS, series.text('migratedTransactionProgram')),
    link: parseLink(reply),
    programCode: reply.integer('transactionProgramCode') || null,
    test: reply.has('testPurchase'),
  };
}

/** The token in the body of a create. Google's own records never have it. */
export function tokenIn(body: Json): string | null {
  const sent = new Fields<WireTransaction>(body);
  const origin = sent.has('oneTimeTransaction') ? 'oneTimeTransaction' : 'recurringTransaction';
  return sent.child(origin).text('externalTransactionToken');
}

function parseLink(reply: Fields<WireTransaction>): Link | null {
  const offer = reply.child('externalOfferDetails');
  const content = reply.child('externalContentLinkDetails');
  if (!offer.present && !content.present) return null;
  const category = offer.text('installedAppCategory') ?? content.text('externalAppCategory');
  return {
    program: offer.present ? 'external-offer' : 'external-content-link',
    type: keyFor(LINK_TYPES, offer.text('linkType') ?? content.text('linkType')),
    installedApp: offer.text('installedAppPackage') ?? content.text('installedAppPackage'),
    appCategory: keyFor(CATEGORIES, category),
    downloadId: offer.text('appDownloadEventExternalTransactionId'),
  };
}

function keyFor<Key extends string>(names: Record<Key, string>, name: string | null): Key | null {
  return (Object.keys(names) as Key[]).find((key) => names[key] === name) ?? null;
}
