import { badInput, problemOf, type PlaybillError } from '../../support/errors.js';
import { formatTime, later, MINUTE } from '../../support/time/time.js';
import { parseZonedTime, type TimeStyle } from '../../support/time/zoned-time.js';
import { listOf, quoted } from '../../support/words.js';
import type { DecimalMark } from '../money/amount.js';

export const AMOUNT_FIELDS = ['preTax', 'tax', 'gross'] as const;
export const REPORT_FIELDS = [
  'id',
  'time',
  'currency',
  ...AMOUNT_FIELDS,
  'taxRate',
  'region',
  'state',
  'token',
  'type',
  'renews',
  'migrated',
  'program',
  'programCode',
  'linkType',
  'installedApp',
  'appCategory',
  'downloadId',
] as const;
export type Field = (typeof REPORT_FIELDS)[number] | 'refunds' | 'refundId';

/** A payment as text, from flags, a row or Google's JSON. What was not given is left out. */
export type FieldTexts = Partial<Record<Field, string | undefined>>;

/** How the text is to be read. */
export interface ReadOptions extends TimeStyle {
  now: Date;
  /** `null` leaves it to each number. */
  decimalMarkOf(field: Field): DecimalMark | null;
  /** Amounts are in cents or paise. */
  minorUnits: boolean;
  allowLarge: boolean;
  /** What the source calls a field: `--pre-tax` or `pre_tax`. */
  nameOf(field: Field): string;
}

export interface FieldFault {
  field: Field;
  message: string;
  hint: string;
}

/** Reads fields one by one, and gathers all that is wrong instead of stopping at the first. */
export class FieldReader {
  readonly faults: FieldFault[] = [];
  readonly warnings: string[] = [];

  constructor(
    readonly texts: FieldTexts,
    readonly readOptions: ReadOptions,
  ) {}

  has(field: Field): boolean {
    return this.texts[field] !== undefined;
  }

  name(field: Field): string {
    return this.readOptions.nameOf(field);
  }

  /** `null` when the field is absent or at fault. */
  optional<T>(field: Field, parse: (text: string) => T): T | null {
    const text = this.texts[field];
    return text === undefined ? null : this.attempt(field, () => parse(text));
  }

  required<T>(field: Field, what: string, parse: (text: string) => T): T | null {
    if (!this.has(field)) this.fault(field, `${what} is missing.`, `Give ${this.name(field)}.`);
    return this.optional(field, parse);
  }

  attempt<T>(field: Field, work: () => T): T | null {
    try {
      return work();
    } catch (error) {
      const { message, hint } = problemOf(error);
      this.fault(field, message, hint ?? '');
      return null;
    }
  }

  fault(field: Field, message: string, hint: string): void {
    this.faults.push({ field, message, hint });
  }

  /** Every fault as one error. */
  error(): PlaybillError {
    const [first, ...others] = this.faults;
    if (first && others.length === 0) return badInput(first.message, first.hint);
    return badInput(
      `${this.faults.length} values are missing or wrong.`,
      'Nothing was sent.',
      this.faults.map(({ message, hint }) => `• ${message} ${hint}`),
    );
  }
}

/** One of `choices`, in any case and with any separator, or one of their `aliases`. */
export function oneOf<Choice extends string>(
  what: string,
  choices: readonly Choice[],
  aliases: Record<string, NoInfer<Choice>> = {},
): (text: string) => Choice {
  const known = new Map<string, Choice>(Object.entries(aliases));
  for (const choice of choices) known.set(lettersOf(choice), choice);
  return (text) => {
    const choice = known.get(lettersOf(text));
    if (choice) return choice;
    throw badInput(`${quoted(text)} is not ${what}.`, `Use ${listOf(choices, 'or')}.`);
  };
}

export function lettersOf(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\d]/gu, '');
}

/** Checks Google's syntax for a new id. An id is never changed to fit: it must match your own books. */
export function parseTransactionId(text: string): string {
  if (/^[\w-]{1,63}$/.test(text)) return text;
  refuseRoundedNumber(text);
  const stray = /[^\w-]/u.exec(text)?.[0];
  const flaw = stray ? `contains ${quoted(stray)}` : `has ${text.length} characters`;
  throw badInput(
    `The transaction id ${quoted(text)} ${flaw}.`,
    'Google takes 1 to 63 letters, digits, _ and -, and no personal data such as an e-mail address.',
  );
}

/** The id of a transaction that exists. Google's own guide shows some that it would not create. */
export function parseExistingId(text: string): string {
  refuseRoundedNumber(text);
  if (/^[!-~]{1,200}$/.test(text)) return text;
  throw badInput(
    `${quoted(text)} cannot be a transaction id.`,
    'Give the id that it was reported under, with no spaces.',
  );
}

export function parseRefundId(text: string): string {
  refuseRoundedNumber(text);
  if (/^[!-~]{1,128}$/.test(text)) return text;
  throw badInput(
    `${quoted(text)} is not a usable refund id.`,
    "Use up to 128 plain characters without spaces, such as your payment provider's refund id.",
  );
}

function refuseRoundedNumber(text: string): void {
  if (!/^\d([.,]\d+)?e\+\d+$/i.test(text)) return;
  throw badInput(
    `A spreadsheet has turned this id into ${text}, and its last digits are lost.`,
    'Export the file again, and do not save it from a spreadsheet unless the column is text.',
  );
}

/** Two machines' clocks may differ by this much. */
const CLOCK_SKEW = MINUTE;
const PLAY_BILLING_BEGAN = new Date('2011-01-01T00:00:00Z');

export function parsePastTime(text: string, readOptions: ReadOptions): Date {
  const time = parseZonedTime(text, readOptions);
  if (time > later(readOptions.now, CLOCK_SKEW)) {
    throw badInput(
      `${quoted(text)} is in the future: it is ${formatTime(readOptions.now)} now.`,
      'Check the date and the time zone. A payment is reported after it was made.',
    );
  }
  if (time < PLAY_BILLING_BEGAN) {
    throw badInput(`${quoted(text)} is before Google Play sold anything.`, 'Check the year.');
  }
  return time;
}
