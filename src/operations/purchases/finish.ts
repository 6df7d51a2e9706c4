import type { KnownPurchase } from '../../billing/purchase/known-purchase.js';
import { makeRef } from '../../intake/ref.js';
import { BULK_RUN } from '../../play/http/retry.js';
import { collect, mapInOrder } from '../../support/concurrency.js';
import { acknowledge } from '../../actions/acknowledge.js';
import { consume } from '../../actions/consume.js';
import type { Session } from '../../writes/session.js';
import { recall } from '../../actions/purchase/tracking.js';
import { runWrite } from '../../writes/commit.js';
import type { WriteOptions, WriteResult } from '../../writes/types.js';

/** One of the two writes that finish a purchase. Neither moves money. */
export interface Finish {
  action: 'acknowledge' | 'consume';
  known: Pick<KnownPurchase, 'packageName' | 'token' | 'kind' | 'productIds' | 'orderId'>;
}

export function finish(session: Session, { action, known }: Finish, options: WriteOptions) {
  const ref = makeRef({ packageName: known.packageName, token: known.token, kindHint: known.kind });
  return runWrite(session, { acknowledge, consume }[action](ref), options);
}

/** By token: each write's result, and the purchase's record after it. */
export async function finishAll(
  session: Session,
  finishes: readonly Finish[],
  options: WriteOptions,
): Promise<Map<string, { write: WriteResult; known: KnownPurchase | null }>> {
  const patient = { ...session, play: session.play.with({ patience: BULK_RUN }) };
  const results = mapInOrder(finishes, 8, async (one) => {
    const write = await finish(patient, one, options);
    // A ledger that fails now must not cost the results of writes that were sent.
    const known = await recall(session, one.known.token).catch(() => null);
    return [one.known.token, { write, known }] as const;
  });
  return new Map(await collect(results));
}
