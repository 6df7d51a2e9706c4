import { productsOnSale } from '../../../operations/catalog/catalog.js';
import { requireOk } from '../../../device/companion/failures.js';
import type { DeviceProduct } from '../../../device/companion/protocol.js';
import { markOf, type FromDevice } from '../../../device/device.js';
import { offerName, offerTerms } from '../../../device/offers.js';
import { problem, type Problem } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { printResults } from '../../output/results.js';
import { lines } from '../../output/style.js';
import type { View } from '../../output/view.js';
import { DEVICE_OPTIONS, appOnDevice, startCompanion } from './connect.js';
import { viewFor } from './view.js';

/**
 * A product as a device sees it.
 * @schema device-product
 */
type Row = Omit<DeviceProduct, 'kind'> &
  FromDevice & {
    kind: DeviceProduct['kind'] | null;
    /** Set when Play did not return the product. */
    error: Problem | null;
  };

const view: View<Row> = {
  csv: [
    'productId',
    'kind',
    'name',
    'offers.basePlanId',
    'offers.purchaseOptionId',
    'offers.offerId',
    'error.message',
  ],
  empty: 'The app has no active products.',
  describe({ productId, kind, name, offers, error }, style) {
    const heading = style.color.bold(productId);
    if (error) return lines(heading, style.paragraph(style.color.red(error.message), '  '));
    const rows = offers.map((offer) => {
      const tags = offer.tags.length > 0 ? ` [${offer.tags.join(', ')}]` : '';
      return [offerName(offer), offerTerms(offer) + tags] as const;
    });
    const what = kind === 'subscription' ? 'subscription' : 'one-time';
    return lines(`${heading}  ${name ?? ''} ${style.color.dim(`(${what})`)}`, style.fields(rows));
  },
};

export default defineCommand({
  description:
    'Shows products as Google Play gives them to the device. You see the offers that its account can buy, at the prices of its country.',
  arguments: {
    '[product...]': 'product ids (default: all that are active, which needs credentials)',
  },
  options: DEVICE_OPTIONS,
  effect: 'reads',
  examples: [
    ['playbill device products premium coins_100', 'Offers, tags and prices of two products'],
  ],
  async run(context, args, options) {
    const packageName = await appOnDevice(context);
    const ids = args.length > 0 ? args : await productsOnSale(await context.session(), packageName);
    const companion = await startCompanion(context, options);
    const { products, unfetched } = requireOk(await companion.ask('products', { ids }));
    const rows: Row[] = [
      ...products.map((product) => ({ ...product, error: null })),
      ...unfetched.map(({ productId, reason, explanation }) => ({
        productId,
        name: null,
        title: null,
        description: null,
        kind: null,
        offers: [],
        error: problem('not-found', explanation, { reason }),
      })),
    ];
    const { phone } = companion.settings;
    return printResults(
      context,
      viewFor(phone, view),
      rows.map((row) => ({ ...row, ...markOf(phone) })),
    );
  },
});
