import { HEAD_ROWS } from './limits.js';
import type { Part } from './part.js';

type Cells = readonly string[];

/** What a command looks for in a file. */
export interface TableShape {
  /** Whether these cells could be the column names. Rows above the header are titles. */
  isHeader(cells: Cells): boolean;
  /** How many of the names are known. It tells a header from a title that has a few of them. */
  knownNames?(cells: Cells): number;
  /** Whether these cells are data, for a file whose header is missing or says nothing known. */
  isData?(cells: Cells): boolean;
  /** A looser `isData`, used only if no header is found. */
  mayBeData?(cells: Cells): boolean;
  /** The ids that these cells mention. A line that has one is never passed over as a title. */
  idsIn?(cells: Cells): string[];
  /** For when neither is found: what was looked for ("a token column"), and the fix. */
  wanted: string;
  hint: string;
}

/** Where a table lies in a sheet, a file or a JSON list. */
export interface Placement {
  part: Part;
  header: string[];
  firstRow: number;
  /** Lines above `firstRow` that may be rows all the same. */
  strays: number[];
  /** How many other lines stand above the header. */
  titles: number;
}

export function findHeader(part: Part, shape: TableShape): Placement | null {
  const head = headOf(part);
  if (part.keys) {
    const fits = shape.isHeader(part.keys) || head.some((cells) => shape.isData?.(cells));
    return fits ? { part, header: part.keys, firstRow: 0, strays: [], titles: 0 } : null;
  }
  const found = knownHeader(head, shape) ?? unknownHeader(head, shape);
  if (!found) return null;
  const { headerAt, firstRow } = found;
  const below = head.slice(firstRow, firstRow + 3);
  const above = head.slice(0, headerAt ?? firstRow);
  const isStray = (cells: Cells) =>
    shape.idsIn ? shape.idsIn(cells).length > 0 : below.some((row) => isAlike(cells, row));
  const strays = above.flatMap((cells, index) => (isStray(cells) ? [index] : []));
  const header = headerAt === null ? [] : (head[headerAt] ?? []);
  return { part, header, firstRow, strays, titles: above.length - strays.length };
}

/** The row with the most known names, of those above the first row of data. */
function knownHeader(head: Cells[], shape: TableShape) {
  const dataAt = head.findIndex((cells) => shape.isData?.(cells));
  const data = head[dataAt];
  const above = data ? head.slice(0, dataAt) : head;
  const score = (cells: Cells) => shape.knownNames?.(cells) ?? width(cells);
  let best: { index: number; cells: Cells } | null = null;
  for (const [index, cells] of above.entries()) {
    if (!shape.isHeader(cells) || shape.idsIn?.(cells).length) continue;
    const isAboveLongerOne = best?.index === index - 1 && width(best.cells) === 1;
    const wasTitle = isAboveLongerOne && !same(cells, best?.cells ?? []);
    if (!best || wasTitle || score(cells) > score(best.cells)) best = { index, cells };
  }
  if (!best) return null;
  // "Orders" over "Kunde,Beleg" is a title, though it is the only known word.
  const isTitle =
    data &&
    width(best.cells) < width(data) &&
    above.slice(best.index + 1).some((cells) => width(cells) >= width(data) && isWordy(cells));
  return isTitle ? null : { headerAt: best.index, firstRow: best.index + 1 };
}

/** Above the first row of data, the first row that is as wide is a header with unknown names. */
function unknownHeader(head: Cells[], shape: TableShape) {
  const start = head.findIndex((cells) => shape.isData?.(cells) || shape.mayBeData?.(cells));
  const first = head[start];
  if (!first) return null;
  const fits = (cells: Cells) => width(cells) >= width(first) && !shape.idsIn?.(cells).length;
  const above = head.slice(0, start);
  // Rows between a wide header and the data are bad rows. Over a plain list, they are titles.
  const at = width(first) > 1 ? above.findIndex(fits) : fits(above.at(-1) ?? []) ? start - 1 : -1;
  return at < 0 ? { headerAt: null, firstRow: start } : { headerAt: at, firstRow: at + 1 };
}

/** Whether two rows have the same sorts of value in the same places, as rows of one table do. */
export function isAlike(cells: Cells, others: Cells): boolean {
  const shared = cells.flatMap((cell, index) => {
    const other = others[index];
    return cell && other ? [[sortOf(cell), sortOf(other)] as const] : [];
  });
  const matching = shared.filter(([one, other]) => one === other);
  return (
    matching.length >= Math.max(3, 0.7 * Math.max(width(cells), width(others))) &&
    matching.some(([sort]) => sort === 'date' || sort === 'number')
  );
}

function sortOf(cell: string): 'date' | 'number' | 'text' {
  if (looksLikeDate(cell)) return 'date';
  return /^-?\d[\d.,]*%?$/.test(cell) ? 'number' : 'text';
}

export function looksLikeDate(cell: string): boolean {
  return /^\d{1,4}[-/.]\d\d?[-/.]\d\d|\d:\d\d/.test(cell);
}

function isWordy(cells: Cells): boolean {
  return cells.every((cell) => !/\d/.test(cell));
}

function width(cells: Cells): number {
  return cells.filter(Boolean).length;
}

function same(cells: Cells, others: Cells): boolean {
  return cells.join() === others.join();
}

export function headOf(part: Part): string[][] {
  const length = Math.min(part.length, HEAD_ROWS);
  return Array.from({ length }, (_, index) => part.row(index).cells);
}
