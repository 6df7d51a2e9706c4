import externalRefund from '../../../actions/external-refund.js';
import { FieldReader } from '../../../billing/external/fields.js';
import { readRefund } from '../../../billing/external/refund.js';
import { badInput } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { checkedApprover, reasonGiven } from '../../writes/approver.js';
import { runSingleWrite } from '../../writes/single.js';
import { FieldPrompter } from './ask.js';
import { readOptionsFrom, TIME_OPTIONS } from './read-options.js';

const PARTS = {
  gross: 'A part: I will give the amount with tax',
  preTax: 'A part: I will give the amount before tax',
};

export default defineCommand({
  description:
    'Tells Google that you refunded all or part of a reported payment. playbill does not report the same amount for the same reason twice.',
  arguments: { '<id>': "the id of the refunded payment; for a renewal, use the renewal's own id" },
  options: {
    full: { help: 'you refunded all that remained of the payment' },
    preTax: { value: 'AMOUNT', help: 'the part that you refunded, before tax' },
    gross: {
      value: 'AMOUNT',
      help: 'the part that you refunded, with tax; playbill splits it in the same ratio as the payment',
    },
    refundId: {
      value: 'ID',
      help: 'your id for the refund; required for a second refund of the same amount',
    },
    time: { value: 'TIME', help: 'when it was refunded (default: now)' },
    ...TIME_OPTIONS,
  },
  effect: 'changes-google',
  undo: 'You cannot take back a refund that you have reported.',
  examples: [
    [
      'playbill external refund inv-1000 --gross 100 --reason "three days down"',
      'Part of a payment',
    ],
    ['playbill external refund inv-1000 --full', 'All that remains of a payment'],
  ],
  async run(context, [id], options) {
    await checkedApprover(context);
    const { full, preTax, gross, refundId, time } = options;
    const texts = { refunds: id, preTax, gross, refundId, time };
    const reader = new FieldReader(texts, await readOptionsFrom(context, options));
    const given = [full, preTax !== undefined, gross !== undefined].filter(Boolean).length;
    if (given === 0 && context.prompter && !context.flags.yes) {
      const fields = new FieldPrompter(context.prompter, reader);
      const part = await fields.choose('How much did you refund to the buyer?', {
        full: 'All that remains',
        ...PARTS,
      });
      if (part !== 'full') await fields.askAmount(part, 'The amount', null);
    } else if (given !== 1) {
      throw badInput('Say how much went back.', 'Use one of --full, --pre-tax and --gross.');
    }
    const order = readRefund(reader);
    if (!order) throw reader.error();
    return runSingleWrite(context, externalRefund.write({ order, reason: reasonGiven(context) }));
  },
});
