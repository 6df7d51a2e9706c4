import { pipeline } from 'node:stream/promises';
import { CsvError, Parser, type Options } from 'csv-parse';
import { badInput } from '../../support/errors.js';
import { LIMITS, tooLong } from './limits.js';
import type { InputFile } from './part.js';

/** In the order that settles a tie: a comma is the likeliest to be part of a value. */
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_LINES = 200;
const EXCEL_DECLARATION = /^"?sep=([^\n"])"?[,;\t]*(?=\n)/i;

const DIALECT: Options = {
  record_delimiter: '\n',
  relax_column_count: true,
  relax_quotes: true,
  ltrim: true,
  // Counted in bytes, of which a character takes up to three.
  max_record_size: 3 * LIMITS.rowLength,
};

/** Reads CSV, TSV or a plain list. `head` is how the text begins. */
export async function readDelimited(
  text: AsyncIterable<string>,
  head: string,
  file: InputFile,
  partName: string,
): Promise<void> {
  const declared = EXCEL_DECLARATION.exec(head)?.[1];
  const delimiter = declared ?? (await detectDelimiter(head, file));
  const part = file.newPart(partName);
  part.delimiter = delimiter;
  let line = 1;
  try {
    await eachRecord(text, { delimiter }, (cells) => {
      const breaks = cells.reduce((sum, cell) => sum + countBreaks(cell), 0);
      // The parser leaves the quotes on a field that goes on after its closing one.
      const runsOn = breaks > 0 && cells.some((cell) => /^"[^"]*\n[^]*"\s*\S/.test(cell));
      const flaw = runsOn ? `A stray quotation mark joins it with line ${line + breaks}.` : null;
      if (line > 1 || !declared) part.add({ line, cells: cells.map(unquoted), flaw });
      line += 1 + breaks;
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (error.code === 'CSV_MAX_RECORD_SIZE') throw tooLong(file.name, line, 'row');
    throw badInput(
      `A quotation mark on line ${line} of ${file.name} is never closed.`,
      'Close or remove it. If the file was cut short, download it again.',
    );
  }
}

async function eachRecord(
  text: AsyncIterable<string> | string[],
  options: Options,
  take: (cells: string[]) => void,
): Promise<void> {
  const parser = new Parser({ ...DIALECT, ...options });
  // Records are taken as they are made, so none is lost before an error. `on_record` would do the
  // same, but it builds a page of statistics for each one.
  const end = parser.push.bind(parser, null);
  parser.push = (cells: string[] | null) => {
    if (cells === null) return end();
    try {
      if (!parser.destroyed) take(cells);
    } catch (error) {
      parser.destroy(error as Error);
    }
    return true;
  };
  await pipeline(text, parser.resume());
}

/** The delimiter that brings out a header, or else splits the most rows into as many cells. */
async function detectDelimiter(head: string, file: InputFile): Promise<string> {
  const start = head.split('\n', SAMPLE_LINES).join('\n');
  let best = { delimiter: ',', score: 0 };
  for (const delimiter of DELIMITERS.filter((candidate) => start.includes(candidate))) {
    const sample: string[][] = [];
    await eachRecord([start], { delimiter }, (cells) => {
      if (cells.length > 1 && cells.some(Boolean)) sample.push(cells);
      // The sample may well end inside a quoted field.
    }).catch(() => undefined);
    const rowsByWidth = new Map<number, number>();
    for (const { length } of sample) rowsByWidth.set(length, (rowsByWidth.get(length) ?? 0) + 1);
    const header = sample.find((cells) => file.isHeader(cells.map((cell) => cell.trim())));
    const underHeader = header ? (rowsByWidth.get(header.length) ?? 0) : 0;
    const score = Math.max(0, ...rowsByWidth.values()) + underHeader * SAMPLE_LINES;
    if (score > best.score) best = { delimiter, score };
  }
  return best.delimiter;
}

/** Space between a closing quote and the delimiter makes the parser keep the quotes. */
function unquoted(cell: string): string {
  return cell.startsWith('"') && /"\s+$/.test(cell) ? cell.trimEnd().slice(1, -1) : cell;
}

function countBreaks(cell: string): number {
  return cell.includes('\n') ? cell.split('\n').length - 1 : 0;
}
