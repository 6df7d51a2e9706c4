import type { Table } from '../../intake/table/table.js';
import type { OtherColumns } from '../../writes/batch/check.js';

/** Every column of a table but those whose values the results hold already. */
export function otherColumnsOf(table: Table, used: readonly (number | undefined)[]): OtherColumns {
  const columns = Array.from({ length: widthOf(table) }, (_, column) => column).filter(
    (column) => !used.includes(column),
  );
  return {
    names: columns.map((column) => table.header[column] || `column ${column + 1}`),
    cellsOf(index) {
      const cells = columns.length > 0 ? table.row(index)?.cells : [];
      return columns.map((column) => cells?.[column] ?? '');
    },
  };
}

function widthOf(table: Table): number {
  if (table.header.length > 0) return table.header.length;
  let width = 0;
  for (const { cells } of table.rows()) width = Math.max(width, cells.findLastIndex(Boolean) + 1);
  return width;
}
