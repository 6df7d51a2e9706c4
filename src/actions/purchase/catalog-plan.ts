import type { CatalogPlan, Product } from '../../billing/catalog/catalog.js';
import { listProducts } from '../../play/api/catalog.js';
import { problemOf } from '../../support/errors.js';
import type { Session } from '../../writes/session.js';

/** By transport, which one command's sessions share: a bulk run reads each catalogue once. */
const catalogs = new WeakMap<object, Map<string, Promise<SubscriptionCatalog>>>();

export interface SubscriptionCatalog {
  planOf(name: { productId: string; planId: string | null }): CatalogPlan | undefined;
  /** Set if it could not be read. A key may be allowed to manage orders, and nothing else. */
  warning: string | null;
}

/** The app's subscriptions, for a preview. Without them a write can still go, and Google decides. */
export function subscriptionCatalog(
  session: Session,
  packageName: string,
): Promise<SubscriptionCatalog> {
  const { transport } = session.play.connection;
  const byApp = catalogs.get(transport) ?? new Map<string, Promise<SubscriptionCatalog>>();
  catalogs.set(transport, byApp);
  const catalog = byApp.get(packageName) ?? read(session, packageName);
  byApp.set(packageName, catalog);
  return catalog;
}

async function read({ play }: Session, packageName: string): Promise<SubscriptionCatalog> {
  let products: Product[] = [];
  let warning = null;
  try {
    products = await listProducts(play, packageName, 'subscription', { withOffers: true });
  } catch (error) {
    const { code, message } = problemOf(error);
    if (code === 'interrupted') throw error;
    warning = `The catalogue could not be read, so the new price is not shown. ${message}`;
  }
  return {
    warning,
    planOf: ({ productId, planId }) =>
      products
        .find((product) => product.productId === productId)
        ?.plans.find((plan) => plan.planId === planId),
  };
}
