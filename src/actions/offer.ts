import { termsIn, type CatalogPlan, type Offer } from '../billing/catalog/catalog.js';
import { productNames, type Purchase, type PurchaseFacts } from '../billing/purchase/purchase.js';
import { targetOf, type Ref } from '../intake/ref.js';
import { tookEffect } from '../ledger/tables/operation-record.js';
import { subscriptionWrite } from '../play/api/purchases.js';
import { listOf } from '../support/words.js';
import { defineAction } from '../writes/action.js';
import { mayNotShowYet } from '../writes/doubt.js';
import type { JudgedWrite, Judgement } from '../writes/judgement.js';
import type { Session } from '../writes/session.js';
import type { AlreadyDone, Plan } from '../writes/types.js';
import { subscriptionCatalog } from './purchase/catalog-plan.js';
import { readPurchase } from './purchase/lookup.js';
import {
  keyOf,
  locatePurchase,
  purchaseBefore,
  purchaseFactsForPreview,
  refusal,
  requirePaid,
  snapshotOf,
  type PlanInput,
} from './purchase/purchase-write.js';

// A type, and not an interface, so that it counts as JSON for the record.
type Choice = { offerId: string; withdraw: boolean };

/** Aims a per-user retention offer at a subscriber, or takes it back. */
export default defineAction<Choice & { ref: Ref }>({
  name: 'offer',
  words: {
    verb: 'change the offers of',
    past: 'changed the offers of',
    noun: 'subscription',
    use: 'offer change',
  },
  bucket: 'subscriptions',
  givesMoneyBack: false,
  key: 'idempotent',
  askAgain({ target, expected }) {
    const { offerId, withdraw } = expected as Choice;
    return [target, '--offer', offerId, ...(withdraw ? ['--withdraw'] : [])];
  },
  target: ({ ref }) => targetOf(ref),
  locate: (session, { ref, ...choice }) =>
    locatePurchase(session, ref, {
      lock: `offer:${choice.offerId}`,
      intent: choice.withdraw ? 'withdraw' : 'offer',
      plan: (input) => plan(input, choice),
    }),
  judge,
});

function holds({ items }: PurchaseFacts, { offerId, withdraw }: Choice): boolean {
  const aimed = items.flatMap(({ targetedOffers }) => targetedOffers);
  return aimed.some((offer) => offer.offerId === offerId) !== withdraw;
}

async function plan(input: PlanInput, choice: Choice): Promise<Plan | AlreadyDone> {
  const { session, purchase, history, intent } = input;
  const { offerId, withdraw } = choice;
  const name = productNames(purchase);
  if (purchase.kind === 'product') {
    throw refusal(`${name} is a one-time product.`, 'Only a subscription has retention offers.');
  }
  // While reads may lag, the ledger knows better than Google's reply what was done last.
  const last = history.findLast(tookEffect);
  const isDone = last && mayNotShowYet(last) ? last.intent === intent : holds(purchase, choice);
  if (isDone) {
    const alreadyDone = `The offer "${offerId}" is ${withdraw ? 'not ' : ''}open to this subscriber.`;
    return { alreadyDone, record: last?.intent === intent ? last : undefined };
  }

  const verb = withdraw ? 'deactivateOfferTargeting' : 'activateOfferTargeting';
  const common = {
    request: subscriptionWrite(purchase, verb, { offerId }),
    orderId: purchase.orderId,
    amount: null,
    details: choice,
    before: snapshotOf(purchase),
    expected: choice,
  };
  if (withdraw) {
    return {
      ...common,
      summary: `Withdraw the offer "${offerId}" from ${name}`,
      doneSummary: `Withdrew the offer "${offerId}" from ${name}.`,
      facts: purchaseFactsForPreview(purchase),
      effects: ['Play no longer shows it. A customer who has accepted it keeps the discount.'],
      undo: 'You can make the offer again.',
      warnings: [],
    };
  }

  requirePaid(purchase, 'make an offer on');
  if (purchase.state === 'expired') {
    throw refusal(`${name} has expired.`, 'Google takes an offer only while a subscription lasts.');
  }
  const catalog = await subscriptionCatalog(session, purchase.packageName);
  const plans = purchase.items.flatMap((item) => catalog.planOf(item) ?? []);
  const offer = plans.length > 0 ? findOffer(plans, offerId) : null;
  const terms = offer && termsIn(offer, purchase.region ?? '');
  return {
    ...common,
    summary: `Make the offer "${offerId}" on ${name}`,
    doneSummary: `Made the offer "${offerId}" on ${name}. Play shows it if the customer starts to cancel.`,
    facts: [
      ...purchaseFactsForPreview(purchase),
      { label: 'Offer', value: terms?.description ?? offerId },
    ],
    effects: [
      'Play shows the offer if the customer starts to cancel. The price changes only if they accept it.',
    ],
    undo: 'You can take it back with --withdraw, until the customer accepts it.',
    warnings: [catalog.warning, ...whyNotShown(purchase, offer, session.now())].filter(
      (warning) => warning !== null,
    ),
  };
}

function findOffer(plans: CatalogPlan[], offerId: string): Offer {
  const offers = plans.flatMap((plan) => plan.offers);
  const usable = offers.filter(
    ({ retention, state }) => retention === 'per-user' && state !== 'draft',
  );
  const found = usable.find((offer) => offer.offerId === offerId);
  if (found) return found;
  const named = offers.find((offer) => offer.offerId === offerId);
  const flaw =
    named?.retention === 'per-user' ? 'is still a draft' : 'is not a per-user retention offer';
  throw refusal(
    named ? `The offer ${offerId} ${flaw}.` : `This subscriber's plan has no offer ${offerId}.`,
    usable.length > 0
      ? `Choose ${listOf(
          usable.map((offer) => offer.offerId),
          'or',
        )}.`
      : 'Create a user-level retention offer on that plan in Play Console, and activate it.',
  );
}

/** Google accepts the call in each of these cases, and then shows the customer nothing. */
function whyNotShown({ state, items, region }: Purchase, offer: Offer | null, now: Date): string[] {
  return [
    state !== 'active' && `the subscription is ${state.replace('grace', 'in grace')}`,
    items.filter(({ entitled }) => entitled).length > 1 && 'the subscription has add-ons',
    offer && offer.state !== 'active' && `the offer is ${offer.state}`,
    offer?.startsAt && offer.startsAt > now && 'the offer has not begun',
    offer?.endsAt && offer.endsAt <= now && 'the offer is past its end',
    offer && region && !termsIn(offer, region)?.available && `the offer is not open in ${region}`,
  ].flatMap((why) => (why ? `Play does not show it while ${why}.` : []));
}

async function judge(session: Session, write: JudgedWrite): Promise<Judgement> {
  const choice = write.expected as Choice;
  const purchase = await readPurchase(session, keyOf(write, 'subscription'));
  // A read that showed the goal even before the write says nothing until it has changed.
  const before = purchaseBefore(write);
  const isStale = holds(before, choice) && before.etag === purchase.etag;
  return { status: holds(purchase, choice) && !isStale ? 'applied' : 'not-applied' };
}
