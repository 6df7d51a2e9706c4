import { parseRegions } from '../../../billing/catalog/catalog.js';
import { readCatalog } from '../../../operations/catalog/catalog.js';
import { EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { printProducts, REGION_OPTION } from './print.js';

export default defineCommand({
  description:
    'Lists subscriptions with their base plans and offers, and one-time products with their purchase options and offers.',
  options: {
    ...REGION_OPTION,
    kind: { value: 'KIND', choices: ['subscription', 'product'], help: 'only one kind' },
  },
  effect: 'reads',
  examples: [
    ['playbill catalog list', 'Everything that the app sells'],
    ['playbill catalog list --kind subscription --region IN', 'Subscriptions as priced in India'],
    ['playbill catalog list --format csv', 'Every price in every region'],
  ],
  async run(context, _args, { region, kind }) {
    const regions = parseRegions(region);
    const scope = { kinds: kind && [kind], withOffers: true };
    const products = await readCatalog(await context.session(), scope);
    await printProducts(context, products, regions, 'rows');
    return EXIT.ok;
  },
});
