import externalReport from '../../../actions/external-report.js';
import type { Field, FieldTexts } from '../../../billing/external/fields.js';
import { FieldReader, REPORT_FIELDS } from '../../../billing/external/fields.js';
import { PROGRAMS } from '../../../billing/external/read-link.js';
import { readReport } from '../../../billing/external/read-report.js';
import { TRANSACTION_TYPES } from '../../../billing/external/transaction.js';
import { MEBIBYTE, readInput } from '../../../intake/read-input.js';
import { badInput } from '../../../support/errors.js';
import { decodeText } from '../../../support/text.js';
import { packageFor } from '../../../writes/session.js';
import { defineCommand, flagOf } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { checkedApprover } from '../../writes/approver.js';
import { runSingleWrite } from '../../writes/single.js';
import { askForReport } from './ask.js';
import { LARGE_OPTION, readOptionsFrom, TIME_OPTIONS } from './read-options.js';

const BODY_LIMIT = { bytes: MEBIBYTE, hint: 'For many payments, use playbill external import.' };

export default defineCommand({
  description:
    'Reports one payment that you took outside Google Play.\n\nCopy any two of --pre-tax, --tax, --gross and --tax-rate from the invoice. Also give one of --token, --renews and --migrated. On a terminal, playbill asks for anything that is missing.',
  options: {
    id: { value: 'ID', help: 'your id for the payment: up to 63 letters, digits, _ and -' },
    currency: { value: 'CUR', help: 'the ISO 4217 code, such as INR' },
    preTax: { value: 'AMOUNT', help: 'the price before tax' },
    tax: { value: 'AMOUNT', help: 'the tax that the buyer paid' },
    gross: { value: 'AMOUNT', help: 'the price with tax' },
    taxRate: { value: 'PERCENT', help: 'the tax rate, such as 18; playbill never assumes one' },
    freeTrial: { help: 'report the start of a free trial, with zero amounts' },
    region: { value: 'CC', help: "the buyer's country, such as IN" },
    state: { value: 'STATE', help: "for India: the state's name, ISO code or GST state code" },
    time: { value: 'TIME', help: 'when it was paid (default: now)' },
    ...TIME_OPTIONS,
    token: { value: 'TOKEN', help: 'for a first payment: the token from the device' },
    type: { value: 'TYPE', help: TRANSACTION_TYPES.join(', ') },
    renews: { value: 'FIRST_ID', help: 'for a renewal or top-up: the id of the first payment' },
    migrated: {
      value: 'PROGRAM',
      help: 'for a subscription that you reported by hand until now: user-choice, alternative-only',
    },
    program: {
      value: 'PROGRAM',
      help: `the programme, which external offers and content links require: ${PROGRAMS.join(', ')}`,
    },
    linkType: {
      value: 'TYPE',
      help: 'what the link leads to: digital-content (default), app-download',
    },
    installedApp: { value: 'PACKAGE', help: 'the app that was downloaded' },
    appCategory: { value: 'CATEGORY', help: "the downloaded app's category: app, game" },
    downloadId: { value: 'ID', help: 'for a sale in a downloaded app: the id of the download' },
    programCode: { value: 'N', help: 'the code of a partner programme, from Google' },
    body: { value: 'FILE', help: "the payment in Google's own JSON, or - for standard input" },
    ...LARGE_OPTION,
  },
  effect: 'changes-google',
  undo: 'You cannot edit or delete a report. To correct one, report a refund of it, and then report the payment again with a new id.',
  examples: [
    [
      'playbill external report --id inv-1001 --currency INR --gross 499 --tax-rate 18 --region IN --state Karnataka --token TOKEN_FROM_DEVICE --type subscription',
      'A first payment, with the tax in the price',
    ],
    [
      'playbill external report --id inv-1000-1 --currency INR --gross 499 --tax-rate 18 --region IN --state KA --renews inv-1000',
      'A renewal',
    ],
    [
      'playbill external report --id inv-1002 --currency USD --pre-tax 4.99 --tax 0.45 --region US --token TOKEN_FROM_DEVICE --type one-time --dry-run',
      'See the units and the micros, and send nothing',
    ],
    [
      'playbill external report --id inv-1003 --body external-transaction.json',
      "From Google's JSON",
    ],
  ],
  async run(context, _, options) {
    await checkedApprover(context);
    const readOptions = await readOptionsFrom(context, options);
    const texts: FieldTexts = Object.fromEntries(REPORT_FIELDS.map((key) => [key, options[key]]));
    const body = options.body === undefined ? null : await addBody(context, options.body, texts);
    if (body) readOptions.nameOf = (field) => body.names[field] ?? flagOf(field);
    const packageName = packageFor(await context.session(), body?.packageName);

    const { prompter, flags } = context;
    const freeTrial =
      prompter && !flags.yes
        ? await askForReport(prompter, new FieldReader(texts, readOptions), options.freeTrial)
        : options.freeTrial;
    const reader = new FieldReader(texts, { ...readOptions, now: context.now() });
    const report = readReport(reader, { freeTrial });
    if (!report) throw reader.error();
    const { warnings } = reader;
    return runSingleWrite(context, externalReport.write({ report, warnings, packageName }));
  },
});

/** Flags may add to the body, but not contradict it. */
async function addBody(context: Context, file: string, texts: FieldTexts) {
  const { BODY_NAMES, readExternalBody } = await import('../../../intake/external/body.js');
  const { stdin, signal } = context.host;
  const name = file === '-' ? 'Standard input' : file;
  const bytes = await readInput(
    file === '-' ? stdin : context.resolvePath(file),
    BODY_LIMIT,
    signal,
  );
  const body = readExternalBody(decodeText(bytes), name);
  const names = { ...BODY_NAMES };
  for (const [field, text] of Object.entries(body.texts) as [Field, string | undefined][]) {
    if (texts[field] !== undefined) names[field] = flagOf(field);
    texts[field] ??= text;
    if (text !== undefined && texts[field] !== text) {
      throw badInput(
        `${name} and ${flagOf(field)} give different values.`,
        `Leave out ${flagOf(field)}, or take it out of the JSON.`,
      );
    }
  }
  return { names, packageName: body.packageName };
}
