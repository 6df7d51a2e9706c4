import { productNames, type Purchase } from './purchase.js';
import { abbreviate, listOf } from '../../support/words.js';

const MOST_NAMED = 3;

/** Of one customer's purchases, the subscriptions that charge side by side in one app. */
export function renewingTogether<P extends Purchase>(purchases: readonly P[]): P[] {
  const byToken = new Map(
    purchases.filter((one) => one.autoRenewing).map((one) => [one.token, one]),
  );
  const inApp = new Map<string, number>();
  for (const { packageName } of byToken.values()) {
    inApp.set(packageName, (inApp.get(packageName) ?? 0) + 1);
  }
  return [...byToken.values()].filter(({ packageName }) => inApp.get(packageName) !== 1);
}

/** `isOneCustomer` is false for purchases that were only named together. */
export function doubleRenewalWarning(
  renewing: readonly Purchase[],
  isOneCustomer: boolean,
): string {
  const names = renewing.map(
    (one) => `${productNames(one)} (${one.orderId ?? abbreviate(one.token)})`,
  );
  const isPair = renewing.length === 2;
  const which = names.length <= MOST_NAMED ? `: ${listOf(names)}` : '';
  const subject = isPair
    ? 'Two subscriptions both renew'
    : `${names.length} subscriptions all renew`;
  const who = isOneCustomer ? 'The customer is' : "If they are one customer's, that customer is";
  return `${subject}${which}. ${who} charged ${isPair ? 'twice' : 'for each'}.`;
}
