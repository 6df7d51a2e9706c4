import transition from '../../actions/transition.js';
import { badInput } from '../../support/errors.js';
import { parseMoment } from '../../support/time/moment.js';
import { defineCommand } from '../core/command.js';
import { identifier } from '../input/option-values.js';
import { WRITE_REF_OPTIONS, runPurchaseWrites } from '../input/purchase-commands.js';
import { REF_ARGUMENT } from '../input/refs.js';

export default defineCommand({
  description:
    'Moves a subscriber to another plan, for example from a student plan to the usual one. The new plan is always the transition target of their current plan. The move happens at the first renewal on or after the date that you give.',
  arguments: REF_ARGUMENT,
  options: {
    at: { value: 'DATE', help: 'the earliest date for the move (UTC), or a time with its zone' },
    final: { help: 'with --at: make the transition impossible to cancel' },
    cancel: { help: 'cancel a transition that has not happened yet' },
    item: { value: 'PRODUCT', help: 'which item, if the subscription has add-ons' },
    ...WRITE_REF_OPTIONS,
  },
  effect: 'changes-google',
  undo: 'Use --cancel before the move happens. You cannot cancel a transition that was made with --final.',
  examples: [
    ['playbill --sandbox transition student --at 2030-09-01', 'End a student price'],
    ['playbill --sandbox transition student --cancel', 'Keep the student price after all'],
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
