import { isObject, parseJson, type Json } from '../../support/json.js';
import { looksGenuine, parseBareId, type Ref } from '../ref.js';

const BULLET = /^(?:[-*+•◦▪·]|\d{1,4}[.)])\s+(?:\[[ x]\]\s+)?/i;
const LOG_FIELD = /^(level|levelname|severity|logger|msg|message|textPayload)$/i;
const LOG_LEVEL = /^(trace|debug|info|warn|warning|error)$/i;
/** A line under a table's header, or the count that a database prints after its rows. */
const TABLE_TRIM = /^(?:[-+|:= ]+|\(\d+ rows?\)|\d+ rows? in set.*)$/;
/** A comment without an id, a Markdown fence, Excel's note of the delimiter, or empty cells. */
const FILLER = /^(?:#(?!\s*[,;|\t]|.*(?:\d{4}\D{0,3}\d{4}|[\w-]{20}))|```\w*$|sep=.$|[,;"\s]+$)/;
const QUOTED_CELL = /(?<=^|[,;\t])"(?:[^"]|""){0,1000}"(?=[,;\t]|$)/gm;
/** What parts the columns of a table that was laid out with spaces. */
const ALIGNED = / {2,}/g;
const ID_HEADING = /^"?(?:[a-z]+[ _]?){0,2}?(?:token|order|id|number)s?"?:?$/i;

/** The ids of a text that has nothing else, apart from bullets and separators. */
export function parseIdLines(text: string): Ref[] | null {
  const single = parseBareId(text);
  if (single) return [single];
  const refs: Ref[] = [];
  for (const [written] of text.matchAll(/\S[^\r\n]*/g)) {
    if (FILLER.test(written.trimEnd())) continue;
    const line = written.replace(BULLET, '');
    const words = parseBareId(line) ? [line] : line.split(/[\s,;]+/).filter(Boolean);
    for (const word of words) {
      const ref = parseBareId(word);
      if (!ref || !looksGenuine(ref)) return null;
      refs.push(ref);
    }
  }
  return refs.length > 0 ? refs : null;
}

/** The records of a JSON list or the rows of a table, if each holds an id as a value of its own. */
export function recordsOf(text: string): string[] | null {
  const lines = linesOf(text);
  if (!/^[[{]/.test(lines[0] ?? '')) {
    const rows = linesOf(text.replace(QUOTED_CELL, (cell) => cell.replace(/[\r\n]/g, ' ')));
    return rowsOf(rows.filter((line) => !TABLE_TRIM.test(line)));
  }
  const whole = parseJson(lines.join('\n'));
  const items = whole === undefined ? jsonLines(lines) : itemsOf(whole);
  if (!items?.every(isRecord)) return null;
  try {
    return items.map((item) => JSON.stringify(item));
  } catch {
    // Nested too deeply to be anyone's list.
    return null;
  }
}

function linesOf(text: string): string[] {
  const lines = text.split(/[\r\n]+/).map((line) => line.trim());
  return lines.filter((line) => line !== '' && !FILLER.test(line));
}

function jsonLines(lines: string[]): Json[] | null {
  const items: Json[] = [];
  for (const line of lines) {
    const item = parseJson(line);
    if (item === undefined) return null;
    items.push(item);
  }
  return items;
}

/** An object that says more than its list, such as a library's event, only mentions purchases. */
function itemsOf(whole: Json): Json[] | null {
  if (!isObject(whole)) return Array.isArray(whole) ? whole : null;
  const members = Object.values(whole);
  const lists = members.filter((member) => Array.isArray(member));
  const saysMore = members.some((member) => typeof member === 'string');
  return lists.length === 1 && !saysMore ? (lists[0] ?? null) : null;
}

function isRecord(item: Json): boolean {
  if (!isObject(item)) return isId(item);
  return Object.values(item).some(isId) && !Object.keys(item).some((key) => LOG_FIELD.test(key));
}

function rowsOf(lines: string[]): string[] | null {
  const [first = ''] = lines;
  const delimiter = ['\t', '|', ';', ','].find((mark) => first.includes(mark)) ?? ALIGNED;
  const cellsOf = (line: string) =>
    line
      .replace(/"[^"]{0,1000}"/g, (cell) => cell.replaceAll(delimiter, ' '))
      .split(delimiter)
      .map((cell) => cell.trim());
  const head = cellsOf(first);
  const hasHeader = !head.some(isId);
  const isNamed = head.some((cell) => cell.length < 40 && ID_HEADING.test(cell));
  // People put a space after a comma, and programs do not.
  if (!isNamed && (delimiter === ALIGNED || /[,;] /.test(first))) return null;
  const rows = lines.slice(hasHeader ? 1 : 0);
  const isRow = (line: string) => {
    const cells = cellsOf(line);
    return (
      cells.length <= head.length && cells.some(isId) && !cells.some((cell) => LOG_LEVEL.test(cell))
    );
  };
  return rows.length > 0 && rows.every(isRow) ? rows : null;
}

function isId(value: Json): boolean {
  const ref = typeof value === 'string' && value.length > 12 ? parseBareId(value) : null;
  return ref !== null && looksGenuine(ref);
}
