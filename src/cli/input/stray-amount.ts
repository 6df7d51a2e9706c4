import { badInput } from '../../support/errors.js';

export const WHOLE_ORDERS_ONLY =
  "Google's API takes no amount. To refund part of an order, use Play Console.";

const AMOUNT = /^(\p{Sc}|(?!GPA)[A-Z]{3} ?)?\d[\d.,]{0,11} ?(\p{Sc}|[a-z]{3}|%)?$/iu;
/** An order id that a space has split, so that the digits after it still belong to it. */
const UNFINISHED_ORDER_ID = /^(GPA|\d{4}-)(?!.*-\d{5}(\.\.\d+)?$)/i;

/** In `refund ORDER 2.00`, the 2.00 would be a second purchase, and the whole order would go back. */
export function refuseStrayAmount(args: readonly string[]): void {
  const amount = args.find(
    (arg, index) =>
      args.length > 1 && AMOUNT.test(arg) && !UNFINISHED_ORDER_ID.test(args[index - 1] ?? ''),
  );
  if (amount)
    throw badInput(`${amount} looks like an amount, so nothing was sent.`, WHOLE_ORDERS_ONLY);
}
