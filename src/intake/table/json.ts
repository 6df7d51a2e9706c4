import { Tokenizer, TokenParser, TokenType, type ParsedElementInfo } from '@streamparser/json';
import { badInput, PlaybillError } from '../../support/errors.js';
import { parseJson } from '../../support/json.js';
import { LIMITS, tooLong, tooMany } from './limits.js';
import type { Part, InputFile } from './part.js';

const DEEPEST_NESTING = 64;

/** A number as it was written: a float would lose the digits of a long id. */
class ExactNumber {
  constructor(readonly text: string) {}
}

class ExactTokenizer extends Tokenizer {
  protected override parseNumber(text: string): number {
    return new ExactNumber(text) as unknown as number;
  }
}

/** Reads JSON Lines, a list, or an object that holds lists. Nested keys become `notes.state`. */
export function readJson(
  text: AsyncIterable<string>,
  head: string,
  file: InputFile,
  partName: string,
): Promise<void> {
  const [first = '', second = ''] = head.split('\n').filter((line) => line.trim() !== '');
  // The first line may be the broken one. It must only not leave a list or an object open.
  const standsAlone =
    parseJson(first.replace(/,\s*$/, '')) !== undefined || /^\s*\{.*[^[{,:\s]\s*$/.test(first);
  const isLines = standsAlone && /^\s*[[{]/.test(second);
  return (isLines ? readLines : readDocument)(text, file, partName);
}

async function readLines(text: AsyncIterable<string>, file: InputFile, partName: string) {
  const rows = new JsonRows(file, partName);
  let line = 1;
  let pending = '';
  const finishLine = () => {
    if (pending.trim() !== '') {
      const value = parseExactly(pending.trimEnd().replace(/,$/, ''));
      if (value !== undefined) rows.add(line, value);
      else rows.part.add({ line, cells: [], flaw: 'It is not valid JSON.' });
    }
    pending = '';
    line++;
  };
  for await (const piece of piecesOf(text)) {
    pending += piece;
    if (pending.length > LIMITS.rowLength) throw tooLong(file.name, line, 'row');
    if (piece.endsWith('\n')) finishLine();
  }
  finishLine();
}

function parseExactly(text: string): unknown {
  if (parseJson(text) === undefined) return undefined;
  let parsed: unknown;
  const tokenizer = new ExactTokenizer();
  const parser = new TokenParser({ paths: ['$'] });
  tokenizer.onToken = (token) => parser.write(token);
  parser.onValue = ({ value }) => {
    parsed = value;
  };
  tokenizer.write(`${text} `);
  return parsed;
}

async function readDocument(text: AsyncIterable<string>, file: InputFile, partName: string) {
  const lists = new Map<string, JsonRows>();
  const rowsOf = (key: string) => {
    const name = [partName, key].filter(Boolean).join('/');
    const rows = lists.get(key) ?? new JsonRows(file, name);
    lists.set(key, rows);
    return rows;
  };
  const invalid = (what: string) =>
    badInput(`${file.name} ${what}.`, 'Fix it there, or export the file again.');
  const at = { line: 1, depth: 0, sinceRow: 0, startLines: [1] };
  const tokenizer = new ExactTokenizer({ separator: '' });
  const parser = new TokenParser({ separator: '' });
  tokenizer.onToken = (info) => {
    const { token } = info;
    if (token === TokenType.SEPARATOR) return;
    if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) at.depth--;
    else at.startLines[at.depth] = at.line;
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) at.depth++;
    if (at.depth > DEEPEST_NESTING) throw invalid(`is nested too deeply at line ${at.line}`);
    parser.write(info);
    if (at.depth === 0) parser.write({ token: TokenType.SEPARATOR, value: '' });
  };
  parser.onValue = ({ key, value, parent, stack }: ParsedElementInfo) => {
    const depth = stack.length;
    // What lies inside a row waits for the row to end. This is most values, so it is asked first.
    if (stack.some((level) => typeof level.key === 'number')) return;
    // A list holds rows if only objects lead to it: `orders`, or `data.orders`.
    const path = [...stack.slice(1).map((level) => level.key), ...(depth > 0 ? [key] : [])];
    const listPath = Array.isArray(parent) ? path.slice(0, -1) : path;
    if (!listPath.every((name) => typeof name === 'string')) return;
    const name = listPath.join('.');
    if (!Array.isArray(parent) && Array.isArray(value)) {
      // An empty list is a table with no rows, and not a mistake.
      if (depth < 3 && !lists.has(name)) rowsOf(name).part.keys = [];
      return;
    }
    if (!Array.isArray(parent) && depth > 0) return;
    if (depth === 0) rowsOf(name).addRow(at.startLines[0] ?? 1, value);
    else rowsOf(name).add(at.startLines[depth] ?? 1, value);
    // A row that was stored need not stay in memory until its list ends.
    if (Array.isArray(parent)) parent.pop();
    at.sinceRow = 0;
  };
  for await (const piece of piecesOf(text)) {
    at.sinceRow += piece.length;
    if (at.sinceRow > 2 * LIMITS.rowLength) {
      throw tooLong(file.name, at.line, 'row');
    }
    try {
      tokenizer.write(piece);
    } catch (error) {
      throw error instanceof PlaybillError
        ? error
        : invalid(`is not valid JSON at line ${at.line}`);
    }
    if (piece.endsWith('\n')) at.line++;
  }
  if (at.depth > 0) throw invalid(`ends at line ${at.line}, in the middle of its JSON`);
  nameColumns(lists, file);
}

/** Query tools write `{"columns": ["id", "time"], "rows": [[…], […]]}`. */
function nameColumns(lists: Map<string, JsonRows>, file: InputFile): void {
  for (const [name, { part }] of lists) {
    const prefix = /^(.*\.|)(?:columns|headers?|fields)$/.exec(name)?.[1];
    const rows = lists.get(`${prefix}rows`)?.part ?? lists.get(`${prefix}data`)?.part;
    if (prefix === undefined || !rows?.length || rows.keys || part.keys) continue;
    if (rows.row(0).width !== part.length) continue;
    rows.keys = Array.from({ length: part.length }, (_, index) => part.row(index).cells[0] ?? '');
    file.discard(part);
  }
}

/** Pieces of text, none of which runs past the end of a line. */
async function* piecesOf(text: AsyncIterable<string>): AsyncGenerator<string> {
  for await (const chunk of text) yield* chunk.split(/(?<=\n)/);
}

/** Lays JSON values out as rows. Each new key adds a column. */
class JsonRows {
  readonly part: Part;
  private readonly columns = new Map<string, number>();

  constructor(
    private readonly file: InputFile,
    name: string,
  ) {
    this.part = file.newPart(name);
  }

  /** Adds a row, or the rows of a page. */
  add(line: number, value: unknown): void {
    const page = rowsOfPage(value);
    if (page) for (const row of page) this.addRow(line, row);
    else this.addRow(line, nodeOf(value));
  }

  addRow(line: number, value: unknown): void {
    const cells: string[] = [];
    const numeric: number[] = [];
    let flaw: string | null = null;
    const put = (column: number, scalar: unknown) => {
      while (cells.length < column) cells.push('');
      if (scalar instanceof ExactNumber) numeric.push(column);
      cells[column] = scalar instanceof ExactNumber ? scalar.text : textOfScalar(scalar);
    };
    const flatten = (inner: unknown, path: string[]) => {
      if (!isNested(inner)) put(this.columnOf(path.join('.')), inner);
      else if (path.length > DEEPEST_NESTING) flaw = 'It is nested too deeply.';
      else for (const [key, member] of Object.entries(inner)) flatten(member, [...path, key]);
    };
    if (Array.isArray(value)) value.forEach((cell, column) => put(column, cell));
    else if (isNested(value)) flatten(value, []);
    else put(0, value);
    // Unlike a blank line, this is most likely a record whose values went missing on the way.
    if (isNested(value) && !Array.isArray(value) && cells.length > 0 && !cells.some(Boolean))
      flaw = 'All its values are empty.';
    this.part.add({ line, cells, numeric, flaw });
  }

  private columnOf(key: string): number {
    const known = this.columns.get(key);
    if (known !== undefined) return known;
    if (this.columns.size >= LIMITS.columns) throw tooMany(this.file.name, 'columns');
    this.columns.set(key, this.columns.size);
    this.part.keys ??= [];
    this.part.keys.push(key.trim());
    return this.part.keys.length - 1;
  }
}

/** GraphQL wraps each row of a list in `{"node": …}`, perhaps with a cursor. */
function nodeOf(value: unknown): unknown {
  if (!isNested(value) || !('node' in value)) return value;
  return Object.keys(value).every((key) => /^(node|cursor)$/.test(key)) ? value.node : value;
}

const PAGING_KEYS =
  /^(object|entity|kind|url|links|meta|ok|success|status|count|limit|offset)$|pag(e|in)|next|prev|more|cursor|^total.?(count|results|items)?$/i;

/** The rows of one page of an API's reply: a list of objects, alone or beside paging details. */
function rowsOfPage(value: unknown): unknown[] | null {
  const isRecord = (inner: unknown) => isNested(inner) && !Array.isArray(inner);
  if (Array.isArray(value)) return value.length > 0 && value.every(isRecord) ? value : null;
  if (!isNested(value)) return null;
  const members: [string, unknown][] = Object.entries(value);
  const list = members.find(([key, inner]) => Array.isArray(inner) && !PAGING_KEYS.test(key));
  const isPage = list && members.every((member) => member === list || PAGING_KEYS.test(member[0]));
  return isPage ? (list[1] as unknown[]) : null;
}

function isNested(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !(value instanceof ExactNumber);
}

function textOfScalar(value: unknown): string {
  return typeof value === 'string' || typeof value === 'boolean' ? String(value) : '';
}
