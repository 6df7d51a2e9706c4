import type { Readable } from 'node:stream';
import { badInput, type PlaybillError } from '../../support/errors.js';
import { count, listOf, quoted } from '../../support/words.js';
import { HEAD_ROWS } from './limits.js';
import { InputFile, type Part, type Row } from './part.js';
import { copyInput, readParts } from './read-parts.js';

export type { Row } from './part.js';

/** What a command looks for in a file. */
export interface TableShape {
  /** Whether these cells are the column names. Rows above them are titles, and are left out. */
  isHeader(cells: readonly string[]): boolean;
  /** Whether these cells are data, for a file whose header is missing or says nothing known. */
  isData?(cells: readonly string[]): boolean;
  /** A looser `isData`, used only if no header is found. */
  mayBeData?(cells: readonly string[]): boolean;
  /** For when neither is found: what was looked for ("a token column"), and the fix. */
  wanted: string;
  hint: string;
}

interface TableOptions extends TableShape {
  /** What messages call the file. */
  name: string;
  signal: AbortSignal;
  /** Which sheet, file in a zip, or list in a JSON object. Needed only if several would do. */
  sheet?: string | undefined;
  /** For text with no byte-order mark. Default: UTF-8 or UTF-16, or else Windows-1252. */
  encoding?: string | undefined;
}

interface HeaderPosition {
  part: Part;
  header: string[];
  firstRow: number;
}

/** A file that was read once, whole, and whose rows can now be read in any order. */
export class Table {
  /** Empty if the file has none. */
  readonly header: string[];
  readonly rowCount: number;
  /** Letters outside ASCII may be wrong: the code page was not named and cannot be told. */
  readonly encodingGuessed: boolean;
  readonly name: string;

  constructor(
    file: InputFile,
    private readonly layout: HeaderPosition,
  ) {
    this.name = file.name;
    this.encodingGuessed = file.encodingGuessed;
    this.header = layout.header;
    this.rowCount = layout.part.length - layout.firstRow;
  }

  /** `null` where the header stands again, as in two files joined into one. */
  row(index: number): Row | null {
    const { header, layout } = this;
    const row = layout.part.row(layout.firstRow + index);
    const { cells } = row;
    if (header.length > 0 && header.every((name, column) => name === cells[column])) return null;
    // An unquoted "1,234.50" moves every later value into the wrong column.
    const filled = cells.findLastIndex(Boolean) + 1;
    if (header.length > 0 && filled > header.length) {
      row.flaw ??= `It has ${count(filled, 'cell')}, but the header has ${header.length}. Put quotes around a value that holds the delimiter.`;
    }
    while (cells.length < header.length) cells.push('');
    return row;
  }

  *rows(): Generator<Row> {
    for (let index = 0; index < this.rowCount; index++) {
      const row = this.row(index);
      if (row) yield row;
    }
  }

  /** What a message calls a column: its name, or else its number. */
  columnName(column: number): string {
    return this.header[column] || String(column + 1);
  }

  close(): void {
    this.layout.part.close();
  }
}

/** Reads CSV, TSV, xlsx, JSON, JSON Lines or a plain list, zipped or not, from a path or a stream. */
export async function openTable(source: string | Readable, options: TableOptions): Promise<Table> {
  const { name, signal, encoding } = options;
  const file = new InputFile(name, signal, (cells) => options.isHeader(cells));
  let chosen: HeaderPosition | undefined;
  try {
    await readParts(await copyInput(source, name, signal), file, encoding);
    chosen = choosePart(file, options);
    return new Table(file, chosen);
  } finally {
    for (const part of file.parts) if (part !== chosen?.part) part.close();
  }
}

/** A column name without its case, spacing and punctuation: "Order ID" is "orderid". */
export function plainName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

