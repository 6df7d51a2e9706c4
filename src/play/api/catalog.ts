import type { Product } from '../../billing/catalog/catalog.js';
import type { PurchaseKind } from '../../billing/purchase/purchase.js';
import { PlaybillError } from '../../support/errors.js';
import { isObject, type JsonObject } from '../../support/json.js';
import type { PlayClient } from '../http/client.js';
import { path, readRequest, type ReadRequest } from '../http/request.js';
import { parseProduct } from './catalog-products.js';

const LARGEST_PAGE = 1000;
const WILDCARD = '-';

const RESOURCE_NAMES = {
  subscription: { products: 'subscriptions', plans: 'basePlans', offers: 'subscriptionOffers' },
  product: {
    products: 'oneTimeProducts',
    plans: 'purchaseOptions',
    offers: 'oneTimeProductOffers',
  },
} as const;

export function listProductsRequest(
  packageName: string,
  kind: PurchaseKind,
  pageToken?: string,
): ReadRequest {
  return pageRequest(packageName, `/${RESOURCE_NAMES[kind].products}`, pageToken);
}

/** The offers of every plan of every product of one kind. */
export function listOffersRequest(
  packageName: string,
  kind: PurchaseKind,
  pageToken?: string,
): ReadRequest {
  const { products, plans } = RESOURCE_NAMES[kind];
  return pageRequest(
    packageName,
    path`/${products}/${WILDCARD}/${plans}/${WILDCARD}/offers`,
    pageToken,
  );
}

/** Every product of one kind. Without `withOffers`, each plan's list of offers is empty. */
export async function listProducts(
  play: PlayClient,
  packageName: string,
  kind: PurchaseKind,
  { withOffers }: { withOffers: boolean },
): Promise<Product[]> {
  const names = RESOURCE_NAMES[kind];
  const products = await readPages(play, names.products, (pageToken) =>
    listProductsRequest(packageName, kind, pageToken),
  );
  const offers =
    withOffers && products.length > 0
      ? await readPages(play, names.offers, (page) => listOffersRequest(packageName, kind, page))
      : [];
  return products.map((product) => {
    const own = offers.filter(({ productId }) => productId === product.productId);
    return parseProduct(packageName, kind, product, own);
  });
}

function pageRequest(packageName: string, resource: string, pageToken?: string): ReadRequest {
  const query = { pageSize: LARGEST_PAGE, pageToken };
  return readRequest('catalog', packageName, resource, { query, isList: true });
}

async function readPages(
  play: PlayClient,
  listName: string,
  request: (pageToken?: string) => ReadRequest,
): Promise<JsonObject[]> {
  const rows: JsonObject[] = [];
  const seen = new Set<string>();
  for (let pageToken: string | undefined; ;) {
    const { [listName]: list, nextPageToken } = await play.read(request(pageToken));
    if (Array.isArray(list)) rows.push(...list.filter(isObject));
    if (typeof nextPageToken !== 'string' || nextPageToken === '') return rows;
    if (seen.has(nextPageToken)) {
      throw new PlaybillError('unreachable', 'Google sent the same catalogue page twice.', {
        hint: 'Run the same command again in a moment.',
      });
    }
    seen.add(nextPageToken);
    pageToken = nextPageToken;
  }
}
