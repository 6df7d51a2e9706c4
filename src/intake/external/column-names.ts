import type { Field } from '../../billing/external/fields.js';
import { plainName } from '../table/table.js';

/** `date` is for a file that keeps the day apart from the time of day. */
export type ImportField = Field | 'date' | 'timezone';

/** Each field's own name comes first. The rest are spellings that can mean nothing else. */
const SPELLINGS: Record<ImportField, string> = {
  id: 'id transaction_id external_transaction_id external_id txn_id',
  time: 'time transaction_time timestamp date_time paid_at payment_time created_at created created_date',
  date: 'date transaction_date payment_date',
  timezone: 'timezone tz',
  currency: 'currency currency_code ccy cur',
  preTax:
    'pre_tax pre_tax_amount amount_pre_tax amount_before_tax amount_excl_tax taxable_value taxable_amount subtotal',
  tax: 'tax tax_amount taxes vat vat_amount gst gst_amount sales_tax',
  gross: 'gross gross_amount total total_amount amount_incl_tax amount_paid charged_amount',
  taxRate:
    'tax_rate tax_percent tax_percentage tax_rate_percent tax_pct vat_rate vat_percent gst_rate gst_percent',
  region:
    'region region_code country country_code buyer_country billing_country card_address_country',
  state:
    'state administrative_area state_code state_name buyer_state billing_state card_address_state place_of_supply',
  token: 'token external_transaction_token transaction_token external_token purchase_token',
  type: 'type transaction_type purchase_type kind',
  renews:
    'renews initial_external_transaction_id initial_transaction_id initial_id first_id renewal_of',
  refunds: 'refunds refund_of refunded_id refunded_transaction_id',
  refundId: 'refund_id',
  migrated: 'migrated migrated_transaction_program migrated_from migration',
  program: 'program programme',
  programCode: 'program_code programme_code transaction_program_code',
  linkType: 'link_type',
  installedApp: 'installed_app installed_app_package',
  appCategory: 'app_category installed_app_category external_app_category',
  downloadId: 'download_id app_download_event_external_transaction_id',
};

export const IMPORT_FIELDS = Object.keys(SPELLINGS) as ImportField[];

const BY_SPELLING = new Map(
  IMPORT_FIELDS.flatMap((field) =>
    SPELLINGS[field].split(' ').map((spelling) => [plainName(spelling), field] as const),
  ),
);

const COLUMN_NAMES = Object.fromEntries(
  IMPORT_FIELDS.map((field) => [field, SPELLINGS[field].split(' ')[0]]),
) as Record<ImportField, string>;

/** The field's name in a header, in `--map` and in `--set`: `pre_tax`. */
export function columnNameOf(field: ImportField): string {
  return COLUMN_NAMES[field];
}

/** The field that a column name stands for, whatever its case, punctuation and remarks. */
export function fieldNamed(name: string): ImportField | undefined {
  const bare = name
    .replace(/\((utc|gmt|metadata)\)|[ _](utc|gmt)$|^(notes|metadata|custom_data)\./gi, '')
    .replace(/%/, 'percent');
  return BY_SPELLING.get(plainName(bare));
}

export function isOwnName(field: ImportField, name: string): boolean {
  return plainName(name) === plainName(field);
}

/** A spelling that may mean something near the field: a row is created before it is paid. */
export function isLooseSpelling(name: string): boolean {
  return /^(created|subtotal|purchasetoken)/.test(plainName(name));
}

export function saysUtc(name: string): boolean {
  return /\b(utc|gmt)\b/.test(wordsOf(name)) && !/(utc|gmt) ?[-+−] ?0?[1-9]/i.test(name);
}

/** "Order Status", "order_status" and "orderStatus" are all "order status". */
export function wordsOf(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
}
