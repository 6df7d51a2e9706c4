import type { Product } from '../catalog.js';
import { invalidArgument, notFound } from '../errors.js';
import { offerView, productView } from './catalog-view.js';
import { pageToken, readPageToken, unlessEmpty } from './paging.js';
import { APP, type Call, type Route } from './route.js';
import { int32, list, message, required, snakeCase, text } from './shape.js';

const ANY = '-';
const PAGING = ['pageSize', 'pageToken'];

/** The two kinds of product are read alike, under different names. */
const RESOURCE_NAMES = [
  {
    kind: 'subscription',
    products: 'subscriptions',
    plans: 'basePlans',
    planId: 'basePlanId',
    offers: 'subscriptionOffers',
  },
  {
    kind: 'product',
    products: 'oneTimeProducts',
    plans: 'purchaseOptions',
    planId: 'purchaseOptionId',
    offers: 'oneTimeProductOffers',
  },
] as const;

type ResourceNames = (typeof RESOURCE_NAMES)[number];

function productsOfKind(call: Call, { kind }: ResourceNames): Product[] {
  return call.forOtherApp ? [] : call.world.app.products.filter((product) => product.kind === kind);
}

function findById<T extends { id: string }>(choices: T[], id: string, what: string): T {
  const found = choices.find((choice) => choice.id === id);
  if (!found) throw notFound(`The ${what} ${id} was not found.`);
  return found;
}

function findByIdOrAll<T extends { id: string }>(choices: T[], id: string, what: string): T[] {
  return id === ANY ? choices : [findById(choices, id, what)];
}

function page(call: Call, key: string, items: object[]): object {
  const asked = call.option('pageSize', int32) ?? 0;
  if (asked < 0) throw invalidArgument('page_size must not be negative.');
  const token = call.option('pageToken', text);
  const [start = 0] = token ? readPageToken(token) : [];
  const end = start + Math.min(asked || 50, 1000);
  const nextPageToken = end < items.length ? pageToken(end) : undefined;
  return { [key]: unlessEmpty(items.slice(start, end)), nextPageToken };
}

function checkBatch(keys: string[]): void {
  if (keys.length < 1 || keys.length > 100) throw invalidArgument('A batch takes 1 to 100 items.');
  if (new Set(keys).size < keys.length) throw invalidArgument('The items must be distinct.');
}

function listOffers(call: Call, names: ResourceNames): object {
  const productId = call.param('productId');
  const planId = call.param('planId');
  if (productId === ANY && planId !== ANY) {
    throw invalidArgument(`${snakeCase(names.planId)} must be '-' when product_id is '-'.`);
  }
  const offers = findByIdOrAll(productsOfKind(call, names), productId, 'product').flatMap(
    (product) =>
      findByIdOrAll(product.plans, planId, 'plan').flatMap((plan) =>
        (plan.offers ?? []).map((offer) => offerView(call.world.app, product, plan, offer)),
      ),
  );
  return page(call, names.offers, offers);
}

function getOffer(
  call: Call,
  names: ResourceNames,
  [productId = '', planId = '', offerId = '']: string[],
) {
  const product = findById(productsOfKind(call, names), productId, 'product');
  const plan = findById(product.plans, planId, 'plan');
  return offerView(call.world.app, product, plan, findById(plan.offers ?? [], offerId, 'offer'));
}

function batchGetOffers(call: Call, names: ResourceNames): object {
  const fields = ['packageName', 'productId', names.planId, 'offerId'];
  const request = message(Object.fromEntries(fields.map((field) => [field, text])));
  const { requests = [] } = call.body(message({ requests: list(request) }));
  const parents = ['packageName', 'productId', 'planId'].map((name) => call.param(name));
  const keys = requests.map((entry) =>
    fields.map((name) => required(entry[name], snakeCase(name))),
  );
  checkBatch(keys.map((key) => key.join('/')));
  if (keys.some((key) => parents.some((id, index) => id !== ANY && id !== key[index]))) {
    throw invalidArgument("Each request must match the path, which takes '-' for several parents.");
  }
  return { [names.offers]: keys.map((key) => getOffer(call, names, key.slice(1))) };
}

function routesOf(names: ResourceNames): Route[] {
  const products = `${APP}/${names.products}`;
  const offers = `${products}/{productId}/${names.plans}/{planId}/offers`;
  const getProduct = (call: Call, id: string) =>
    productView(call.world.app, findById(productsOfKind(call, names), id, 'product'));
  const read = (name: string, path: string, query: string[], serve: Route['serve']): Route => {
    const call = `catalog.${names.products}.${name}`;
    return { call, method: 'GET', path, query, quota: ['catalog'], serve };
  };
  const getOneOffer = read('offers.get', `${offers}/{offerId}`, [], (call) =>
    getOffer(call, names, [call.param('productId'), call.param('planId'), call.param('offerId')]),
  );
  const isSubscription = names.kind === 'subscription';
  return [
    read('list', products, isSubscription ? [...PAGING, 'showArchived'] : PAGING, (call) =>
      page(
        call,
        names.products,
        productsOfKind(call, names).map((product) => productView(call.world.app, product)),
      ),
    ),
    read('get', `${products}/{productId}`, [], (call) => getProduct(call, call.param('productId'))),
    read('batchGet', `${products}:batchGet`, ['productIds'], (call) => {
      const ids = call.query.getAll('productIds');
      checkBatch(ids);
      return { [names.products]: ids.map((id) => getProduct(call, id)) };
    }),
    read('offers.list', offers, PAGING, (call) => listOffers(call, names)),
    {
      ...read('offers.batchGet', `${offers}:batchGet`, [], (call) => batchGetOffers(call, names)),
      method: 'POST',
    },
    ...(isSubscription ? [getOneOffer] : []),
  ];
}

export const catalogRoutes = RESOURCE_NAMES.flatMap(routesOf);
