import type { Readable } from 'node:stream';
import { count, listOf, quoted } from '../../support/words.js';
import { choosePart } from './choose-part.js';
import type { Placement, TableShape } from './header.js';
import { InputFile, type Row } from './part.js';
import { copyInput, readParts } from './read-parts.js';
import { ShiftedRows } from './shifted.js';

export { encodingAdvice } from './choose-part.js';
export type { TableShape } from './header.js';
export type { Row } from './part.js';

const SAMPLE_ROWS = 200;
const LATER_PAGES = 'the later pages that the file says there are';
const STRAY = 'It stands above the header, but may be a row. Move it below, or delete it.';

interface TableOptions extends TableShape {
  /** What messages call the file. */
  name: string;
  signal: AbortSignal;
  /** Which sheet, file in a zip, or list in a JSON object. Needed only if several would do. */
  sheet?: string | undefined;
  /** For text with no byte-order mark. Default: UTF-8 or UTF-16, or else Windows-1252. */
  encoding?: string | undefined;
}

/** A file that was read once, whole, and whose rows can now be read in any order. */
export class Table {
  /** Empty if the file has none. */
  readonly header: string[];
  readonly rowCount: number;
  /** Letters outside ASCII may be wrong: the code page was not named and cannot be told. */
  readonly encodingGuessed: boolean;
  readonly name: string;
  /** `null` for a workbook and for JSON. */
  readonly delimiter: string | null;
  /** The sheet, the file in a zip or the JSON list that the rows are in, or "". */
  readonly sheet: string;
  /** What the file holds besides these rows, in words: "2 lines above the header". */
  readonly passedOver: string[];
  /** The text of the titles above the header, or of the JSON object around the list. */
  readonly caption: string;
  readonly isWorkbook: boolean;
  private readonly shifted: ShiftedRows;

  constructor(
    file: InputFile,
    private readonly layout: Placement,
    shape: TableShape,
  ) {
    const { part, header, firstRow, strays } = layout;
    this.name = file.name;
    this.encodingGuessed = file.encodingGuessed;
    this.header = header;
    this.delimiter = part.delimiter;
    this.sheet = part.name;
    this.rowCount = strays.length + part.length - firstRow;
    this.caption = captionOf(file, layout);
    this.passedOver = describeRest(file, layout);
    if (/\bhas_?more: true/i.test(this.caption)) this.passedOver.push(LATER_PAGES);
    this.isWorkbook = part.isSheet;
    // A purchase's id is known by its form in any column, so a shift cannot pass unseen there.
    const canShift = part.delimiter !== null && !shape.idsIn;
    const length = canShift ? Math.min(part.length - firstRow, SAMPLE_ROWS) : 0;
    const sample = Array.from({ length }, (_, index) => part.row(firstRow + index));
    this.shifted = new ShiftedRows(header, sample, part.delimiter);
  }

  /** `null` where the header stands again, as in two files joined into one. */
  row(index: number): Row | null {
    const { header, layout } = this;
    const stray = layout.strays[index];
    const row = layout.part.row(stray ?? layout.firstRow + index - layout.strays.length);
    if (stray !== undefined && header.length > 0) row.flaw ??= STRAY;
    const { cells } = row;
    if (header.length > 0 && header.every((name, column) => name === cells[column])) return null;
    if (header.length > 0) row.flaw ??= this.shifted.flawOf(row, index === this.rowCount - 1);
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
  let chosen: Placement | undefined;
  try {
    await readParts(await copyInput(source, name, signal), file, encoding);
    chosen = choosePart(file, options, options.sheet);
    return new Table(file, chosen, options);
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

function captionOf(file: InputFile, { part, header, firstRow }: Placement): string {
  const wrapper = file.parts.find((other) => other !== part && other.keys && other.name === '');
  if (wrapper?.length === 1) {
    const { cells } = wrapper.row(0);
    return cells.map((cell, column) => `${wrapper.keys?.[column] ?? ''}: ${cell}`).join('\n');
  }
  const length = Math.max(0, firstRow - (header.length > 0 ? 1 : 0));
  return Array.from({ length }, (_, index) => part.row(index).cells.join(' ').trim()).join('\n');
}

function describeRest(file: InputFile, { part, header, titles }: Placement): string[] {
  const others = file.parts.filter((other) => other !== part && other.name && other.length > 0);
  const named = others.map(({ name, length }) => `${quoted(name)} (${count(length, 'row')})`);
  const hidden = file.hiddenSheets.map((name) => `${quoted(name)} (hidden)`);
  const rest = [...named, ...hidden];
  const noun = `${others[0]?.keys ? 'list' : 'sheet'}${rest.length > 1 ? 's' : ''}`;
  return [
    titles > 0 && `${count(titles, 'line')} above the ${header.length > 0 ? 'header' : 'list'}`,
    rest.length > 0 && `the ${noun} ${listOf(rest)}`,
  ].filter((text) => text !== false);
}
