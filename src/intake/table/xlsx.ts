import { SaxesParser } from 'saxes';
import { PlaybillError } from '../../support/errors.js';
import { damaged, type Archive } from './archive.js';
import { LIMITS, tooLong, tooMany } from './limits.js';
import type { CellMark, Part, InputFile } from './part.js';
import { SpooledList, type Spool } from './spool.js';
import { textOf } from './text.js';
import { columnOfLetters, MergedCells } from './xlsx-merges.js';
import {
  applyPattern,
  kindOfFormat,
  patternOfFormat,
  showNumber,
  type NumberKind,
} from './xlsx-values.js';

type Attributes = Record<string, string | undefined>;

interface Visitor {
  /** Gets the whole XML first. */
  start?(xml: Spool): void;
  open?(tag: string, attributes: Attributes): void;
  /** `text` is what the element holds after its last child. */
  close?(tag: string, text: string): void;
}

/** Reads a workbook's sheets as streams, so that numbers stay text and memory stays flat. */
export class Workbook {
  private readonly strings = new SpooledList();
  private readonly styles: { kind: NumberKind; pattern: string | null }[] = [];
  private epoch: 1900 | 1904 = 1900;

  constructor(
    private readonly archive: Archive,
    private readonly file: InputFile,
  ) {}

  async read(): Promise<void> {
    try {
      const sheets = await this.listSheets();
      await this.readStyles();
      await this.readStrings();
      for (const { name, path } of sheets) await this.readSheet(path, this.file.newPart(name));
    } finally {
      this.strings.close();
    }
  }

  private async listSheets(): Promise<{ name: string; path: string }[]> {
    const paths = new Map<string | undefined, string>();
    await this.visit('xl/_rels/workbook.xml.rels', {
      open: (_, { Id, Target = '' }) =>
        paths.set(Id, Target.startsWith('/') ? Target.slice(1) : `xl/${Target}`),
    });
    const sheets: { name: string; path: string }[] = [];
    await this.visit('xl/workbook.xml', {
      open: (tag, attributes) => {
        const { name = '', state = 'visible', date1904 = '' } = attributes;
        if (tag === 'workbookPr' && /^(1|true)$/.test(date1904)) this.epoch = 1904;
        if (tag === 'sheet' && state === 'hidden') this.file.hiddenSheets.push(name);
        if (tag !== 'sheet' || state !== 'visible') return;
        const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
        sheets.push({ name, path: paths.get(id) ?? '' });
      },
    });
    return sheets;
  }

  private async readStyles(): Promise<void> {
    if (!this.archive.names.includes('xl/styles.xml')) return;
    const codes = new Map<number, string | undefined>();
    let inCellStyles = false;
    await this.visit('xl/styles.xml', {
      open: (tag, { numFmtId = '0', formatCode }) => {
        const id = Number(numFmtId);
        if (tag === 'numFmt' && !codes.has(id)) codes.set(id, formatCode);
        if (tag === 'cellXfs') inCellStyles = true;
        if (tag !== 'xf' || !inCellStyles) return;
        const code = codes.get(id);
        this.styles.push({ kind: kindOfFormat(id, code), pattern: patternOfFormat(id, code) });
      },
      close: (tag) => {
        if (tag === 'cellXfs') inCellStyles = false;
      },
    });
  }

  private async readStrings(): Promise<void> {
    const path = this.archive.names.find((name) => /^xl\/sharedStrings\.xml$/i.test(name));
    if (!path) return;
    const string = new RichText();
    await this.visit(path, {
      open: (tag) => string.open(tag),
      close: (tag, text) => {
        string.close(tag, text);
        if (tag === 'si') this.strings.push(string.take());
      },
    });
  }

