import {
  findPurchase,
  locate,
  locationOf,
  readOrder,
  saysUnknownId,
} from '../../actions/purchase/lookup.js';
import { assess } from '../../billing/purchase/access.js';
import { replacedToken, type Observation } from '../../billing/purchase/known-purchase.js';
import type { Order } from '../../billing/purchase/order.js';
import { paidAppFacts } from '../../billing/purchase/paid-app.js';
import type { Purchase } from '../../billing/purchase/purchase.js';
import { targetOf, type Ref } from '../../intake/ref.js';
import { collect, mapInOrder } from '../../support/concurrency.js';
import { problemOf, type Problem } from '../../support/errors.js';
import { packageFor, type Session } from '../../writes/session.js';

/** What Google says of a REF, or how far the look-up got. */
export type Reading = {
  packageName: string | null;
  token: string | null;
  /** The order that the REF names, when it had to be read. */
  order: Order | null;
} & ({ observation: Observation; error: null } | { observation: null; error: Problem });

const MOST_READ_AHEAD = 200;
const AT_ONCE = 16;

/**
 * Reads the purchases of one command. Google names an old token in the purchase that replaced it,
 * and never the reverse, so a few that are named together are all read before any is judged.
 */
export class PurchaseReader {
  private readonly waiting = new Map<string, Reading>();
  private readonly newerTokens = new Map<string, string>();

  async readAhead(
    session: Session,
    refs: Iterable<Ref>,
    refCount: number,
    onRead?: () => void,
  ): Promise<void> {
    if (refCount > MOST_READ_AHEAD) return;
    let isDown = false;
    const read = async (ref: Ref) => {
      if (isDown) return;
      const reading = await this.read(session, ref);
      this.waiting.set(targetOf(ref), reading);
      onRead?.();
      isDown ||= saysGoogleIsDown(reading);
    };
    await collect(mapInOrder(refs, AT_ONCE, read));
  }

  async read(session: Session, ref: Ref): Promise<Reading> {
    const ahead = this.waiting.get(targetOf(ref));
    this.waiting.delete(targetOf(ref));
    const reading = ahead ?? (await readRef(session, ref));
    const purchase = reading.observation?.purchase;
    const replaced = purchase && replacedToken(purchase);
    if (replaced) this.newerTokens.set(replaced, purchase.token);
    return reading;
  }

  /** The token that was seen to replace this one. */
  replacementOf(token: string): string | null {
    return this.newerTokens.get(token) ?? null;
  }
}

/** A failure that the next look-up would meet too. */
export function saysGoogleIsDown({ error }: Reading): boolean {
  return error !== null && !/^(not-found|gone|bad-input)$/.test(error.code);
}

/** Whether a failed look-up is itself a no: Google does not know the id, or has dropped it. */
export function deniesPurchase({ token }: Ref, error: Problem): boolean {
  // A placeholder token comes from the customer's device, so it is a no and not a usage error.
  if (error.code === 'bad-input') return token?.includes(':android.test.') ?? false;
  return error.code === 'gone' || (saysUnknownId(error) && error.reason !== 'applicationNotFound');
}

async function readRef(session: Session, ref: Ref): Promise<Reading> {
  const askedAt = Math.floor(session.clock.now());
  let packageName = ref.packageName ?? session.packageName;
  let order: Order | null = null;
  const found = (purchase: Purchase): Reading => {
    const observation = { purchase, at: session.now(), askedAt };
    return { packageName, token: purchase.token, order, observation, error: null };
  };
  try {
    packageName = packageFor(session, ref.packageName);
    if (ref.token) {
      try {
        return found(await findPurchase(session, await locate(session, ref)));
      } catch (error) {
        // A paid app's order has a token too, which no purchase call knows.
        if (!ref.orderId || problemOf(error).code !== 'not-found') throw error;
        const named = await readOrder(session, packageName, ref.orderId).catch(() => null);
        if (named?.kind !== 'paid-app' || named.token !== ref.token) throw error;
        order = named;
      }
    }
    order ??= await readOrder(session, packageName, targetOf(ref));
    return found(
      order.kind === 'paid-app'
        ? assess(paidAppFacts(order), session.now())
        : await findPurchase(session, locationOf(order)),
    );
  } catch (error) {
    const token = order?.token ?? ref.token;
    return { packageName, token, order, observation: null, error: problemOf(error) };
  }
}
