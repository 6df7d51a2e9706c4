import { DAY, MINUTE, nominalLength } from '../calendar.js';
import {
  isActive,
  isRetentionOffer,
  lookUp,
  periodOf,
  priceIn,
  regionsOf,
  type App,
  type CatalogChoice,
} from '../catalog.js';
import { SandboxError } from '../errors.js';
import { purchaseToken } from '../ids.js';
import type { Item, ProductPurchase, Purchase, ReplacementMode, Subscription } from '../model.js';
import type { Region } from '../money.js';
import type { World } from '../world.js';
import { acknowledge } from './changes.js';
import { notifyProduct, notifySubscription } from './notifications.js';
import { placeOrder } from './orders.js';
import { findPurchase, isHeld, isPrepaid, save } from './purchases.js';
import { charge, cycleLines } from './renewal.js';
import { checkReplacement, defaultMode, replace } from './replacement.js';

export interface BuyOptions extends CatalogChoice {
  /** What to call the purchase; its token and order id follow from this. Default: `purchase-N`. */
  name?: string;
  description?: string;
  /** Further products under the same token: add-ons, or the rest of a multi-product order. */
  addOns?: (string | CatalogChoice)[];
  region?: string;
  quantity?: number;
  /** Bought by a licence tester, whose periods and deadlines last minutes. */
  tester?: boolean;
  /** Not paid yet. */
  pending?: boolean;
  /** Redeemed with a promo code, so without an order. One-time products only. */
  promo?: boolean;
  /** Acknowledged at once, as a working app would. */
  acknowledged?: boolean;
  accountId?: string;
  profileId?: string;
  /** The Google account that buys. It cannot buy again what it still owns. */
  customer?: string;
  /** The subscription that this one upgrades, downgrades or tops up. */
  replaces?: string;
  replacementMode?: ReplacementMode;
  /** The expired subscription that this one takes up again from the Play Store. */
  resubscribes?: string;
}

const MAX_QUANTITY = 999;

const badInput = (message: string, hint?: string) => new SandboxError('bad-input', message, hint);

export function buy(world: World, options: BuyOptions): Purchase {
  const purchase = newPurchase(world, options);
  if (options.customer !== undefined) assignTo(world, options.customer, purchase);
  if (!options.pending) pay(world, purchase);
  if (options.acknowledged) acknowledge(purchase);
  save(world, purchase);
  return purchase;
}

/** Completes the first payment, which starts the time allowed for acknowledging. */
export function pay(world: World, purchase: Purchase): void {
  purchase.paidAt = world.now;
  purchase.acknowledgeBy = world.now + timeToAcknowledge(world, purchase);
  if (purchase.kind === 'product') {
    purchase.status = 'purchased';
    if (!purchase.promo)
      placeOrder(world, purchase, purchase.items.map(productLine(world, purchase)));
    notifyProduct(world, purchase, 'purchased');
    return;
  }
  const old = purchase.replaces && findSubscription(world, purchase.replaces.token);
  if (purchase.replaces && old && isHeld(old))
    replace(world, old, purchase, purchase.replaces.mode);
  else charge(world, purchase, cycleLines(world.app, purchase, world.now));
  notifySubscription(world, purchase, 'purchased');
}

/** What a customer's phone would list: paid or pending, and neither over nor consumed. */
export function ownedBy(world: World, customer: string): Purchase[] {
  return (world.customers.get(customer) ?? [])
    .flatMap((token) => world.purchases.get(token) ?? [])
    .filter((purchase) => isHeld(purchase) || purchase.status === 'pending')
    .filter((purchase) => purchase.kind === 'subscription' || !purchase.consumed);
}

function findSubscription(world: World, ref: string): Subscription {
  const purchase = findPurchase(world, ref);
  if (purchase.kind === 'subscription') return purchase;
  throw badInput(`${purchase.name} is a one-time product, not a subscription.`);
}

function timeToAcknowledge(world: World, purchase: Purchase): number {
  if (purchase.tester) return 3 * MINUTE;
  if (purchase.kind === 'product' || !isPrepaid(world.app, purchase)) return 3 * DAY;
  const length = nominalLength(periodOf(lookUp(world.app, purchase.items[0]).plan));
  return length < 7 * DAY ? length / 2 : 3 * DAY;
}

const productLine =
  (world: World, { region, quantity }: ProductPurchase) =>
  (item: Item) => {
    const { plan, offer } = lookUp(world.app, item);
    const total = BigInt(priceIn(offer?.phases[0] ?? plan, region).micros) * BigInt(quantity);
    return {
      ...item,
      quantity,
      listPrice: priceIn(plan, region).micros,
      total: String(total),
    };
  };

