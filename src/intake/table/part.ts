import { setImmediate } from 'node:timers/promises';
import { interrupted } from '../../support/errors.js';
import { HEAD_ROWS, LIMITS, tooLarge, tooLong, tooMany } from './limits.js';
import { SpooledList } from './spool.js';

/** What a workbook knows of a cell, besides its value. */
export interface CellMark {
  /** A number as its format shows it, where that differs: "INV-0007" for 7. */
  shown?: string;
  isDate?: true;
  /** A formula that was never worked out. The cell holds the formula. */
  isUnsaved?: true;
  /** It is merged with the cell above, whose value it holds. */
  isMerged?: true;
}

export const UNSAVED_FORMULA =
  'It is a formula with no saved value. Open the workbook in a spreadsheet and save it again.';

export interface Row {
  /** Where it starts in the file, as an editor or a spreadsheet numbers it. */
  line: number;
  /** As written, less the space around them. A missing cell is "". */
  cells: string[];
  /** The cells that the file itself types as numbers. Their decimal mark is always a point. */
  numeric: number[];
  /** Why the row cannot be trusted as a whole, such as more cells than there are columns. */
  flaw: string | null;
  /** How many cells the file itself has for it, empty ones included. */
  width: number;
  /** By column. Only a workbook has them. */
  marks?: Record<number, CellMark> | undefined;
}

type StoredRow = [
  line: number,
  cells: string[],
  numeric: number[],
  flaw: string | null,
  marks?: Row['marks'],
];

/** A database's console and Markdown draw a line under the header. */
const BLANK_OR_RULE = /^$|^[:+]?[-=]{3}[-=+]*:?$/;

/** The rows of one file, sheet or JSON list, without the blank ones. */
export class Part {
  /** The column names, where the format keeps them apart from the rows. */
  keys: string[] | null = null;
  delimiter: string | null = null;
  isSheet = false;
  private readonly rows = new SpooledList();

  constructor(
    readonly name: string,
    private readonly file: InputFile,
  ) {}

  get length(): number {
    return this.rows.length;
  }

  add({
    line,
    cells,
    numeric = [],
    flaw = null,
    marks,
  }: Pick<Row, 'line' | 'cells'> & Partial<Row>) {
    const { name } = this.file;
    if (cells.some(({ length }) => length > LIMITS.fieldLength)) throw tooLong(name, line, 'field');
    const length = cells.reduce((sum, cell) => sum + cell.length, 0);
    if (length > LIMITS.rowLength) throw tooLong(name, line, 'row');
    const tidied = cells.map(tidy);
    if (!flaw && tidied.every((cell) => BLANK_OR_RULE.test(cell))) return;
    if (tidied.findLastIndex(Boolean) >= LIMITS.columns) throw tooMany(name, 'columns');
    this.file.countRow(length);
    const stored: StoredRow = [line, tidied.slice(0, LIMITS.columns), numeric, flaw];
    if (marks) stored.push(marks);
    this.rows.push(JSON.stringify(stored));
  }

  row(index: number): Row {
    const [line, cells, numeric, flaw, marks] = JSON.parse(
      this.rows.at(index).toString(),
    ) as StoredRow;
    return { line, cells, numeric, flaw, width: cells.length, marks };
  }

  close(): void {
    this.rows.close();
  }
}

/** `="007"` is how an export keeps a spreadsheet from taking text for a number. */
function tidy(cell: string): string {
  const text = cell.replace(/[\u200b\u200e\u200f\u2060\ufeff]/g, '').trim();
  return /^="[^"]*"$/.test(text) ? text.slice(2, -1).trim() : text;
}

/** One file being read: the parts found in it so far, and the limits that they share. */
export class InputFile {
  readonly parts: Part[] = [];
  /** The text was in no Unicode encoding, and none was named. */
  encodingGuessed = false;
  /** The names of the sheets that a workbook hides. They are not read. */
  readonly hiddenSheets: string[] = [];
  private rows = 0;
  private characters = 0;

  constructor(
    readonly name: string,
    private readonly signal: AbortSignal,
    readonly isHeader: (cells: readonly string[]) => boolean,
  ) {}

  newPart(name = ''): Part {
    if (this.parts.length >= LIMITS.parts) throw tooMany(this.name, 'parts');
    const part = new Part(name, this);
    this.parts.push(part);
    return part;
  }

  discard(part: Part): void {
    this.parts.splice(this.parts.indexOf(part), 1);
    part.close();
  }

  countRow(characters: number): void {
    if (++this.rows > LIMITS.rows + HEAD_ROWS) throw tooMany(this.name, 'rows');
    this.characters += characters;
    if (this.characters > LIMITS.bytes) throw tooLarge(`Unpacked, ${this.name}`);
  }

  /** Lets Ctrl-C through between two stretches of work. */
  async checkForInterrupt(): Promise<void> {
    await setImmediate();
    if (this.signal.aborted) throw interrupted();
  }
}
