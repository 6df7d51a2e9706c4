import { pipeline } from 'node:stream/promises';
import { CsvError, parse, type Options } from 'csv-parse';
import { badInput } from '../../support/errors.js';
import { LIMITS, tooLong } from './limits.js';
import type { Reading } from './part.js';

/** In the order that settles a tie: a comma is the likeliest to be part of a value. */
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_ROWS = 200;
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
  reading: Reading,
  partName: string,
): Promise<void> {
  const declared = EXCEL_DECLARATION.exec(head)?.[1];
  const delimiter = declared ?? (await detectDelimiter(head));
  const part = reading.newPart(partName);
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
    if (error.code === 'CSV_MAX_RECORD_SIZE') throw tooLong(reading.name, line, 'row');
    throw badInput(
      `A quotation mark on line ${line} of ${reading.name} is never closed.`,
      'Close or remove it. If the file was cut short, download it again.',
    );
  }
}

async function eachRecord(
  text: AsyncIterable<string> | string[],
  options: Options,
  take: (cells: string[]) => void,
): Promise<void> {
  const parser = parse({
    ...DIALECT,
    ...options,
    on_record(cells: string[]) {
      take(cells);
      return null;
    },
  });
  await pipeline(text, parser.resume());
}

/** The delimiter that splits the most rows into the same number of cells. */
async function detectDelimiter(head: string): Promise<string> {
  let best = { delimiter: ',', rows: 0 };
  for (const delimiter of DELIMITERS.filter((candidate) => head.includes(candidate))) {
    const rowsByWidth = new Map<number, number>();
    let seen = 0;
    await eachRecord([head], { delimiter }, (cells) => {
      if (cells.length < 2 || !cells.some(Boolean) || ++seen > SAMPLE_ROWS) return;
      rowsByWidth.set(cells.length, (rowsByWidth.get(cells.length) ?? 0) + 1);
      // The sample may well end inside a quoted field.
    }).catch(() => undefined);
    const rows = Math.max(0, ...rowsByWidth.values());
    if (rows > best.rows) best = { delimiter, rows };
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
