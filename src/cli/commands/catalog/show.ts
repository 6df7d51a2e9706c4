import type { CatalogName, Product } from '../../../billing/catalog/catalog.js';
import { parseCatalogName, parseRegions, suggestId } from '../../../billing/catalog/catalog.js';
import { findPlan, findProduct, readCatalog } from '../../../operations/catalog/catalog.js';
import { EXIT, PlaybillError } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { printProducts, REGION_OPTION } from './print.js';

export default defineCommand({
  description:
    "Shows a product's plans and offers. For each one, it shows the price of every phase, where it is sold and who may buy it.",
  arguments: { '<product...>': 'PRODUCT, PRODUCT:PLAN or PRODUCT:PLAN:OFFER' },
  options: REGION_OPTION,
  effect: 'reads',
  examples: [
    ['playbill catalog show premium', 'A subscription with its plans and offers'],
    ['playbill catalog show premium:monthly --region DE,JP', 'One plan in two countries'],
  ],
  async run(context, args, options) {
    const regions = parseRegions(options.region);
    const names = [...new Set(args)].map(parseCatalogName);
    const catalog = await readCatalog(await context.session(), { withOffers: true });
    const products = names.map((name) => narrow(findProduct(catalog, name.productId), name));
    await printProducts(context, products, regions, 'in full');
    return EXIT.ok;
  },
});

function narrow(product: Product, { productId, planId, offerId }: CatalogName): Product {
  if (planId === null) return product;
  const plan = findPlan(product, planId);
  const offers = plan.offers.filter((offer) => offerId === null || offer.offerId === offerId);
  if (offerId === null || offers.length > 0) return { ...product, plans: [{ ...plan, offers }] };
  const known = plan.offers.map((offer) => offer.offerId);
  throw new PlaybillError('not-found', `${productId}:${planId} has no offer ${offerId}.`, {
    hint: suggestId(offerId, known),
  });
}
