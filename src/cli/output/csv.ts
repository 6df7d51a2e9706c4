import { isObject, type Json } from '../../support/json.js';
import { printable } from './printable.js';

export function csvLine(cells: readonly string[]): string {
  return `${cells.map((cell) => quote(escapeFormula(cell))).join(',')}\n`;
}

export function csvRowWriter(paths: readonly string[]): (result: Json) => string {
  const keys = paths.map((path) => path.split('.'));
  return (result) => csvLine(keys.map((path) => valueAt(result, path)));
}

/** A printable cell has no line breaks, so only these two characters need quoting. */
function quote(cell: string): string {
  return /[",]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

/** A leading apostrophe stops a spreadsheet from running the cell. Plain numbers need none. */
function escapeFormula(cell: string): string {
  const text = printable(cell);
  return /^\s*[=+\-@＝＋－＠]/.test(text) && !/^-\d+(\.\d+)?$/.test(text) ? `'${text}` : text;
}

function valueAt(value: Json | undefined, path: string[], depth = 0): string {
  if (Array.isArray(value)) return value.map((item) => valueAt(item, path, depth)).join('; ');
  const key = path[depth];
  if (key !== undefined) return isObject(value) ? valueAt(value[key], path, depth + 1) : '';
  return isObject(value) ? JSON.stringify(value) : String(value ?? '');
}
