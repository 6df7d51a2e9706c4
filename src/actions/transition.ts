import { formatCatalogName, termsIn } from '../billing/catalog/catalog.js';
import { formatMoney } from '../billing/money/money.js';
import { isPrepaid, productNames, type Item, type Purchase } from '../billing/purchase/purchase.js';
import { describeTransition } from '../billing/purchase/transition.js';
import { targetOf, type Ref } from '../intake/ref.js';
import { tookEffect, type OperationRecord } from '../ledger/tables/operation-record.js';
import { subscriptionWrite } from '../play/api/purchases.js';
import { badInput, PlaybillError } from '../support/errors.js';
import { DAY, formatTime, later, rfc3339 } from '../support/time/time.js';
import { listOf } from '../support/words.js';
import { defineAction } from '../writes/action.js';
import { mayNotShowYet } from '../writes/doubt.js';
import type { JudgedWrite, Judgement } from '../writes/judgement.js';
import type { Session } from '../writes/session.js';
import type { AlreadyDone, Plan } from '../writes/types.js';
import { subscriptionCatalog } from './purchase/catalog-plan.js';
import { readPurchase } from './purchase/lookup.js';
import {
  etagKey,
  keyOf,
  locatePurchase,
  mayBeRerun,
  purchaseBefore,
  purchaseFactsForPreview,
  refusal,
  requirePaid,
  snapshotOf,
  type PlanInput,
} from './purchase/purchase-write.js';

export interface Schedule {
  at: Date;
  final: boolean;
}

interface Choice {
  ref: Ref;
  /** `null` cancels the pending transition. */
  schedule: Schedule | null;
  /** Which item, where a subscription has add-ons. */
  productId: string | null;
}

/** What the record keeps. `at` is in epoch milliseconds, and is `null` for a cancellation. */
type Expected = { productId: string; planId: string | null; at: number | null; final: boolean };

/** Schedules a move to the plan's transition target, or cancels a pending one. */
export default defineAction<Choice>({
  name: 'transition',
  words: {
    verb: 'change the transition of',
    past: 'changed the transition of',
    noun: 'subscription',
    use: 'transition change',
  },
  bucket: 'subscriptions',
  givesMoneyBack: false,
  key: etagKey,
  askAgain(write) {
    const { at, final, productId } = expectedOf(write);
    const what = at === null ? ['--cancel'] : ['--at', rfc3339(new Date(at))];
    const item = write.intent.includes(' item ') ? ['--item', productId] : [];
    return [write.target, ...what, ...(final ? ['--final'] : []), ...item];
  },
  target: ({ ref }) => targetOf(ref),
  locate(session, { ref, schedule, productId }) {
    const what = schedule ? `${rfc3339(schedule.at)}${schedule.final ? ' final' : ''}` : 'cancel';
    return locatePurchase(session, ref, {
      lock: 'transition',
      intent: `transition ${what}${productId ? ` item ${productId}` : ''}`,
      plan: (input) => plan(input, schedule, productId),
    });
  },
  judge,
});

const expectedOf = ({ expected }: JudgedWrite) => expected as Expected;

function plan(input: PlanInput, schedule: Schedule | null, productId: string | null) {
  const { purchase, history, intent } = input;
  const last = history.findLast(tookEffect);
  // Each of these writes changes the etag, so an unchanged one means that this read lags.
  const lags = last && mayNotShowYet(last) && purchaseBefore(last).etag === purchase.etag;
  if (last?.intent === intent && (lags || mayBeRerun(input, last) || shows(purchase, last))) {
    return { alreadyDone: `${last.summary}.`, record: last };
  }
  if (lags) {
    throw new PlaybillError('in-progress', `Google does not show this yet: ${last.summary}.`, {
      hint: 'Nothing was sent. Run the same command again in a minute.',
    });
  }
  const items = renewingItems(purchase, productId);
  return schedule ? planSchedule(input, items, schedule) : planCancel(purchase, items, last);
}

function renewingItems(purchase: Purchase, productId: string | null): Item[] {
  const name = productNames(purchase);
  if (purchase.kind === 'product' || isPrepaid(purchase)) {
    throw refusal(`${name} never renews.`, 'A transition happens at a renewal.');
  }
  requirePaid(purchase, 'move');
  if (purchase.state === 'expired') throw refusal(`${name} has expired.`, 'It renews no more.');
  const items = purchase.items.filter((item) => !productId || item.productId === productId);
  if (items.length > 0) return items;
  throw refusal(`This subscription has no item ${productId ?? ''}.`, `Its items: ${name}.`);
}

function onlyOne([item, ...others]: Item[]): Item | undefined {
  if (!item || others.length === 0) return item;
  const ids = [item, ...others].map(({ productId }) => productId);
  throw badInput(`It could be for ${listOf(ids, 'or')}.`, 'Name one with --item.');
}

