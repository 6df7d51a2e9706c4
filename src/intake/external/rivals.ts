import { lettersOf } from '../../billing/external/fields.js';
import { findIndianState } from '../../billing/external/indian-states.js';
import { parseType } from '../../billing/external/read-report.js';
import { findRegion } from '../../billing/external/regions.js';
import { parseCurrency } from '../../billing/money/amount.js';
import { badInput, type PlaybillError } from '../../support/errors.js';
import { between, DAY, MINUTE } from '../../support/time/time.js';
import { parseTimeZone, parseZonedTime } from '../../support/time/zoned-time.js';
import { listOf, quoted } from '../../support/words.js';
import type { Row } from '../table/part.js';
import type { Table } from '../table/table.js';
import { filledCell, isClockOnly, kindNamed, microsIn, orNull, valueOf } from './cells.js';
import {
  columnNameOf,
  fieldNamed,
  isLooseSpelling,
  isOwnName,
  saysUtc,
  type ImportField,
} from './column-names.js';
import type { Candidates } from './columns.js';
import { mapFlag, type Instructions } from './instructions.js';
import type { Column, Layout } from './reading.js';
import { eachRow } from './selection.js';

/** What a cell would mean as a field. A time has a meaning for each order of day and month. */
type Meaning = string | bigint | Date[];

const UTC = parseTimeZone('UTC');
/** Longer than a checkout takes, and shorter than the step between two zones. */
const SAME_MOMENT = 15 * MINUTE;

/**
 * Compares the columns that could supply one field, row by row. The layout gets the first that
 * holds such values at all. Throws if two of them would send different things.
 */
export async function settleRivals(
  table: Table,
  { layout, candidates }: { layout: Layout; candidates: Candidates },
  stated: Instructions,
  signal: AbortSignal,
): Promise<Layout> {
  const disputed = [...candidates].filter(([, columns]) => columns.length > 1);
  const { time, date } = layout.columns;
  const hasTwoDays = time && date && !stated.map.has('time');
  if (disputed.length === 0 && !hasTwoDays) return layout;

  const contests = disputed.map(([field, columns]) => new Contest(field, columns));
  await eachRow(table, layout, signal, (row) => {
    const claimOf = (field: ImportField, column: Column): Claim | [] => {
      const columns = { currency: layout.columns.currency, [field]: column } as Layout['columns'];
      const text = filledCell(row, column) && valueOf(row, { ...layout, columns }, field);
      const meaning = text ? meaningOf(field, text, column, stated) : null;
      return meaning === null ? [] : { column, meaning };
    };
    const regions = candidates.get('region') ?? [];
    const isInIndia = () =>
      [layout.fixed.region, ...regions.map((column) => filledCell(row, column))].some(
        (region) => region && findRegion(region) === 'IN',
      );
    for (const contest of contests) {
      const { field, rivals } = contest;
      if (field === 'state' && !isInIndia()) continue;
      contest.see(
        row,
        rivals.flatMap((column) => claimOf(field, column)),
      );
    }
    if (!hasTwoDays || isClockOnly(filledCell(row, time) ?? '')) return;
    const [moment, day] = [claimOf('time', time), claimOf('date', date)].flat();
    // The day may be that of another zone, and stands for its midnight.
    if (moment && day && !agree(moment.meaning, day.meaning, 2 * DAY)) {
      throw disagreement('time', [time, date], row);
    }
  });

  const columns = { ...layout.columns };
  const unused = [...layout.unused];
  for (const contest of contests) {
    const [winner, ...others] = contest.result();
    if (!winner) continue;
    columns[contest.field] = winner;
    unused.push(
      ...others
        .filter(({ name }) => contest.field !== 'region' || fieldNamed(name))
        .map(({ name }) => ({ name, why: `it agrees with ${quoted(winner.name)}` })),
    );
  }
  return { ...layout, columns, unused };
}

interface Claim {
  column: Column;
  meaning: Meaning;
}

class Contest {
  private readonly filled = new Set<Column>();
  /** For each column, the first row on which only its rivals have a value. */
  private readonly gaps = new Map<Column, { row: Row; rival: Column }>();

  /**
   * A column such as `shipping_country` disputes `region` only because that may hold states. One
   * row on which they agree shows that it holds countries, and clears the doubt to `null`.
   */
  private readonly doubts = new Map<Column, PlaybillError | null>();

