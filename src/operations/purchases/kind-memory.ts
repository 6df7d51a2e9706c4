import type { PurchaseKind } from '../../billing/purchase/purchase.js';
import type { Ref } from '../../intake/ref.js';
import { PlayClient, type Connection } from '../../play/http/client.js';
import { BULK_RUN } from '../../play/http/retry.js';
import type { Session } from '../../writes/session.js';

/**
 * A token does not say what it bought, so alone it is looked up as both kinds. The rows of a file
 * are mostly alike: trying the kind that was found last halves the requests.
 */
export class KindMemory {
  private kind: PurchaseKind | null = null;
  private readonly watched = new WeakMap<Session, Session>();

  hinted(ref: Ref): Ref {
    return { ...ref, kindHint: ref.kindHint ?? this.kind };
  }

  /** A copy of the session that remembers the kind of each purchase that it finds. */
  watching(session: Session): Session {
    const known = this.watched.get(session);
    if (known) return known;
    const { connection, signal } = session.play;
    const observe: Connection['observe'] = (request, result, milliseconds) => {
      connection.observe(request, result, milliseconds);
      if (!('status' in result) || result.status !== 200) return;
      if (request.bucket === 'subscriptions') this.kind = 'subscription';
      if (request.bucket === 'products') this.kind = 'product';
    };
    const play = new PlayClient({ ...connection, observe }, { signal, retryBudget: BULK_RUN });
    const watching = { ...session, play };
    this.watched.set(session, watching);
    return watching;
  }
}
