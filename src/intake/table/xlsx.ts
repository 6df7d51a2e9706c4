import { SaxesParser } from 'saxes';
import { PlaybillError } from '../../support/errors.js';
import { damaged, type Archive } from './archive.js';
import { LIMITS, tooLong, tooMany } from './limits.js';
import type { Part, InputFile } from './part.js';
import { SpooledList } from './spool.js';
import { textOf } from './text.js';
import { kindOfFormat, showNumber, type NumberKind } from './xlsx-values.js';

type Attributes = Record<string, string | undefined>;

interface Visitor {
  open?(tag: string, attributes: Attributes): void;
  /** `text` is what the element holds after its last child. */
  close?(tag: string, text: string): void;
}

/** Reads a workbook's sheets as streams, so that numbers stay text and memory stays flat. */
export class Workbook {
  private readonly strings = new SpooledList();
  private readonly kinds: NumberKind[] = [];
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
        if (tag === 'xf' && inCellStyles) this.kinds.push(kindOfFormat(id, codes.get(id)));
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
    const inline = new RichText();
    let row = { line: 0, cells: [] as string[], numeric: [] as number[], hidden: false };
    let cell = { column: -1, type: '', style: 0, stored: '' };
    await this.visit(path, {
      open(tag, { r, t = 'n', s, hidden = '' }) {
        inline.open(tag);
        if (tag === 'row') {
          const line = Number(r) || row.line + 1;
          row = { line, cells: [], numeric: [], hidden: /^(1|true)$/.test(hidden) };
          cell.column = -1;
        } else if (tag === 'c') {
          const column = r ? columnOfLetters(r) : cell.column + 1;
          cell = { column, type: t, style: Number(s ?? 0), stored: '' };
        }
      },
      close: (tag, text) => {
        inline.close(tag, text);
        if (tag === 'v') cell.stored = text;
        // Someone who filtered a sheet may believe that only the rows in view will be used.
        const flaw = row.hidden && row.cells.length > 0 ? HIDDEN_ROW : null;
        if (tag === 'row') part.add({ ...row, flaw });
        if (tag !== 'c') return;
        const kind = this.kinds[cell.style] ?? 'plain';
        const value = inline.take() || this.valueOf(cell.type, cell.stored, kind);
        if (value === '') return;
        if (cell.column >= LIMITS.columns) throw tooMany(this.file.name, 'columns');
        if (value.length > LIMITS.fieldLength) throw tooLong(this.file.name, row.line, 'field');
        while (row.cells.length < cell.column) row.cells.push('');
        row.cells[cell.column] = value;
        if (cell.type === 'n' && (kind === 'plain' || kind === 'percent')) {
          row.numeric.push(cell.column);
        }
      },
    });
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
      for await (const piece of textOf(xml, this.file, 'utf-8')) parser.write(piece);
      parser.close();
    } catch (error) {
      throw error instanceof PlaybillError ? error : damaged(this.file);
    } finally {
      xml.close();
    }
  }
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

/** "AB12" is in column 27, counting from 0. */
function columnOfLetters(reference: string): number {
  const letters = /^[A-Z]{1,3}/.exec(reference)?.[0] ?? 'A';
  return Buffer.from(letters).reduce((column, letter) => column * 26 + letter - 64, 0) - 1;
}