  private async readSheet(path: string, part: Part): Promise<void> {
    part.isSheet = true;
    const inline = new RichText();
    let merged: MergedCells | undefined;
    let row = newRow(0, false);
    let cell = newCell(-1, '', 0);
    await this.visit(path, {
      start(xml) {
        merged = new MergedCells(xml);
      },
      open(tag, { r, t = 'n', s, hidden = '' }) {
        inline.open(tag);
        if (tag === 'row') {
          row = newRow(Number(r) || row.line + 1, /^(1|true)$/.test(hidden));
          cell.column = -1;
        } else if (tag === 'c') {
          cell = newCell(r ? columnOfLetters(r) : cell.column + 1, t, Number(s ?? 0));
        }
      },
      close: (tag, text) => {
        inline.close(tag, text);
        if (tag === 'v') cell.stored = text;
        if (tag === 'f') cell.formula = text;
        if (tag === 'c') this.put(row, cell, inline.take());
        if (tag !== 'row') return;
        merged?.fill(row);
        // Someone who filtered a sheet may believe that only the rows in view will be used.
        const flaw = row.hidden && row.cells.length > 0 ? HIDDEN_ROW : null;
        const marks = Object.keys(row.marks).length > 0 ? row.marks : undefined;
        part.add({ ...row, flaw, marks });
      },
    });
  }

  private put(row: ReturnType<typeof newRow>, cell: ReturnType<typeof newCell>, inline: string) {
    const { column, type, stored, formula } = cell;
    const { kind, pattern } = this.styles[cell.style] ?? { kind: 'plain', pattern: null };
    // A formula whose result is an empty text has a value all the same.
    const isUnsaved = formula !== null && !inline && !stored && !(type === 'str' && stored === '');
    const value = isUnsaved ? `=${formula}` : inline || this.valueOf(type, stored ?? '', kind);
    if (value === '') return;
    if (column >= LIMITS.columns) throw tooMany(this.file.name, 'columns');
    if (value.length > LIMITS.fieldLength) throw tooLong(this.file.name, row.line, 'field');
    while (row.cells.length < column) row.cells.push('');
    row.cells[column] = value;
    if (isUnsaved) {
      row.marks[column] = { isUnsaved };
    } else if (type === 'd' || (type === 'n' && (kind === 'day' || kind === 'time'))) {
      row.marks[column] = { isDate: true };
    } else if (type === 'n') {
      row.numeric.push(column);
      const shown = pattern && applyPattern(stored ?? '', pattern);
      if (shown && shown !== value) row.marks[column] = { shown };
    }
  }

  private valueOf(type: string, stored: string, kind: NumberKind): string {
    if (stored === '') return '';
    if (type === 's') {
      if (!(Number(stored) < this.strings.length)) throw damaged(this.file);
      return this.strings.at(Number(stored)).toString();
    }
    if (type === 'b') return String(stored === '1');
    return type === 'n' ? showNumber(stored.trim(), kind, this.epoch) : stored;
  }

  private async visit(path: string, visitor: Visitor): Promise<void> {
    const parser = new SaxesParser();
    const local = (name: string) => name.slice(name.indexOf(':') + 1);
    let text = '';
    parser.on('opentag', ({ name, attributes }) => {
      text = '';
      visitor.open?.(local(name), attributes);
    });
    const addText = (more: string) => {
      text += more;
    };
    parser.on('text', addText);
    parser.on('cdata', addText);
    parser.on('closetag', ({ name }) => visitor.close?.(local(name), text));
    const xml = await this.archive.unpack(path);
    try {
      visitor.start?.(xml);
      for await (const piece of textOf(xml, this.file, 'utf-8')) parser.write(piece);
      parser.close();
    } catch (error) {
      throw error instanceof PlaybillError ? error : damaged(this.file);
    } finally {
      xml.close();
    }
  }
}

function newRow(line: number, hidden: boolean) {
  const marks: Record<number, CellMark> = {};
  return { line, hidden, cells: [] as string[], numeric: [] as number[], marks };
}

function newCell(column: number, type: string, style: number) {
  return { column, type, style, stored: null as string | null, formula: null as string | null };
}

const HIDDEN_ROW = 'It is hidden or filtered out in the sheet. Show it or delete it.';

/** Gathers the runs of one string, without the phonetic guides that Japanese Excel adds. */
class RichText {
  private text = '';
  private inGuide = false;

  open(tag: string): void {
    if (tag === 'rPh') this.inGuide = true;
  }

  close(tag: string, text: string): void {
    if (tag === 'rPh') this.inGuide = false;
    if (tag === 't' && !this.inGuide) this.text += text;
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return text.replace(/_x([\dA-F]{4})_/g, (_, hex: string) =>
      String.fromCharCode(parseInt(hex, 16)),
    );
  }
}
