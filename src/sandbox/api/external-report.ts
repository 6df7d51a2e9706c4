import { invalidArgument } from '../errors.js';
import type { ExternalProgram } from '../rules/external-tokens.js';
import { choice, int32, int64, marker, message, required, text, time } from './shape.js';
import { checkTaxAddress, taxAddress } from './tax-address.js';

const LINK_TYPES = ['LINK_TO_DIGITAL_CONTENT_OFFER', 'LINK_TO_APP_DOWNLOAD'] as const;
const APP_CATEGORIES = ['APP', 'GAME'] as const;

export const price = message({ currency: text, priceMicros: int64 });

const outputOnly = {
  packageName: text,
  externalTransactionId: text,
  createTime: time,
  currentPreTaxAmount: price,
  currentTaxAmount: price,
  testPurchase: marker,
  transactionState: text,
};

/** The body of a create. */
export const report = message(
  {
    ...outputOnly,
    originalPreTaxAmount: price,
    originalTaxAmount: price,
    transactionTime: time,
    userTaxAddress: taxAddress,
    transactionProgramCode: int32,
    oneTimeTransaction: message({ externalTransactionToken: text }),
    recurringTransaction: message(
      {
        externalTransactionToken: text,
        initialExternalTransactionId: text,
        migratedTransactionProgram: choice(
          ['USER_CHOICE_BILLING', 'ALTERNATIVE_BILLING_ONLY'],
          'EXTERNAL_TRANSACTION_PROGRAM_UNSPECIFIED',
        ),
        externalSubscription: message({
          subscriptionType: choice(['RECURRING', 'PREPAID'], 'SUBSCRIPTION_TYPE_UNSPECIFIED'),
        }),
        otherRecurringProduct: marker,
      },
      ['externalTransactionToken', 'initialExternalTransactionId', 'migratedTransactionProgram'],
      ['externalSubscription', 'otherRecurringProduct'],
    ),
    externalOfferDetails: message({
      linkType: choice(LINK_TYPES, 'EXTERNAL_OFFER_LINK_TYPE_UNSPECIFIED'),
      installedAppPackage: text,
      installedAppCategory: choice(APP_CATEGORIES, 'EXTERNAL_OFFER_APP_CATEGORY_UNSPECIFIED'),
      appDownloadEventExternalTransactionId: text,
    }),
    externalContentLinkDetails: message({
      linkType: choice(LINK_TYPES, 'EXTERNAL_CONTENT_LINK_TYPE_UNSPECIFIED'),
      installedAppPackage: text,
      externalAppCategory: choice(APP_CATEGORIES, 'EXTERNAL_CONTENT_APP_CATEGORY_UNSPECIFIED'),
    }),
  },
  ['oneTimeTransaction', 'recurringTransaction'],
  ['externalOfferDetails', 'externalContentLinkDetails'],
);

export type Report = ReturnType<typeof report>;

let currencies: Set<string> | undefined;

export function readPrice(value: ReturnType<typeof price> | undefined, field: string) {
  const currency = required(required(value, field).currency, `${field}.currency`);
  const micros = required(value?.priceMicros, `${field}.price_micros`);
  currencies ??= new Set(Intl.supportedValuesOf('currency'));
  if (!currencies.has(currency)) throw invalidArgument(`Invalid currency code: ${currency}.`);
  if (micros < 0n) throw invalidArgument(`${field} must not be negative.`);
  return { currency, micros };
}

/** Applies every rule that needs no other transaction, and returns the amounts. */
export function checkReport(body: Report) {
  const preTax = readPrice(body.originalPreTaxAmount, 'original_pre_tax_amount');
  const tax = readPrice(body.originalTaxAmount, 'original_tax_amount');
  if (tax.currency !== preTax.currency) {
    throw invalidArgument('The pre-tax and tax amounts must have the same currency.');
  }
  required(body.transactionTime, 'transaction_time');
  checkTaxAddress(required(body.userTaxAddress, 'user_tax_address'));
  const isFree = preTax.micros + tax.micros === 0n;
  checkOrigin(body, isFree);
  checkLink(body, isFree);
  return { currency: preTax.currency, preTax: preTax.micros, tax: tax.micros };
}

function checkOrigin({ oneTimeTransaction, recurringTransaction }: Report, isFree: boolean): void {
  if (oneTimeTransaction) {
    required(oneTimeTransaction.externalTransactionToken, 'external_transaction_token');
    return;
  }
  const series = required(recurringTransaction, 'one_time_transaction or recurring_transaction');
  const migrated = series.migratedTransactionProgram;
  required(
    series.externalTransactionToken ?? series.initialExternalTransactionId ?? migrated,
    'external_transaction_token or initial_external_transaction_id',
  );
  if (!series.otherRecurringProduct) {
    required(
      series.externalSubscription?.subscriptionType,
      'external_subscription.subscription_type',
    );
  }
  if (migrated && !isFree) throw invalidArgument('A migrated transaction must have zero amounts.');
}

function checkLink(body: Report, isFree: boolean): void {
  const { externalOfferDetails: offer, externalContentLinkDetails: content } = body;
  if (offer && body.transactionProgramCode) {
    throw invalidArgument('transaction_program_code cannot be used for external offers.');
  }
  if (offer && body.recurringTransaction && !body.recurringTransaction.externalTransactionToken) {
    throw invalidArgument('external_offer_details is only for one-time and initial transactions.');
  }
  const link = offer ?? content;
  if (!link) return;
  if (!offer?.appDownloadEventExternalTransactionId) required(link.linkType, 'link_type');
  if (link.linkType !== 'LINK_TO_APP_DOWNLOAD') return;
  required(link.installedAppPackage, 'installed_app_package');
  if (content) required(content.externalAppCategory, 'external_app_category');
  if (!offer) return;
  required(offer.installedAppCategory, 'installed_app_category');
  if (!offer.appDownloadEventExternalTransactionId && !(isFree && body.oneTimeTransaction)) {
    throw invalidArgument('An app download must be a one-time transaction with zero amounts.');
  }
}

/** A token from the device knows its programme, and each programme has its own details. */
export function checkProgram(body: Report, program: ExternalProgram): void {
  const rules = [
    ['external_offer_details', body.externalOfferDetails, 'external-offer'],
    ['external_content_link_details', body.externalContentLinkDetails, 'external-content-link'],
  ] as const;
  for (const [field, details, owner] of rules) {
    if (!details && program === owner) throw invalidArgument(`${field} must be set.`);
    if (details && program !== owner) {
      const name = owner.replaceAll('-', ' ');
      throw invalidArgument(`${field} must only be set for ${name} transactions.`);
    }
  }
}
