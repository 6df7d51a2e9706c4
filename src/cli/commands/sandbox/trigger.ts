import {
  PURCHASE_EVENTS,
  type PurchaseEvent,
  type PurchaseSummary,
} from '../../../sandbox/index.js';
import { badInput, EXIT } from '../../../support/errors.js';
import { addDuration, parseDuration } from '../../../support/time/duration.js';
import { formatSpan, MINUTE } from '../../../support/time/time.js';
import { listOf, quoted } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import type { View } from '../../output/view.js';
import { glossary, numberOption, purchaseView, withSandbox } from './shared.js';

const TEST_NOTIFICATION = 'test-notification';
const AGEING = ['renew', 'grace', 'hold', 'expire'];

/**
 * The purchase after an event, or an event that concerns none.
 * @schema sandbox-trigger
 */
type Triggered = PurchaseSummary | { event: typeof TEST_NOTIFICATION };

const EVENTS: Record<PurchaseEvent | typeof TEST_NOTIFICATION, string> = {
  renew: 'The subscription reaches its billing date, and renews',
  grace: 'A renewal is declined, and the grace period starts',
  hold: 'A renewal is declined, and the account goes on hold',
  expire: 'The subscription stops renewing, and runs out',
  pay: 'The customer completes a pending payment',
  abandon: 'The customer abandons a pending payment',
  'decline-card': 'The card is declined from the next renewal on',
  'fix-card': 'The card works again, and an overdue renewal is paid',
  cancel: 'The customer cancels in the Play Store',
  restore: 'The customer undoes a cancellation',
  pause: 'The customer pauses from the next billing date',
  resume: 'The customer ends or calls off a pause',
  'raise-price': 'The price goes up, and needs consent',
  'accept-price': 'The customer accepts the higher price',
  'accept-offer': 'The customer accepts a retention offer, and stays',
  refund: 'Google refunds the customer and takes the goods back',
  'console-refund': 'A quarter of the order is refunded in Play Console',
  dispute: 'A chargeback is opened for your review',
  chargeback: 'The bank takes the money back',
  [TEST_NOTIFICATION]: 'Play Console sends a test notification',
};

/** @prints sandbox-trigger */
export default defineCommand({
  description: `Causes an event that no API call can cause. The first four events do not move the sandbox's clock. They move this one purchase's history into the past, so its times still agree with the real clock.\n\nEvents:\n${glossary(EVENTS)}`,
  arguments: {
    '<event>': 'one of the events above',
    '[purchase]': 'a name from `sandbox list`, a token or an order id',
  },
  choices: Object.keys(EVENTS),
  options: {
    quantity: { value: 'N', help: 'with refund: only this many units' },
    for: { value: 'DURATION', help: 'with pause: how long (default: 30d)' },
  },
  effect: 'changes-local',
  examples: [
    ['playbill sandbox trigger expire active', 'End one subscription now, on the real clock'],
    ['playbill sandbox trigger fix-card on-hold', 'Recover a subscription from hold'],
    ['playbill sandbox trigger pay product-pending', 'Complete a cash payment'],
    ['playbill sandbox trigger refund coins-multi --quantity 1', 'Refund one unit of three'],
  ],
  async run(context, [name = '', ref], options) {
    if (options.quantity !== undefined && name !== 'refund') {
      throw badInput('Only the refund event has a quantity.', 'Leave out --quantity.');
    }
    if (options.for !== undefined && name !== 'pause') {
      throw badInput('Only the pause event has a length.', 'Leave out --for.');
    }
    if (name === TEST_NOTIFICATION) return sendTestNotification(context);
    const event = PURCHASE_EVENTS.find((known) => known === name);
    if (!event) {
      const hint = `Choose ${listOf(Object.keys(EVENTS), 'or')}.`;
      throw badInput(`There is no event ${quoted(name)}.`, hint);
    }
    if (ref === undefined) {
      throw badInput(`${event} needs a purchase.`, 'See their names with: playbill sandbox list');
    }
    const quantity = numberOption('--quantity', options.quantity);
    const pause = options.for === undefined ? undefined : parseDuration(options.for);
    const purchase = await withSandbox(context, (sandbox) => {
      const now = context.now();
      const duration = pause && addDuration(now, pause).getTime() - now.getTime();
      return sandbox.trigger(event, ref, { quantity, duration });
    });
    await context.output.print(purchaseView(`${EVENTS[event]}.`), [purchase]);
    if (AGEING.includes(event) && Math.abs(context.clockOffset) > MINUTE) {
      const side = context.clockOffset > 0 ? 'ahead of' : 'behind';
      context.output.note(
        `These times follow the sandbox's clock, which is ${formatSpan(Math.abs(context.clockOffset))} ${side} the real one. \`playbill sandbox reset\` sets it right.`,
      );
    }
    return EXIT.ok;
  },
});

async function sendTestNotification(context: Context): Promise<number> {
  await withSandbox(context, (sandbox) => sandbox.sendTestNotification());
  const view: View<Triggered> = { csv: ['event'], describe: () => `${EVENTS[TEST_NOTIFICATION]}.` };
  await context.output.print(view, [{ event: TEST_NOTIFICATION }]);
  return EXIT.ok;
}
