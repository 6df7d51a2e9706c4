import transition from '../../actions/transition.js';
import { badInput } from '../../support/errors.js';
import { parseMoment } from '../../support/time/moment.js';
import { defineCommand } from '../core/command.js';
import { identifier } from '../input/option-values.js';
import { REF_OPTIONS, runPurchaseWrites } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';

export default defineCommand({
  description:
    "Moves a subscriber to their plan's transition target, such as from a student plan to the usual one. The move happens at the first renewal on or after the date.",
  arguments: REF_ARGUMENT,
  options: {
    at: { value: 'DATE', help: 'the earliest day (UTC), or a time with its zone' },
    final: { help: 'with --at: make it impossible to cancel' },
    cancel: { help: 'call off a pending transition' },
    item: { value: 'PRODUCT', help: 'which item, if the subscription has add-ons' },
    ...REF_OPTIONS,
  },
  effect: 'changes-google',
  undo: '--cancel calls it off until it happens, unless --final was given.',
  examples: [
    ['playbill --sandbox transition student --at 2030-09-01', 'End a student price'],
    ['playbill --sandbox transition student --cancel', 'Keep it after all'],
  ],
  run(context, args, options) {
    const { at, final, cancel } = options;
    if (cancel === (at !== undefined) || (cancel && final)) {
      throw badInput(
        'Say what to do.',
        'Use either --at DATE, with or without --final, or --cancel.',
      );
    }
    const schedule = at === undefined ? null : { at: parseMoment(at).time, final };
    const productId = identifier('--item', options.item);
    return runPurchaseWrites(
      context,
      { args, options },
      { write: (ref) => transition.write({ ref, schedule, productId }) },
    );
  },
});
