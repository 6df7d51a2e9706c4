import { assess } from '../../billing/purchase/access.js';
import type { Order } from '../../billing/purchase/order.js';
import type { Purchase, PurchaseFacts, PurchaseKind } from '../../billing/purchase/purchase.js';
import { describeNearMiss } from '../../intake/order-id.js';
import { targetOf, type Ref } from '../../intake/ref.js';
import { getOrder } from '../../play/api/orders.js';
import { getPurchase, type PurchaseKey } from '../../play/api/purchases.js';
import { badInput, PlaybillError, problemOf, type Problem } from '../../support/errors.js';
import { packageFor, type Session } from '../../writes/session.js';

/** Where a REF leads, before its purchase is read. */
export interface Location {
  packageName: string;
  token: string;
  /** A likely kind, which saves a request. A wrong one only costs time. */
  kindHint: PurchaseKind | null;
}

/** A token needs no request; an order id is turned into its token. */
export async function locate(
  session: Session,
  ref: Ref,
): Promise<Location & { order: Order | null }> {
  const packageName = packageFor(session, ref.packageName);
  if (ref.token) {
    checkNotStaticTest(ref.token);
    return { packageName, token: ref.token, kindHint: ref.kindHint, order: null };
  }
  const order = await readOrder(session, packageName, targetOf(ref));
  return { ...locationOf(order), order };
}

export function locationOf({ packageName, orderId, token, kind }: Order): Location {
  if (token && kind !== 'paid-app') return { packageName, token, kindHint: kind };
  throw new PlaybillError('not-found', `Order ${orderId} has no in-app purchase behind it.`, {
    hint: `It paid for the app itself. See it with: playbill orders get ${orderId}`,
  });
}

export async function readOrder(
  session: Session,
  packageName: string,
  orderId: string,
): Promise<Order> {
  try {
    return await getOrder(session.play, packageName, orderId);
  } catch (error) {
    const found = problemOf(error);
    if (!saysUnknownId(found)) throw error;
    throw new PlaybillError('not-found', `Google has no order ${orderId} for ${packageName}.`, {
      ...found,
      hint:
        describeNearMiss(orderId) ??
        "Compare it with the customer's receipt, any ..N ending included, and check the package.",
    });
  }
}

/** Reads a purchase whose kind is certain. */
export async function readPurchase(session: Session, key: PurchaseKey): Promise<Purchase> {
  return assess(await getPurchase(session.play, key), session.now());
}

/** Reads a purchase of either kind. With no hint, both are asked for at once. */
export async function findPurchase(session: Session, location: Location): Promise<Purchase> {
  const { packageName, token, kindHint } = location;
  const rounds: PurchaseKind[][] = kindHint
    ? [[kindHint], [kindHint === 'product' ? 'subscription' : 'product']]
    : [['subscription', 'product']];
  const problems: Problem[] = [];
  for (const kinds of rounds) {
    const facts = await firstFound(session, location, kinds, problems);
    if (facts) return assess(facts, session.now());
    if (!problems.every(saysUnknownId)) break;
  }
  // One kind saying "no such token" proves nothing while the other could not be asked.
  const decisive =
    problems.find(({ code }) => code === 'gone') ??
    problems.find((found) => !saysUnknownId(found)) ??
    problems.find(({ reason }) => reason?.startsWith('purchaseTokenDoesNotMatchPackage'));
  if (decisive) throw PlaybillError.from(decisive);
  const length = token.length < 60 ? 'This one is short: real tokens have' : 'Real tokens have';
  throw new PlaybillError(
    'not-found',
    `Google knows this token neither as a subscription nor as a product of ${packageName}.`,
    {
      ...problems[0],
      hint: `Check the package, and that the token is whole. ${length} 100 characters or more.`,
    },
  );
}

async function firstFound(
  session: Session,
  { packageName, token }: Location,
  kinds: PurchaseKind[],
  problems: Problem[],
): Promise<PurchaseFacts | null> {
  const answered = new AbortController();
  // Given no reason, Node builds a DOMException, which costs a millisecond.
  const stop = () => answered.abort('answered');
  const outer = session.play.signal;
  if (outer?.aborted) stop();
  outer?.addEventListener('abort', stop);
  const play = session.play.with({ signal: answered.signal });
  try {
    return await Promise.any(kinds.map((kind) => getPurchase(play, { kind, packageName, token })));
  } catch (error) {
    problems.push(...(error as AggregateError).errors.map(problemOf));
    return null;
  } finally {
    outer?.removeEventListener('abort', stop);
    stop();
  }
}

/** Google answers an id that it does not know with a 404, or with a 400. */
export function saysUnknownId({ code, systemic, status }: Problem): boolean {
  return !systemic && (code === 'not-found' || (code === 'rejected' && status === 400));
}

function checkNotStaticTest(token: string): void {
  if (!/^inapp:.*:android\.test\./.test(token)) return;
  throw badInput(
    'This is the placeholder token of a static test product (android.test.*).',
    'Google keeps no record of those. Buy a real product as a licence tester instead.',
  );
}
