import { regionsOnSale, type CatalogPlan } from '../billing/catalog/catalog.js';
import { readCatalog } from '../operations/catalog/catalog.js';
import type { Session } from '../writes/session.js';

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
