import {
  regionsOnSale,
  suggestId,
  type CatalogPlan,
  type Product,
} from '../../billing/catalog/catalog.js';
import type { PurchaseKind } from '../../billing/purchase/purchase.js';
import { listProducts } from '../../play/api/catalog.js';
import { collect, mapInOrder } from '../../support/concurrency.js';
import { PlaybillError } from '../../support/errors.js';
import { packageFor, type Session } from '../../writes/session.js';

interface CatalogScope {
  kinds?: readonly PurchaseKind[];
  withOffers: boolean;
  /** The app that a receipt named. */
  packageName?: string;
}

/**
 * Subscriptions, then one-time products. Whole lists are read even for one product: that is two
 * requests for any number of ids, and a product is then missing only if Google listed all others.
 */
export async function readCatalog(session: Session, scope: CatalogScope): Promise<Product[]> {
  const { kinds = ['subscription', 'product'] as const } = scope;
  const packageName = packageFor(session, scope.packageName);
  const lists = mapInOrder(kinds, kinds.length, (kind) =>
    listProducts(session.play, packageName, kind, scope),
  );
  return (await collect(lists)).flat();
}

export function findProduct(catalog: Product[], productId: string, noun = 'product'): Product {
  const product = catalog.find((candidate) => candidate.productId === productId);
  if (product) return product;
  const known = catalog.map((other) => other.productId);
  throw new PlaybillError('not-found', `The app has no ${noun} ${productId}.`, {
    hint: suggestId(productId, known),
  });
}

export function findPlan({ productId, plans }: Product, planId: string) {
  const plan = plans.find((candidate) => candidate.planId === planId);
  if (plan) return plan;
  const known = plans.map((other) => other.planId);
  throw new PlaybillError('not-found', `${productId} has no plan ${planId}.`, {
    hint: suggestId(planId, known),
  });
}

/** The ids that a phone should be offered, by the Developer API: in this region, or in any. */
export async function productsOnSale(
  session: Session,
  packageName: string,
  region?: string,
): Promise<string[]> {
  const sells = (plan: CatalogPlan) =>
    plan.state === 'active' && (!region || regionsOnSale(plan).includes(region));
  const catalog = await readCatalog(session, { packageName, withOffers: false });
  return catalog.filter(({ plans }) => plans.some(sells)).map(({ productId }) => productId);
}
