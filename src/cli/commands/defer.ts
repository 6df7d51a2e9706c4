import defer, { expiryGiven } from '../../actions/defer.js';
import {
  parseExtensionBy,
  parseExtensionUntil,
  type Extension,
} from '../../billing/purchase/deferral.js';
import { badInput } from '../../support/errors.js';
import { defineCommand } from '../core/command.js';
import type { Context } from '../core/context.js';
import { validatorFor } from '../core/prompter.js';
import { WRITE_REF_OPTIONS, runPurchaseWrites } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';
import { reasonGiven } from '../writes/approver.js';

export default defineCommand({
  description:
    'Gives a subscriber free time by moving the next charge to a later date. You can give from one day to one year.\n\nplaybill does not give the same length of time for the same reason twice in 30 days. To give it again on purpose, use --again.',
  arguments: REF_ARGUMENT,
  options: {
    by: { value: 'DURATION', help: 'how much free time, such as 7d, 6w, 1mo or P7D' },
    until: { value: 'DATE', help: 'the new expiry: a date (UTC), or a time with its zone' },
    again: { help: 'give it even if it was recently given for the same reason' },
    ...WRITE_REF_OPTIONS,
  },
  effect: 'changes-google',
  undo: 'Not possible. Google cannot move an expiry to an earlier date.',
  examples: [
    ['playbill defer $TOKEN --by 7d --reason "outage on 3 May"', 'Give a week'],
    ['playbill defer $ORDER --by 1mo --dry-run', 'See the new expiry without changing it'],
  ],
  async run(context, args, options) {
    const by = options.by ?? (options.until === undefined ? await askLength(context) : undefined);
    const extension = extensionFrom(by, options.until, context.now());
    const choice = { extension, reason: reasonGiven(context), again: options.again };
    return runPurchaseWrites(
      context,
      { args, options },
      { write: (ref) => defer.write({ ref, ...choice }), columns: { newExpiry: expiryGiven } },
    );
  },
});

async function askLength({ prompter, flags }: Context): Promise<string | undefined> {
  if (!prompter || flags.yes) return undefined;
  const check = validatorFor(parseExtensionBy);
  return (await prompter.ask('How much free time, such as 7d, 2w or 1mo?', { check })).trim();
}

function extensionFrom(by: string | undefined, until: string | undefined, now: Date): Extension {
  if (by !== undefined && until === undefined) return parseExtensionBy(by);
  if (until === undefined || by !== undefined) {
    throw badInput('Say how much free time to give.', 'Use either --by 7d or --until 2027-01-31.');
  }
  const extension = parseExtensionUntil(until);
  if ('until' in extension && extension.until < now) {
    throw badInput(`${until} is not in the future.`, 'Check the date, and the year above all.');
  }
  return extension;
}
