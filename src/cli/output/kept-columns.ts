import { toJson } from '../../billing/to-json.js';
import type { Format } from '../core/global-options.js';
import { formatterFor, type Formatter } from './formats.js';
import type { Style } from './style.js';
import type { View } from './view.js';

/** A result, and the cells of its row in the input. */
export interface WithCells<Result> {
  result: Result;
  cells: readonly string[];
}

/** Adds the input's columns to each result: last in CSV, and as `input` in JSON. */
export async function formatterKeeping<Result>(
  names: readonly string[],
  format: Format,
  view: View<Result>,
  style: Style,
): Promise<Formatter<WithCells<Result>>> {
  if (format === 'csv') {
    const { csvLine, csvRowWriter } = await import('./csv.js');
    const header = csvLine([...view.csv, ...distinct(names, view.csv)]);
    const ownColumns = csvRowWriter(view.csv);
    return {
      row({ result, cells }, index) {
        const own = ownColumns(toJson(result));
        const line = names.length > 0 ? `${own.slice(0, -1)},${csvLine(cells)}` : own;
        return index === 0 ? header + line : line;
      },
      end: (rowCount) => (rowCount === 0 ? header : ''),
    };
  }
  const formatter = await formatterFor(format, view, style);
  const keys = distinct(names, []);
  return {
    row({ result, cells }, index) {
      const input = Object.fromEntries(keys.map((key, at) => [key, cells[at]]));
      return formatter.row(keys.length > 0 ? { ...result, input } : result, index);
    },
    end: (rowCount, extra) => formatter.end(rowCount, extra),
  };
}

/** The input's "outcome" becomes "input.outcome", so that no reader takes one for the other. */
function distinct(names: readonly string[], reserved: readonly string[]): string[] {
  const taken = new Set(reserved.map((name) => name.toLowerCase()));
  return names.map((name) => {
    let free = name;
    while (taken.has(free.toLowerCase())) free = `input.${free}`;
    taken.add(free.toLowerCase());
    return free;
  });
}
