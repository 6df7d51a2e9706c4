import { z } from 'zod';
import externalReport from '../../actions/external-report.js';
import { publishTransaction, readTransaction } from '../../actions/external/get.js';
import { FieldReader, parseExistingId } from '../../billing/external/fields.js';
import { readReport } from '../../billing/external/read-report.js';
import type { Report } from '../../billing/external/transaction.js';
import { formatMoney } from '../../billing/money/money.js';
import type { BillingMode } from '../companion/protocol.js';
import { fields, MONEY, WRITE } from './samples.js';
import { writeOnce } from './server-steps.js';
import { defineStep, flag, requireMadeHere, text } from './step.js';

const optional = text.optional();
/** The options of `playbill external report`, read by the same rules. */
const report = z.strictObject({
  id: text,
  token: text,
  currency: text,
  region: text,
  state: optional,
  type: optional,
  preTax: optional,
  tax: optional,
  gross: optional,
  taxRate: optional,
  linkType: optional,
  installedApp: optional,
  appCategory: optional,
  freeTrial: flag.default(false),
});

function read(
  { freeTrial, ...texts }: z.output<typeof report>,
  billing: BillingMode,
): [Report | null, FieldReader] {
  const reader = new FieldReader(
    { ...texts, program: billing },
    // A scenario gives no times, so there is nothing to hold against the present.
    {
      now: new Date(0),
      zone: null,
      dateOrder: null,
      decimalMarkOf: () => 'point',
      minorUnits: false,
      allowLarge: false,
      nameOf: (field) => field,
    },
  );
  return [readReport(reader, { freeTrial }), reader];
}

export const EXTERNAL_STEPS = {
  'server.report': defineStep({
    args: report,
    sample: { ...WRITE, target: 'id' },
    changes: true,
    mistake(args, billing) {
      if (billing === 'play') return 'Google records its own sales. Set billing to a programme.';
      const [, { faults }] = read(args, billing);
      return faults.map(({ message, hint }) => `${message} ${hint}`).join(' ') || null;
    },
    async run(context, args) {
      requireMadeHere(context.externalTokens, args.token);
      const [payment, reader] = read(args, context.billing);
      if (!payment) throw reader.error();
      const output = await writeOnce(context, externalReport.write({ report: payment }));
      // An id that was taken already belongs to someone else's report.
      if (['done', 'unknown'].includes(output.result.outcome)) context.reports.add(payment.id);
      return output;
    },
  }),
  'server.transaction': defineStep({
    args: text,
    sample: fields('id status type test region state', { preTax: MONEY, tax: MONEY, gross: MONEY }),
    async run({ session, packageName }, id) {
      const { transaction } = await readTransaction(session, packageName, parseExistingId(id));
      const { status, gross, test } = transaction;
      const summary = `${status}, ${formatMoney(gross)}${test ? ', a test' : ''}`;
      return { result: publishTransaction(transaction), summary };
    },
  }),
};
