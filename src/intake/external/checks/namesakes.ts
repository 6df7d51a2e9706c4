import { findRegion } from '../../../billing/external/regions.js';
import { DAY } from '../../../support/time/time.js';
import { isLooseSpelling, wordsOf } from '../column-names.js';
import { filledCell, microsIn, timeOf, valueOf } from '../cells.js';
import type { Column } from '../reading.js';
import { agree, disagreement, momentsOf } from '../rivals.js';
import { isSale } from '../status-words.js';
import { anyRow, type Check, type Proposal } from './check.js';

/** Names that are too loose to supply a field unasked, but close enough to dispute it. */
const GROSS =
  /^((grand|order|invoice|payment|transaction|final) total( amount)?|total (paid|charged|incl\w* (tax|vat|gst))|amount (captured|received|charged)|(paid|captured|received) amount)$/;
const COUNTRY = /^(customer|buyer|shopper|payer|billing|tax)( address)? country( code| name)?$/;
const PAID_AT =
  /^((paid|captured|charged) (at|on|date|time)|date paid|payment date time|capture date)( utc)?$/;

function named(name: RegExp, { spare }: Proposal): Column[] {
  return spare.filter((column) => name.test(wordsOf(column.name)));
}

/** A payment may have been captured only in part. */
export function noOtherGross(proposal: Proposal): Check | null {
  const { layout, stated } = proposal;
  const { gross } = layout.columns;
  // Beside a provider's fee, what was received may be what the fee left.
  const hasFee = named(/\b(fees?|commission)$/, proposal).length > 0;
  const others = named(GROSS, proposal).filter(({ name }) => !hasFee || !/received/i.test(name));
  if (!gross || others.length === 0 || stated.map.has('gross')) return null;
  return anyRow((row, kind) => {
    const own = microsIn(valueOf(row, layout, 'gross'), stated.decimalMark);
    if (own === null || !isSale(kind)) return null;
    const other = others.find((column) => {
      const text = valueOf(
        row,
        { ...layout, columns: { ...layout.columns, gross: column } },
        'gross',
      );
      return (microsIn(text, stated.decimalMark) ?? own) !== own;
    });
    return other ? disagreement('gross', [gross, other], row) : null;
  });
}

export function noOtherCountry(proposal: Proposal): Check | null {
  const { region } = proposal.layout.columns;
  const others = named(COUNTRY, proposal);
  if (!region || others.length === 0 || proposal.stated.map.has('region')) return null;
  return anyRow((row) => {
    const countryIn = (column: Column) => findRegion(filledCell(row, column) ?? '');
    const own = countryIn(region);
    const other = own && others.find((column) => (countryIn(column) ?? own) !== own);
    return other ? disagreement('region', [region, other], row) : null;
  });
}

/** An invoice has a day of its own, and may be paid weeks later. */
export function noOtherDayOfPayment(proposal: Proposal): Check | null {
  const { layout, stated } = proposal;
  const { time, date } = layout.columns;
  const used = time ?? date;
  const others = named(PAID_AT, proposal);
  if (!used || others.length === 0 || stated.map.has('time') || stated.map.has('date')) return null;
  if (!isLooseSpelling(used.name) && wordsOf(used.name) !== 'date') return null;
  return anyRow((row, kind) => {
    const own = momentsOf(timeOf(row, layout) ?? '', used, stated);
    if (!Array.isArray(own) || !isSale(kind)) return null;
    const other = others.find((column) => {
      const paid = momentsOf(filledCell(row, column) ?? '', column, stated);
      // Either may be a day in another zone, which stands for its midnight.
      return Array.isArray(paid) && !agree(own, paid, 2 * DAY);
    });
    return other ? disagreement('time', [used, other], row) : null;
  });
}
