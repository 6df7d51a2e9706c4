import { createReadStream, statSync } from 'node:fs';
import { addAbortSignal, type Readable } from 'node:stream';
import { badInput, interrupted } from '../../support/errors.js';
import { fileError } from '../read-input.js';
import { HEAD_ROWS, LIMITS, tooLarge, tooMany } from './limits.js';
import type { InputFile } from './part.js';
import { Spool } from './spool.js';
import { textOf } from './text.js';

const SAVE_AS = 'Save it as .xlsx or CSV.';
const OTHER_FORMATS: [start: RegExp, what: string][] = [
  [/^\xd0\xcf.\xe0\xa1\xb1/, 'an old .xls workbook, or one protected by a password'],
  [/^%PDF-/, 'a PDF'],
  [/^\{\\rtf/, 'a rich-text document'],
  [/^(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)/i, 'a web page or XML'],
];
const STARTS_AS_JSON = /^\s*(\{\s*["}]|\[\s*[[{"\]])/;

/** A private copy, so that what is run is what was checked, whatever happens to the file. */
export async function copyInput(source: string | Readable, name: string, signal: AbortSignal) {
  const copy = new Spool();
  try {
    if (typeof source === 'string' && statSync(source).size > LIMITS.bytes) throw tooLarge(name);
    const stream = typeof source === 'string' ? createReadStream(source) : source;
    for await (const chunk of addAbortSignal(signal, stream) as AsyncIterable<Buffer>) {
      copy.append(chunk);
      if (copy.size > LIMITS.bytes) throw tooLarge(name);
    }
    return copy;
  } catch (error) {
    copy.close();
    throw signal.aborted ? interrupted() : fileError(error, name);
  }
}

/** Finds the format from the content, never the name, and adds its parts to `file`. */
export async function readParts(
  bytes: Spool,
  file: InputFile,
  encoding: string | undefined,
  entryName: string | null = null,
): Promise<void> {
  try {
    const start = bytes.read(0, 100).toString('latin1');
    const other = OTHER_FORMATS.find(([sign]) => sign.test(start))?.[1];
    if (other) throw badInput(`${file.name} is ${other}.`, SAVE_AS);
    if (start.startsWith('PK\x03\x04') || start.startsWith('PK\x05\x06')) {
      await readZip(bytes, file, encoding, entryName !== null);
    } else if (start.startsWith('\x1f\x8b') && entryName === null) {
      const { gunzip } = await import('./archive.js');
      await readParts(await gunzip(bytes, file), file, encoding, '');
    } else {
      await readText(bytes, file, encoding, entryName ?? '');
    }
  } finally {
    bytes.close();
  }
}

async function readZip(
  bytes: Spool,
  file: InputFile,
  encoding: string | undefined,
  isNested: boolean,
): Promise<void> {
  const { Archive } = await import('./archive.js');
  const archive = new Archive(bytes, file);
  if (archive.names.includes('xl/workbook.xml')) {
    const { Workbook } = await import('./xlsx.js');
    return new Workbook(archive, file).read();
  }
  const tables = archive.names.filter(
    (name) => /\.(csv|tsv|txt|json|jsonl|ndjson|xlsx)$/i.test(name) && !/(^|\/)\._/.test(name),
  );
  if (tables.length === 0 || isNested) {
    throw badInput(`${file.name} holds no CSV, JSON or Excel table.`, SAVE_AS);
  }
  for (const name of tables) await readParts(await archive.unpack(name), file, encoding, name);
}

async function readText(
  bytes: Spool,
  file: InputFile,
  encoding: string | undefined,
  partName: string,
): Promise<void> {
  const pieces = textOf(bytes, file, encoding);
  const first = await pieces.next();
  const start = withoutFences(first.done ? '' : first.value);
  if (start.split('\0', 4).length > 3) throw badInput(`${file.name} is not a text file.`, SAVE_AS);
  const uncommented = start.replace(/^[ \t]*(\/\/|#).*(?=\n)/gm, '');
  const isJson = STARTS_AS_JSON.test(uncommented);
  const head = isJson ? uncommented : start;
  // Counting is far quicker than parsing. Only indented JSON takes many lines for a row.
  if (!(isJson && /^\s*[[{]\s*\n/.test(head)) && hasTooManyLines(bytes))
    throw tooMany(file.name, 'rows');
  async function* text() {
    yield head;
    for await (const piece of pieces) yield withoutFences(piece);
  }
  const read = isJson
    ? (await import('./json.js')).readJson
    : (await import('./delimited.js')).readDelimited;
  await read(text(), head, file, partName);
}

function hasTooManyLines(bytes: Spool): boolean {
  let lines = 0;
  for (const chunk of bytes.chunks()) {
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
    if (lines > LIMITS.rows + HEAD_ROWS) return true;
  }
  return false;
}

/** Text copied from a chat or a ticket comes between lines of backticks. */
function withoutFences(text: string): string {
  return text.replace(/^```[a-z]{0,9}$/gm, '');
}
