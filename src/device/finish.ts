import { PlaybillError, problemOf } from '../support/errors.js';
import type { Companion } from './companion/companion.js';
import { isDoubtful } from './companion/failures.js';
import type { Result } from './companion/protocol.js';

export type FinishAction = 'acknowledge' | 'consume';

/** Acknowledges or consumes on the phone. The companion retries, and reads back what is in doubt. */
export async function finishPurchase(
  companion: Companion,
  action: FinishAction,
  token: string,
): Promise<Result<FinishAction>> {
  let why: string[];
  try {
    // `send` keeps waiting after Ctrl-C, so that the outcome is not lost.
    const result = await companion.send(action, { token });
    if (!isDoubtful(result)) return result;
    why = [result.explanation];
  } catch (error) {
    const found = problemOf(error);
    if (found.code !== 'unreachable') throw error;
    why = [found.message, ...found.details];
  }
  throw new PlaybillError('unknown-outcome', `Play may or may not have ${action}d the purchase.`, {
    details: why,
    hint: 'Repeating it does no harm. To find out: playbill device purchases',
  });
}