async function planSchedule(
  { session, purchase }: PlanInput,
  items: Item[],
  { at, final }: Schedule,
): Promise<Plan> {
  const now = session.now();
  if (later(at, DAY) < now) {
    throw badInput(`${formatTime(at)} is in the past.`, 'Check the date, and the year above all.');
  }
  const catalog = await subscriptionCatalog(session, purchase.packageName);
  // A plan that the catalogue does not show is left for Google to judge.
  const item = onlyOne(items.filter((one) => catalog.planOf(one)?.transitionTarget !== null));
  if (!item) {
    throw refusal(
      `${listOf(items.map(planName))} ${items.length > 1 ? 'have' : 'has'} no plan to move to.`,
      'Give the base plan a transition target in Play Console.',
    );
  }
  if (item.transition) {
    throw refusal(
      `A transition is pending already: it ${describeTransition(item.transition)}.`,
      'To change it, use --cancel first.',
    );
  }
  const target = catalog.planOf(item)?.transitionTarget;
  const targetPlan = target && catalog.planOf(target);
  const price = targetPlan && termsIn(targetPlan, purchase.region ?? '')?.price;
  const what = `${planName(item)} to ${target ? planName(target) : 'its transition target'}`;
  const when = `the first renewal from ${formatTime(at)}${final ? ', for good' : ''}`;
  const { productId, planId, expiresAt } = item;
  return {
    request: subscriptionWrite(purchase, 'schedulePlanTransition', {
      productId,
      earliestTransitionEffectiveTime: rfc3339(at > now ? at : now),
      ...(final ? { definiteTransition: {} } : { tentativeTransition: {} }),
      ...(purchase.etag && { etag: purchase.etag }),
    }),
    summary: `Move ${what} at ${when}`,
    doneSummary: `Google will move ${what} at ${when}.`,
    orderId: purchase.orderId,
    amount: null,
    facts: [
      ...purchaseFactsForPreview(purchase),
      { label: 'Price now', value: item.price ? formatMoney(item.price) : 'unknown' },
      { label: 'New price', value: price ? formatMoney(price) : 'unknown' },
      { label: 'Paid until', value: expiresAt ? formatTime(expiresAt) : 'unknown' },
    ],
    effects: [
      "From that renewal on, the customer pays the new plan's price. Google tells them first.",
    ],
    undo: final ? 'It cannot be undone.' : 'You can call it off with --cancel, until it happens.',
    warnings: [
      catalog.warning,
      purchase.autoRenewing ? null : 'It is not set to renew, so it moves only if it is restored.',
    ].filter((warning) => warning !== null),
    details: { productId, final, target: target ?? null, newPrice: price ?? null },
    before: snapshotOf(purchase),
    expected: { productId, planId, at: at.getTime(), final } satisfies Expected,
  };
}

function planCancel(purchase: Purchase, items: Item[], last?: OperationRecord): Plan | AlreadyDone {
  const item = onlyOne(items.filter(({ transition }) => transition));
  if (!item?.transition) {
    return {
      alreadyDone: `No transition is pending, and it is on ${listOf(items.map(planName))}.`,
    };
  }
  const { productId, planId, transition } = item;
  const isOurs = last && expectedOf(last).productId === productId && !transition.offerId;
  if (isOurs && expectedOf(last).final && expectedOf(last).planId === planId) {
    throw refusal(
      `${last.operator} scheduled this transition with --final, so Google will not cancel it.`,
      'The customer can choose another plan in your app.',
    );
  }
  return {
    request: subscriptionWrite(purchase, 'cancelPlanTransition', {
      productId,
      ...(purchase.etag && { etag: purchase.etag }),
    }),
    summary: `Cancel the transition of ${planName(item)}`,
    doneSummary: `Cancelled the transition. It stays on ${planName(item)}.`,
    orderId: purchase.orderId,
    amount: null,
    facts: [
      ...purchaseFactsForPreview(purchase),
      { label: 'Pending', value: `It ${describeTransition(transition)}` },
    ],
    effects: ['The subscription stays on its present plan, at its present price.'],
    undo: transition.offerId ? 'It cannot be undone.' : 'You can schedule it again with --at.',
    warnings: transition.offerId
      ? ['This takes away a discount that the customer has accepted, and stayed for.']
      : [],
    details: { productId },
    before: snapshotOf(purchase),
    expected: { productId, planId, at: null, final: false } satisfies Expected,
  };
}

function planName({ productId, planId }: { productId: string; planId: string | null }): string {
  return formatCatalogName({ productId, planId, offerId: null });
}

/** The item of a recorded write, unless it has moved to another plan since. */
function unmovedItem({ items }: Purchase, write: JudgedWrite): Item | undefined {
  const { productId, planId } = expectedOf(write);
  return items.find((item) => item.productId === productId && item.planId === planId);
}

function shows(purchase: Purchase, write: JudgedWrite): boolean {
  const { at } = expectedOf(write);
  const item = unmovedItem(purchase, write);
  if (at === null) return item?.transition === null;
  if (!item) return true;
  const { transition } = item;
  return transition?.offerId === null && (transition.at?.getTime() ?? at) >= at;
}

async function judge(session: Session, write: JudgedWrite): Promise<Judgement> {
  const purchase = await readPurchase(session, keyOf(write, 'subscription'));
  if (purchase.state === 'unknown' || purchase.state === 'expired') {
    return {
      status: 'undecided',
      why: 'Google shows a transition only while a subscription runs.',
    };
  }
  const item = unmovedItem(purchase, write);
  const pendingBefore = purchaseBefore(write).items.find((one) => one.transition)?.transition;
  const tookOffer = pendingBefore?.offerId && item?.offerId === pendingBefore.offerId;
  if (tookOffer || !shows(purchase, write)) return { status: 'not-applied', keyNow: purchase.etag };
  if (!item?.transition) return { status: 'applied' };
  const summary = `${planName(item)} ${describeTransition(item.transition)}.`;
  return { status: 'applied', summary, details: { transition: item.transition } };
}
