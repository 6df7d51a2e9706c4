import { stringify } from 'csv-stringify/sync';
import { isObject, type Json } from '../../support/json.js';
import { printable } from './printable.js';

export function csvLine(cells: readonly string[]): string {
  return stringify([cells.map(escapeFormula)]);
}

export function csvRow(result: Json, paths: readonly string[]): string {
  return csvLine(paths.map((path) => valueAt(result, path.split('.'))));
}

/** A leading apostrophe stops a spreadsheet from running the cell. Plain numbers need none. */
function escapeFormula(cell: string): string {
  const text = printable(cell);
  return /^\s*[=+\-@＝＋－＠]/.test(text) && !/^-\d+(\.\d+)?$/.test(text) ? `'${text}` : text;
}

function valueAt(value: Json | undefined, path: string[]): string {
  if (Array.isArray(value)) return value.map((item) => valueAt(item, path)).join('; ');
  const [key, ...rest] = path;
  if (key !== undefined) return isObject(value) ? valueAt(value[key], rest) : '';
  return isObject(value) ? JSON.stringify(value) : String(value ?? '');
}
