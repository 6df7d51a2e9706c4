import { badInput } from '../../support/errors.js';

export const WHOLE_ORDERS_ONLY =
  'You cannot choose the amount of a refund here. To refund part of an order, use Play Console.';

const AMOUNT = /^(\p{Sc}|(?!GPA)[A-Z]{3} ?)?\d[\d.,]{0,11} ?(\p{Sc}|[a-z]{3}|%)?$/iu;
/** An order id that a space has split, so that the digits after it still belong to it. */
const UNFINISHED_ORDER_ID = /^(GPA|\d{4}-)(?!.*-\d{5}(\.\.\d+)?$)/i;

/** In `refund ORDER 2.00`, the 2.00 would be a second purchase, and the whole order would go back. */
export function refuseStrayAmount(args: readonly string[], reason: string | undefined): void {
  const amount = args.find(
    (arg, index) =>
      args.length > 1 && AMOUNT.test(arg) && !UNFINISHED_ORDER_ID.test(args[index - 1] ?? ''),
  );
  if (!amount) return;
  // `--reason ticket 4821` leaves a number behind in the same way.
  const quotes =
    reason === undefined ? '' : 'If it belongs to the reason, put quotes around the whole reason. ';
  throw badInput(
    `${amount} is not a token or an order id, so nothing was sent.`,
    quotes + WHOLE_ORDERS_ONLY,
  );
}
