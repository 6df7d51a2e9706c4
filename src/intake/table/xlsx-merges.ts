import type { CellMark } from './part.js';
import type { Spool } from './spool.js';

const MERGE = /<(?:\w+:)?mergeCell\s[^>]{0,40}?ref=["']([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)["']/g;
/** Longer than any such tag, so that one that spans two chunks is still found. */
const OVERLAP = 100;

interface SheetRow {
  line: number;
  cells: string[];
  numeric: number[];
  marks: Record<number, CellMark>;
}

/** Cells that are merged downwards. A sheet shows their value in each row, but stores it once. */
export class MergedCells {
  /** By first line. */
  private readonly starts = new Map<number, [column: number, lastLine: number][]>();
  private readonly open = new Map<number, { from: SheetRow; lastLine: number }>();

  /** The list of merges follows the rows, so it is picked out of the XML before they are read. */
  constructor(xml: Spool) {
    let tail = '';
    for (const chunk of xml.chunks()) {
      const text = tail + chunk.toString('latin1');
      for (const [, letters = '', first, last] of text.matchAll(MERGE)) {
        if (first === last) continue;
        const columns = this.starts.get(Number(first)) ?? [];
        columns.push([columnOfLetters(letters), Number(last)]);
        this.starts.set(Number(first), columns);
      }
      tail = text.slice(-OVERLAP);
    }
  }

  /** Takes the rows in order. One with nothing of its own stays blank. */
  fill(row: SheetRow): void {
    const isBlank = row.cells.length === 0;
    for (const [column, { from, lastLine }] of this.open) {
      if (lastLine < row.line) this.open.delete(column);
      if (lastLine < row.line || isBlank) continue;
      while (row.cells.length < column) row.cells.push('');
      row.cells[column] = from.cells[column] ?? '';
      row.marks[column] = { ...from.marks[column], isMerged: true };
      if (from.numeric.includes(column)) row.numeric.push(column);
    }
    for (const [column, lastLine] of this.starts.get(row.line) ?? []) {
      if (row.cells[column]) this.open.set(column, { from: row, lastLine });
    }
  }
}

/** "AB12" is in column 27, counting from 0. */
export function columnOfLetters(reference: string): number {
  const letters = /^[A-Z]{1,3}/.exec(reference)?.[0] ?? 'A';
  return Buffer.from(letters).reduce((column, letter) => column * 26 + letter - 64, 0) - 1;
}