  constructor(
    readonly field: ImportField,
    readonly rivals: Column[],
  ) {}

  see(row: Row, claims: Claim[]): void {
    const [first] = claims;
    if (!first) return;
    for (const { column, meaning } of claims.slice(1)) {
      if (agree(first.meaning, meaning, SAME_MOMENT)) {
        this.doubts.set(column, null);
      } else if (this.field !== 'region' || fieldNamed(column.name)) {
        throw disagreement(this.field, [first.column, column], row);
      } else if (!this.doubts.has(column)) {
        this.doubts.set(column, disagreement(this.field, [first.column, column], row));
      }
    }
    for (const column of this.rivals) {
      if (claims.some((claim) => claim.column === column)) this.filled.add(column);
      else if (!this.gaps.has(column)) this.gaps.set(column, { row, rival: first.column });
    }
  }

  /** The columns that hold such values, with the one to use first. */
  result(): Column[] {
    for (const doubt of this.doubts.values()) if (doubt) throw doubt;
    const filled = this.rivals.filter((column) => this.filled.has(column));
    // An empty `paid_at` beside `created_at` may mean that the row was never paid.
    const leader = filled[0] && isLooseSpelling(filled[0].name) ? this.rivals[0] : filled[0];
    const gap = leader && !isOwnName(this.field, leader.name) && this.gaps.get(leader);
    if (gap) throw disagreement(this.field, [leader, gap.rival], gap.row);
    return filled;
  }
}

/** `null` for a value that cannot be this field, as "EMEA" is no country. */
function meaningOf(
  field: ImportField,
  text: string,
  column: Column,
  stated: Instructions,
): Meaning | null {
  switch (field) {
    case 'preTax':
    case 'tax':
    case 'gross':
    case 'taxRate':
      return microsIn(text.replace(/ ?%$/, ''), stated.decimalMark) ?? text;
    case 'time':
    case 'date':
      return momentsOf(text, column, stated);
    case 'currency':
      return orNull(() => parseCurrency(text));
    case 'region':
      return findRegion(text) ?? null;
    case 'state':
      return findIndianState(text) ?? null;
    case 'type':
      return seriesOf(text);
    case 'migrated':
    case 'program':
    case 'linkType':
    case 'appCategory':
      return lettersOf(text);
    default:
      return text;
  }
}

export function momentsOf(
  text: string,
  column: Column,
  { zone, dateOrder }: Instructions,
): Meaning {
  const inZone = saysUtc(column.name) ? UTC : (zone ?? UTC);
  const orders = dateOrder ? [dateOrder] : (['dmy', 'mdy'] as const);
  const moments = orders.flatMap(
    (order) => orNull(() => parseZonedTime(text, { zone: inZone, dateOrder: order })) ?? [],
  );
  return moments.length > 0 ? moments : text;
}

/** "renewal" beside "subscription" is no dispute, but "one-time" beside either is. */
function seriesOf(text: string): string | null {
  const kind = kindNamed(text);
  if (kind) return kind.endsWith('refund') ? 'refund' : 'series';
  const type = orNull(() => parseType(text));
  return type && (type === 'one-time' ? type : 'series');
}

export function agree(one: Meaning, other: Meaning, slack: number): boolean {
  if (!Array.isArray(one) || !Array.isArray(other)) return one === other;
  return one.some((time) => other.some((rival) => Math.abs(between(time, rival)) < slack));
}

export function disagreement(
  field: ImportField,
  rivals: [Column, Column],
  row: Row,
): PlaybillError {
  const [first, second] = rivals;
  const values = rivals.map((column) => quoted(filledCell(row, column) ?? ''));
  // Tokens stay out of logs.
  const evidence = field === 'token' ? 'they differ' : `they have ${listOf(values)}`;
  const flags = rivals.map((column) => mapFlag(field, column));
  return badInput(
    `The columns ${quoted(first.name)} and ${quoted(second.name)} could both be ${columnNameOf(field)}, but on line ${row.line} ${evidence}.`,
    first.name === second.name
      ? 'Rename or remove one of them.'
      : `Choose one: add ${listOf(flags, 'or')}.`,
  );
}