function choosePart(file: InputFile, options: TableOptions): HeaderPosition {
  const { name, sheet } = options;
  const filled = file.parts.filter(({ length }) => length > 0);
  const names = (parts: Part[]) => listOf(parts.map((part) => quoted(part.name)));
  const parts = filled.filter(
    (part) => sheet === undefined || part.name.toLowerCase() === sheet.trim().toLowerCase(),
  );
  const layouts = parts.flatMap((part) => findHeader(part, options) ?? []);
  const emptyList = file.parts.find(({ keys, length }) => keys && length === 0);
  if (
    emptyList &&
    layouts.length === 0 &&
    filled.every((part) => part.name === '' && part.length === 1)
  ) {
    return { part: emptyList, header: [], firstRow: 0 };
  }
  if (filled.length === 0) throw badInput(`${name} is empty.`, 'Check that it was saved.');
  if (parts.length === 0) {
    const hint = filled[0]?.name ? `It has ${names(filled)}.` : 'Leave --sheet out.';
    throw badInput(`${name} has no sheet ${quoted(sheet ?? '')}.`, hint);
  }
  // A JSON object that is a row itself may hold lists too; those are then only its details.
  const [only, other] = layouts.some(({ part }) => part.name === '')
    ? layouts.filter(({ part }) => part.name === '')
    : layouts;
  if (!only) throw notFound(parts, { ...options, hint: options.hint + encodingAdvice(file) });
  if (!other) return only;
  throw badInput(
    `${name} holds several tables: ${names(layouts.map(({ part }) => part))}.`,
    'Choose one with --sheet NAME.',
  );
}

function findHeader(part: Part, shape: TableShape): HeaderPosition | null {
  const head = headOf(part).map(({ cells }) => cells);
  if (part.keys) {
    const fits = shape.isHeader(part.keys) || head.some((cells) => shape.isData?.(cells));
    return fits ? { part, header: part.keys, firstRow: 0 } : null;
  }
  const isData = (cells: string[]) => shape.isData?.(cells) ?? false;
  const found = head.findIndex((cells, index) => {
    const next = head[index + 1];
    const mayBeTitle = width(cells) === 1 && next && shape.isHeader(next) && !same(cells, next);
    return isData(cells) || (shape.isHeader(cells) && !mayBeTitle);
  });
  const header = head[found];
  if (header && !isData(header)) return { part, header, firstRow: found + 1 };

  const start = head.findIndex((cells) => isData(cells) || shape.mayBeData?.(cells));
  const first = head[start];
  if (!first) return null;
  // Above the first data row, the first row that is as wide is taken for a header with unknown
  // names. The rows between the two are bad rows.
  const top = head.slice(0, start).findIndex((above) => width(above) >= width(first));
  if (top >= 0 && width(first) > 1) return { part, header: head[top] ?? [], firstRow: top + 1 };
  return { part, header: top >= 0 ? (head[start - 1] ?? []) : [], firstRow: start };
}

function width(cells: string[]): number {
  return cells.filter(Boolean).length;
}

function headOf(part: Part): Row[] {
  return Array.from({ length: Math.min(part.length, HEAD_ROWS) }, (_, index) => part.row(index));
}

/** What to add to a hint about names that were not found, if they may have been misread. */
export function encodingAdvice({ encodingGuessed }: { encodingGuessed: boolean }): string {
  return encodingGuessed ? ' If letters look wrong, name the code page with --encoding.' : '';
}

function same(cells: string[], others: string[]): boolean {
  return cells.join() === others.join();
}

function notFound(parts: Part[], { name, wanted, hint }: TableOptions): PlaybillError {
  const [widest = []] = parts
    .flatMap((part) => (part.keys ? [part.keys] : headOf(part).map(({ cells }) => cells)))
    .map((cells) => cells.filter(Boolean))
    .sort((a, b) => b.length - a.length);
  const shown = widest.slice(0, 30).map((cell) => quoted(cell, 40));
  const found = `It has: ${shown.join(', ')}${widest.length > shown.length ? ', …' : ''}`;
  return badInput(`${name} does not have ${wanted}.`, hint, [found]);
}