function newPurchase(world: World, options: BuyOptions): Purchase {
  const { app } = world;
  const { product, plan, offer } = lookUp(app, options);
  const oldRef = options.replaces ?? options.resubscribes;
  const old = oldRef === undefined ? undefined : findSubscription(world, oldRef);
  const region =
    options.region?.toUpperCase() ?? old?.region ?? usualRegion(regionsOf(offer ?? plan));
  const lead = itemOnSale(app, options, region);
  const addOns = (options.addOns ?? []).map((addOn) =>
    itemOnSale(app, typeof addOn === 'string' ? { productId: addOn } : addOn, region),
  );
  checkOptions(app, options, lead, addOns, region);

  const name = options.name ?? unusedName(world);
  const token = purchaseToken(name);
  if (world.purchases.get(token)) throw badInput(`There is already a purchase named ${name}.`);
  const { description, accountId, profileId, tester = old?.tester ?? false } = options;
  const base = {
    name,
    description,
    token,
    region,
    currency: priceIn(plan, region).currency,
    tester,
    accountId,
    profileId,
    revision: 0,
    createdAt: world.now,
    acknowledged: false,
    orderIds: [],
    status: 'pending' as const,
  };
  if (product.kind === 'product') {
    const { quantity = 1, promo = false } = options;
    const items: ProductPurchase['items'] = [lead, ...addOns];
    return {
      ...base,
      kind: 'product',
      items,
      quantity,
      promo,
      refundedQuantity: 0,
      consumed: false,
    };
  }

  const priced = (item: Item) => ({
    ...item,
    price: priceIn(lookUp(app, item).plan, region).micros,
    cycles: 0,
  });
  const items: Subscription['items'] = [priced(lead), ...addOns.map(priced)];
  const subscription: Subscription = { ...base, kind: 'subscription', items, paidUntil: world.now };
  if (old && options.replaces !== undefined) {
    const mode = options.replacementMode ?? defaultMode(app, old, subscription);
    checkReplacement(app, old, subscription, mode);
    subscription.replaces = { token: old.token, mode };
  } else if (old) {
    if (old.status !== 'expired') throw new SandboxError('refused', `${old.name} has not expired.`);
    if (old.items[0].productId !== product.id) throw badInput(`${old.name} was another product.`);
    subscription.lapsed = { token: old.token, accountId: old.accountId, profileId: old.profileId };
  }
  return subscription;
}

function unusedName({ state, purchases }: World): string {
  let number = state.counters.purchase + 1;
  while (purchases.get(purchaseToken(`purchase-${number}`))) number++;
  // This number stays free if the purchase is refused.
  state.counters.purchase = number - 1;
  return `purchase-${number}`;
}

const usualRegion = (onSale: Region[]) => (onSale.includes('US') ? 'US' : (onSale[0] ?? 'US'));

function itemOnSale(app: App, choice: CatalogChoice, region: Region): Item {
  const { product, plan, offer } = lookUp(app, choice);
  for (const sold of offer ? [plan, offer] : [plan]) {
    const label = sold === plan ? `${product.id} (${plan.id})` : `The offer ${sold.id}`;
    if (!isActive(sold)) throw new SandboxError('refused', `${label} is inactive.`);
    if (sold === offer && isRetentionOffer(offer)) {
      throw new SandboxError('refused', `${label} is a retention offer, which cannot be bought.`);
    }
    const regions = regionsOf(sold);
    if (!regions.includes(region)) {
      const hint = regions.length > 0 ? `Choose from ${regions.join(', ')}.` : undefined;
      throw new SandboxError('refused', `${label} is not sold in ${region}.`, hint);
    }
  }
  return { productId: product.id, planId: plan.id, offerId: offer?.id };
}

function checkOptions(
  app: App,
  options: BuyOptions,
  lead: Item,
  addOns: Item[],
  region: Region,
): void {
  const { product, plan } = lookUp(app, lead);
  const { name, quantity = 1, replaces, resubscribes } = options;
  const isSubscription = product.kind === 'subscription';
  const bundled = addOns.length > 0;
  const fitsLead = (addOn: Item) => {
    const other = lookUp(app, addOn).plan;
    return other.type === plan.type && other.period === plan.period;
  };
  const ids = [lead, ...addOns].map((item) => item.productId);
  const mistakes: [unknown, string][] = [
    [
      name !== undefined && !/^\w[\w-]{0,62}$/.test(name),
      'A name is up to 63 letters, digits, hyphens and underscores.',
    ],
    [
      !Number.isInteger(quantity) || quantity < 1 || quantity > MAX_QUANTITY,
      `The quantity must be a whole number from 1 to ${MAX_QUANTITY}.`,
    ],
    [quantity > 1 && (!plan.multiQuantity || bundled), `${product.id} is sold one at a time here.`],
    [options.promo && isSubscription, 'Only a one-time product can come from a promo code.'],
    [options.pending && options.acknowledged, 'A pending purchase cannot be acknowledged.'],
    [(replaces ?? resubscribes) && !isSubscription, `${product.id} is not a subscription.`],
    [replaces && resubscribes, 'A purchase cannot both replace and resubscribe.'],
    [options.replacementMode && !replaces, 'A replacement mode needs a subscription to replace.'],
    [new Set(ids).size < ids.length, 'A purchase can hold each product only once.'],
    [
      bundled && (plan.type === 'prepaid' || !addOns.every(fitsLead)),
      'Products bought together must all be one-time, or all auto-renewing with one period.',
    ],
    [bundled && isSubscription && region === 'KR', 'Add-ons are not sold in KR.'],
    [
      [options.accountId, options.profileId].some((id) => id !== undefined && id.length > 64),
      'An account or profile id is at most 64 characters.',
    ],
  ];
  for (const [made, message] of mistakes) if (made) throw badInput(message);
}

function assignTo(world: World, customer: string, purchase: Purchase): void {
  const replaced = purchase.kind === 'subscription' ? purchase.replaces?.token : undefined;
  const owned = ownedBy(world, customer);
  const ownedIds = owned
    .filter(({ token }) => token !== replaced)
    .flatMap(({ items }) => items.map((item) => item.productId));
  const twice = purchase.items.find((item) => ownedIds.includes(item.productId));
  if (twice)
    throw new SandboxError('already-owned', `${customer} already owns ${twice.productId}.`);
  world.customers.put(customer, [...owned.map(({ token }) => token), purchase.token]);
}
