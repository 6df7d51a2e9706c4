import { APP, type Route } from './route.js';

/** Python's client has no code for any API, and builds its methods from this document. */

const ROOT = '/androidpublisher/v3/';
const BOOLEANS = ['revoke', 'includeQuantityBasedPartialRefund', 'showArchived'];
const REPEATED = ['orderIds', 'productIds'];
const ANY_OBJECT = { $ref: 'Message' };

interface Resource {
  resources?: Record<string, Resource>;
  methods?: Record<string, object>;
}

/** Google's full name for a method, which the sandbox's own name for the call abbreviates. */
function methodName({ call, path }: Route): string {
  if (call === 'productsv2.get') return 'purchases.productsv2.getproductpurchasev2';
  if (path.startsWith(`${APP}/purchases/`)) return `purchases.${call}`;
  return call
    .replace(/^externaltransactions\.\w+/, '$&externaltransaction')
    .replace(/^catalog\.subscriptions\.offers/, 'catalog.subscriptions.basePlans.offers')
    .replace(/^catalog\.oneTimeProducts\.offers/, 'catalog.oneTimeProducts.purchaseOptions.offers')
    .replace('catalog.oneTimeProducts', 'catalog.onetimeproducts')
    .replace(/^catalog/, 'monetization');
}

/** The path, with Google's names for its parameters. */
function methodPath({ path }: Route): string {
  return path
    .slice(1)
    .replace('basePlans/{planId}', 'basePlans/{basePlanId}')
    .replace('purchaseOptions/{planId}', 'purchaseOptions/{purchaseOptionId}')
    .replace('applications/{packageName}/externalTransactions/{id}', '{+name}')
    .replace('applications/{packageName}/externalTransactions', '{+parent}/externalTransactions');
}

function describeMethod(route: Route): object {
  const path = methodPath(route);
  const inPath = [...path.matchAll(/\{\+?(\w+)\}/g)].map(([, name = '']) => name);
  const parameters: Record<string, object> = {};
  for (const name of inPath)
    parameters[name] = { location: 'path', type: 'string', required: true };
  for (const name of route.query ?? []) {
    const type = BOOLEANS.includes(name) ? 'boolean' : 'string';
    parameters[name] = { location: 'query', type, repeated: REPEATED.includes(name) };
  }
  const hasBody =
    route.method === 'POST' &&
    !/^(orders\.refund|.*\.consume|subscriptions\.cancel)$/.test(route.call);
  return {
    id: `androidpublisher.${methodName(route)}`,
    path,
    httpMethod: route.method,
    parameters,
    parameterOrder: inPath,
    request: hasBody ? ANY_OBJECT : undefined,
    response: ANY_OBJECT,
  };
}

function describeApi(routes: Route[], rootUrl: string): object {
  const api: Resource = {};
  for (const route of routes.filter(({ path }) => path.startsWith(ROOT))) {
    const names = methodName(route).split('.');
    const method = names.pop() ?? '';
    const resource = names.reduce((parent, name) => ((parent.resources ??= {})[name] ??= {}), api);
    (resource.methods ??= {})[method] = describeMethod(route);
  }
  const standard = { location: 'query', type: 'string' };
  return {
    kind: 'discovery#restDescription',
    name: 'androidpublisher',
    version: 'v3',
    rootUrl: `${rootUrl}/`,
    servicePath: '',
    auth: { oauth2: { scopes: { 'https://www.googleapis.com/auth/androidpublisher': {} } } },
    parameters: {
      alt: standard,
      fields: standard,
      quotaUser: standard,
      prettyPrint: { ...standard, type: 'boolean' },
    },
    schemas: { Message: { id: 'Message', type: 'object' } },
    ...api,
  };
}

export const discoveryRoutes = (routes: Route[]): Route[] => [
  {
    call: 'discovery',
    method: 'GET',
    path: '/discovery/v1/apis/androidpublisher/v3/rest',
    serve: (call) => describeApi(routes, `http://${call.host}`),
  },
];
