import { orderIdOfRenewal } from '../../../billing/purchase/order.js';
import { chargebacksOf } from '../../../operations/chargebacks/chargebacks.js';
import type { FoundPurchase } from '../../../operations/purchases/inspect.js';
import type { Context } from '../../core/context.js';
import type { Prompter } from '../../core/prompter.js';
import { askAboutSample, askForPreference } from '../orders/answer-questions.js';

/** A menu entry for each of the purchase's orders whose chargeback can still be answered. */
export async function chargebackChoices(context: Context, { packageName, order }: FoundPurchase) {
  if (!order) return [];
  const session = await context.session();
  const now = session.now();
  // The card already warns of a ledger that cannot be read.
  const open = await session
    .existingLedger()
    .then((ledger) => (ledger ? chargebacksOf(ledger, packageName, { since: now, now }) : []))
    .catch(() => []);
  const series = orderIdOfRenewal(order.orderId, 0);
  return open
    .filter(({ orderId, state }) => state !== 'answered' && orderIdOfRenewal(orderId, 0) === series)
    .map(({ orderId }) => ({
      label: `Answer the chargeback of ${orderId} (orders review)`,
      value: { command: 'orders', args: ['review', orderId] },
    }));
}

/** The options for the two facts that Google requires of every answer. */
export async function askForAnswer(prompter: Prompter): Promise<string[]> {
  const preference = await askForPreference(prompter);
  const sample = await askAboutSample(prompter);
  return ['--preference', preference, '--sample-provided', sample];
}
