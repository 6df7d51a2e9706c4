import acknowledge from '../../actions/acknowledge.js';
import consume from '../../actions/consume.js';
import type { KnownPurchase } from '../../billing/purchase/known-purchase.js';
import { makeRef } from '../../intake/ref.js';
import type { Write } from '../../writes/types.js';

/** One of the two writes that finish a purchase. Neither moves money. */
export interface Finish {
  action: 'acknowledge' | 'consume';
  known: Pick<KnownPurchase, 'packageName' | 'token' | 'kind'>;
}

export function finishingWrite({ action, known }: Finish): Write {
  const ref = makeRef({ packageName: known.packageName, token: known.token, kindHint: known.kind });
  return { acknowledge, consume }[action].write(ref);
}
