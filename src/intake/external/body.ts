import { z } from 'zod';
import type { Field, FieldTexts } from '../../billing/external/fields.js';
import { decimalAmount } from '../../billing/money/money.js';
import { badInput, messageOf } from '../../support/errors.js';
import { isObject, type Json } from '../../support/json.js';
import { listOf, quoted } from '../../support/words.js';

const text = z.string().trim().optional();
const digits = z.custom<string | number>(
  (value) => (typeof value === 'string' ? /^-?\d{1,30}$/.test(value) : Number.isSafeInteger(value)),
  'expected a whole number, in quotes if it is long',
);
const price = z.strictObject({ priceMicros: digits.optional(), currency: text }).optional();
const ignored = z.unknown().optional();
const link = { linkType: text, installedAppPackage: text };

const BODY = z.strictObject({
  externalTransactionId: text,
  packageName: text,
  originalPreTaxAmount: price,
  originalTaxAmount: price,
  transactionTime: text,
  userTaxAddress: z.strictObject({ regionCode: text, administrativeArea: text }).optional(),
  oneTimeTransaction: z.strictObject({ externalTransactionToken: text }).optional(),
  recurringTransaction: z
    .strictObject({
      externalTransactionToken: text,
      initialExternalTransactionId: text,
      migratedTransactionProgram: text,
      externalSubscription: z
        .strictObject({ subscriptionType: z.enum(['RECURRING', 'PREPAID']) })
        .optional(),
      otherRecurringProduct: z.strictObject({}).optional(),
    })
    .optional(),
  transactionProgramCode: digits.optional(),
  externalOfferDetails: z
    .strictObject({
      ...link,
      installedAppCategory: text,
      appDownloadEventExternalTransactionId: text,
    })
    .optional(),
  externalContentLinkDetails: z.strictObject({ ...link, externalAppCategory: text }).optional(),
  // Google sets these itself, and ignores them in a create.
  createTime: ignored,
  currentPreTaxAmount: ignored,
  currentTaxAmount: ignored,
  testPurchase: ignored,
  transactionState: ignored,
});
type Body = z.infer<typeof BODY>;

/** What Google's JSON calls each field. */
export const BODY_NAMES: Partial<Record<Field, string>> = {
  time: 'transactionTime',
  currency: 'originalPreTaxAmount.currency',
  preTax: 'originalPreTaxAmount',
  tax: 'originalTaxAmount',
  region: 'userTaxAddress.regionCode',
  state: 'userTaxAddress.administrativeArea',
  token: 'externalTransactionToken',
  renews: 'initialExternalTransactionId',
  migrated: 'migratedTransactionProgram',
  programCode: 'transactionProgramCode',
  linkType: 'linkType',
  installedApp: 'installedAppPackage',
  downloadId: 'appDownloadEventExternalTransactionId',
};

/** Google's `ExternalTransaction` as the fields that the flags give, for the same checks. */
export function readExternalBody(
  source: string,
  name: string,
): { texts: FieldTexts; packageName: string | null } {
  const body = parseBody(source, name);
  const { originalPreTaxAmount: preTax, originalTaxAmount: tax, userTaxAddress: address } = body;
  const { oneTimeTransaction: once, recurringTransaction: series } = body;
  const { externalOfferDetails: offer, externalContentLinkDetails: content } = body;
  const alternatives = [
    { oneTimeTransaction: once, recurringTransaction: series },
    { externalOfferDetails: offer, externalContentLinkDetails: content },
    {
      externalSubscription: series?.externalSubscription,
      otherRecurringProduct: series?.otherRecurringProduct,
    },
  ];
  const clash = alternatives.find((pair) => Object.values(pair).every(Boolean));
  if (clash) throw badInput(`${name} has both ${listOf(Object.keys(clash))}.`, 'Keep one of them.');
  if (
    preTax?.currency &&
    tax?.currency &&
    preTax.currency.toUpperCase() !== tax.currency.toUpperCase()
  ) {
    throw badInput(
      `In ${name}, the pre-tax amount is in ${quoted(preTax.currency)} and the tax in ${quoted(tax.currency)}.`,
      'Give both in the currency that the buyer paid in.',
    );
  }
  const texts: FieldTexts = {
    id: body.externalTransactionId,
    time: body.transactionTime,
    currency: preTax?.currency ?? tax?.currency,
    preTax: unitsOf(preTax),
    tax: unitsOf(tax),
    region: address?.regionCode,
    state: address?.administrativeArea,
    token: (once ?? series)?.externalTransactionToken,
    type: typeOf(body),
    renews: series?.initialExternalTransactionId,
    migrated: series?.migratedTransactionProgram,
    program: offer ? 'external-offer' : content && 'external-content-link',
    programCode: Number(body.transactionProgramCode)
      ? String(body.transactionProgramCode)
      : undefined,
    linkType: (offer ?? content)?.linkType,
    installedApp: (offer ?? content)?.installedAppPackage,
    appCategory: offer?.installedAppCategory ?? content?.externalAppCategory,
    downloadId: offer?.appDownloadEventExternalTransactionId,
  };
  return { texts, packageName: body.packageName ?? null };
}

function parseBody(source: string, name: string): Body {
  const hint = 'It should hold one ExternalTransaction, as the Play Developer API describes it.';
  let json: Json;
  try {
    json = JSON.parse(source) as Json;
  } catch (error) {
    // The parser's own message quotes the text, and so may quote the token.
    const at = /at position (\d+)/.exec(messageOf(error))?.[1];
    const where = at ? ` at line ${source.slice(0, Number(at)).split('\n').length}` : '';
    throw badInput(
      source.trim() ? `${name} is not valid JSON${where}.` : `${name} is empty.`,
      `${hint} JSON has no comments, and no comma before a closing brace.`,
    );
  }
  if (Array.isArray(json)) {
    throw badInput(`${name} holds a list.`, `${hint} For many payments, use external import.`);
  }
  const parsed = BODY.safeParse(canonical(json));
  if (parsed.success) return parsed.data;
  const details = parsed.error.issues.map(({ path, message }) =>
    [path.join('.'), message.slice(0, 200)].filter(Boolean).join(': '),
  );
  throw badInput(`${name} is not an external transaction.`, hint, details);
}

/** Google also takes snake_case names, and reads null, "" and UNSPECIFIED as absent. */
function canonical(value: Json, depth = 0): Json {
  if (!isObject(value) || depth > 3) return value;
  const isAbsent = (inner: Json) =>
    inner === null || (typeof inner === 'string' && /^$|^[A-Z_]+_UNSPECIFIED$/.test(inner));
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, inner]) => !isAbsent(inner))
      .map(([key, inner]) => [
        key.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase()),
        canonical(inner, depth + 1),
      ]),
  );
}

function unitsOf(amount: Body['originalTaxAmount']): string | undefined {
  return amount && decimalAmount({ micros: BigInt(amount.priceMicros ?? 0), currency: '' });
}

function typeOf({ oneTimeTransaction, recurringTransaction: series }: Body): string | undefined {
  if (oneTimeTransaction) return 'one-time';
  return series?.otherRecurringProduct
    ? 'other-recurring'
    : series?.externalSubscription?.subscriptionType;
}
