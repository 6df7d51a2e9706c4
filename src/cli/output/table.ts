import Table from 'cli-table3';
import stringWidth from 'string-width';
import wrapAnsi from 'wrap-ansi';
import type { Style } from './style.js';
import type { Column } from './view.js';

const GAP = 2;
const NARROWEST = 12;
const BORDERS = [
  'top',
  'top-mid',
  'top-left',
  'top-right',
  'bottom',
  'bottom-mid',
  'bottom-left',
  'bottom-right',
  'left',
  'left-mid',
  'mid',
  'mid-mid',
  'right',
  'right-mid',
].map((name): [string, string] => [name, '']);
/** cli-table3 takes time quadratic in its rows, so long tables are drawn in slices. */
const SLICE = 50;

/** An aligned table that fits the terminal, as far as its wrapping columns allow. */
export function renderTable<Row>(
  columns: readonly Column<Row>[],
  rows: readonly Row[],
  style: Style,
): string {
  const cells = [
    columns.map(({ heading }) => style.color.dim(heading.toUpperCase())),
    ...rows.map((row) => columns.map((column) => column.cell(row, style))),
  ];
  const widths = fitWidths(columns, cells, style.width);
  const slices: string[] = [];
  for (let start = 0; start < cells.length; start += SLICE) {
    const table = new Table({
      chars: { ...Object.fromEntries(BORDERS), middle: ' '.repeat(GAP) },
      style: { 'padding-left': 0, 'padding-right': 0, head: [], border: [] },
      colWidths: widths,
      colAligns: columns.map(({ alignRight }) => (alignRight ? 'right' : 'left')),
    });
    for (const row of cells.slice(start, start + SLICE)) {
      table.push(row.map((cell, index) => wrapAnsi(cell, widths[index] ?? 1, { hard: true })));
    }
    slices.push(table.toString());
  }
  return slices.join('\n').replace(/ +$/gm, '');
}

function fitWidths<Row>(
  columns: readonly Column<Row>[],
  cells: string[][],
  room: number,
): number[] {
  const sized = columns.map(({ wraps }, index) => ({
    wraps,
    width: cells.reduce((widest, row) => Math.max(widest, stringWidth(row[index] ?? '')), 1),
  }));
  let excess = sized.reduce((sum, { width }) => sum + width + GAP, -GAP) - room;
  for (; excess > 0; excess--) {
    const [widest] = sized.filter(({ wraps }) => wraps).sort((a, b) => b.width - a.width);
    if (!widest || widest.width <= NARROWEST) break;
    widest.width--;
  }
  return sized.map(({ width }) => width);
}
