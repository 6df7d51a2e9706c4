import type { Field, FieldReader } from '../../../billing/external/fields.js';
import {
  parseExistingId,
  parsePastTime,
  parseTransactionId,
} from '../../../billing/external/fields.js';
import { parseIndianState } from '../../../billing/external/indian-states.js';
import { FIGURE_FIELDS } from '../../../billing/external/read-amounts.js';
import { parseLinkType } from '../../../billing/external/read-link.js';
import { parseToken, readReport } from '../../../billing/external/read-report.js';
import { findRegion, parseRegion } from '../../../billing/external/regions.js';
import { MIGRATED_PROGRAMS, TRANSACTION_TYPES } from '../../../billing/external/transaction.js';
import {
  inCurrency,
  isAmbiguous,
  parseAmount,
  parseCurrency,
} from '../../../billing/money/amount.js';
import { groupsThousandsIn, readingsOf } from '../../../billing/money/lone-mark.js';
import { checkPlausible } from '../../../billing/money/plausible-amount.js';
import { parseTaxRate } from '../../../billing/money/tax-split.js';
import { checkPackageName } from '../../../billing/purchase/package-name.js';
import { validatorFor, type Prompter } from '../../core/prompter.js';

const FIGURES = {
  gross: 'The price with tax',
  preTax: 'The price before tax',
  taxRate: 'The tax rate, in percent',
  tax: 'The tax',
};

const NOW = /^(now)?$/i;

/** Fills the reader's missing fields from the operator's answers. */
export class FieldPrompter {
  private asked = false;

  constructor(
    private readonly prompter: Prompter,
    private readonly reader: FieldReader,
  ) {}

  get hasAsked(): boolean {
    return this.asked;
  }

  async ask(field: Field, question: string, parse: (text: string) => unknown): Promise<void> {
    if (this.reader.has(field)) return;
    this.asked = true;
    const check = validatorFor((answer) => parse(answer.trim()));
    const answer = (await this.prompter.ask(`${question}:`, { check })).trim();
    if (answer) this.reader.texts[field] = answer;
  }

  /** A file's other rows show what "1,499" means. Here the currency does, or else the operator. */
  async askAmount(field: Field, question: string, currency: string | null): Promise<void> {
    const { texts, readOptions } = this.reader;
    await this.ask(field, question, (text) => {
      const amount = parseAmount(text, isAmbiguous(text) ? 'point' : null);
      if (currency) checkPlausible(inCurrency(amount, currency), readOptions.allowLarge);
    });
    const text = texts[field] ?? '';
    if (!isAmbiguous(text)) return;
    const { grouped, fractional } = readingsOf(text);
    texts[field] =
      currency && groupsThousandsIn(currency, text)
        ? grouped
        : await this.prompter.choose(`Which amount do you mean by ${text}?`, [
            { label: `${grouped}, a whole number`, value: grouped },
            { label: `${fractional}, with three decimals`, value: fractional },
          ]);
  }

  async pick(field: Field, question: string, values: readonly string[]): Promise<void> {
    this.reader.texts[field] ??= await this.choose(
      question,
      Object.fromEntries(values.map((value) => [value, value])),
    );
  }

  choose<Key extends string>(question: string, labels: Partial<Record<Key, string>>): Promise<Key> {
    this.asked = true;
    const choices = Object.entries(labels) as [Key, string][];
    return this.prompter.choose(
      question,
      choices.map(([value, label]) => ({ value, label })),
    );
  }
}

/** Asks for what a report lacks. Returns whether it is a free trial. */
export async function askForReport(
  prompter: Prompter,
  reader: FieldReader,
  givenAsTrial: boolean,
): Promise<boolean> {
  // A wrong value is reported at once, not after ten questions.
  readReport(reader, { freeTrial: givenAsTrial });
  if (reader.faults.some(({ field }) => reader.has(field))) return givenAsTrial;

  const fields = new FieldPrompter(prompter, reader);
  const { texts, readOptions } = reader;
  await fields.ask('id', 'Your id for this payment', parseTransactionId);
  const freeTrial = await askForOrigin(fields, reader, givenAsTrial);
  const isDownload =
    reader.has('installedApp') || reader.optional('linkType', parseLinkType) === 'app-download';
  if (isDownload) {
    await fields.ask('installedApp', 'The package name of the downloaded app', checkPackageName);
    await fields.pick('appCategory', "What is that app's category in Play Console?", [
      'app',
      'game',
    ]);
  }
  const isFree = freeTrial || reader.has('migrated') || (isDownload && !reader.has('downloadId'));
  if (reader.has('token') && !isFree) {
    await fields.pick('type', 'What was bought?', TRANSACTION_TYPES);
  }
  await fields.ask('currency', 'Currency, such as USD or INR', parseCurrency);
  if (!isFree) await askForFigures(fields, reader);
  const countryOf = (text: string) => findRegion(text) ?? parseRegion(text);
  await fields.ask('region', "The buyer's country, such as India or US", countryOf);
  texts.region = countryOf(texts.region ?? '');
  if (texts.region === 'IN') {
    await fields.ask('state', "The buyer's state", parseIndianState);
  }
  if (reader.has('migrated')) {
    await fields.ask('time', 'When the buyer first signed up', (text) =>
      parsePastTime(text, readOptions),
    );
  } else if (fields.hasAsked) {
    const question = 'When it was paid, with the time zone (press Enter for now)';
    await fields.ask(
      'time',
      question,
      (text) => NOW.test(text) || parsePastTime(text, readOptions),
    );
    if (NOW.test(texts.time ?? '')) texts.time = undefined;
  }
  return freeTrial;
}

async function askForOrigin(fields: FieldPrompter, reader: FieldReader, freeTrial: boolean) {
  if (reader.has('token') || reader.has('renews') || reader.has('migrated')) return freeTrial;
  const origin = freeTrial
    ? 'trial'
    : await fields.choose('What kind of payment is it?', {
        first: 'A first or one-time payment',
        trial: 'The start of a free trial',
        renewal: 'A renewal or top-up',
        migration: 'A subscription that was reported by hand until now',
      });
  if (origin === 'renewal') {
    await fields.ask('renews', 'The id of the first payment of this subscription', parseExistingId);
  } else if (origin === 'migration') {
    await fields.pick('migrated', 'Under which programme was it reported?', MIGRATED_PROGRAMS);
  } else {
    await fields.ask('token', 'The external transaction token from the device', parseToken);
  }
  return origin === 'trial';
}

async function askForFigures(fields: FieldPrompter, reader: FieldReader): Promise<void> {
  const currency = parseCurrency(reader.texts.currency ?? '');
  const given = () => FIGURE_FIELDS.filter((field) => reader.has(field));
  if (reader.has('gross') && reader.optional('gross', parseAmount)?.micros === 0n) return;
  while (given().length < 2) {
    const others = Object.entries(FIGURES).filter(([field]) => !reader.has(field as Field));
    const field = await fields.choose<keyof typeof FIGURES>(
      given().length === 0
        ? 'Which figure does the invoice give?'
        : 'Which other figure does it give?',
      Object.fromEntries(others),
    );
    if (field === 'taxRate') await fields.ask(field, FIGURES[field], parseTaxRate);
    else await fields.askAmount(field, FIGURES[field], currency);
  }
}
