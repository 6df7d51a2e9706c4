import { inRegions, type Product } from '../../../billing/catalog/catalog.js';
import type { OptionSpecs } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { catalogRows, catalogRowsView, chooseRegions, productView } from './view.js';

export const REGION_OPTION = {
  region: { value: 'CODES', repeatable: true, help: 'countries, such as US or US,DE,IN' },
} as const satisfies OptionSpecs;

/** JSON keeps plans and offers inside their product; a table or a CSV file has a row for each. */
export async function printProducts(
  { output }: Context,
  products: Product[],
  regions: string[],
  layout: 'rows' | 'in full',
): Promise<void> {
  const regionsOf = chooseRegions(regions, output.format === 'csv');
  const narrowed = products.map((product) => inRegions(product, regions));
  if (output.format === 'csv' || (output.format === 'table' && layout === 'rows')) {
    const rows = narrowed.flatMap((product) => catalogRows(product, regionsOf));
    await output.print(catalogRowsView, rows);
  } else {
    await output.print(productView(regionsOf, regions.length > 0), narrowed);
  }
  if (output.format === 'table' && regions.length === 0 && products.length > 0) {
    output.show('Prices are for one region each. Choose others with --region.', (text, style) =>
      style.color.dim(`\n${text}`),
    );
  }
}
