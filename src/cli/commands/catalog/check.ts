import { parseCatalogName, parseRegions } from '../../../billing/catalog/catalog.js';
import { checkBundle, checkProduct } from '../../../billing/catalog/check.js';
import { readCatalog } from '../../../operations/catalog/catalog.js';
import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { REGION_OPTION } from './print.js';
import { catalogCheckView } from './view.js';

export default defineCommand({
  description:
    'Checks that each product exists, is active and has a price for new buyers in the given regions. It exits 8 if any product fails, so you can use it in CI.',
  arguments: { '<product...>': 'PRODUCT, PRODUCT:PLAN or PRODUCT:PLAN:OFFER' },
  options: {
    ...REGION_OPTION,
    bundle: { help: 'also check that they can be sold together, as add-ons' },
  },
  effect: 'reads',
  examples: [
    ['playbill catalog check premium:yearly coins_100 --region US,IN', 'Before a release'],
    ['playbill catalog check premium addon_storage --bundle', 'Can these be bought together?'],
  ],
  async run(context, args, options) {
    const regions = parseRegions(options.region);
    const names = args.map(parseCatalogName);
    const withOffers = names.some(({ offerId }) => offerId !== null);
    const catalog = await readCatalog(await context.session(), { withOffers });
    const now = context.now();
    const checks = [...new Set(args)].map((arg) =>
      checkProduct(parseCatalogName(arg), catalog, regions, now),
    );
    if (options.bundle) checks.push(checkBundle(names, catalog, regions, now));
    await context.output.print({ ...catalogCheckView, isList: true }, checks);
    return checks.every(({ ok }) => ok) ? EXIT.ok : EXIT.checkFailed;
  },
});
