import type { Output } from '../output.js';
import type { View } from '../view.js';

/** Prints verdicts as one block. One by one, those that wrap would be set off by blank lines. */
export function printChecklist<Row>(output: Output, view: View<Row>, rows: Row[]): Promise<void> {
  if (output.format !== 'table' || !('describe' in view)) return output.print(view, rows);
  const block: View<Row[]> = {
    csv: view.csv,
    describe: (all, style) => all.map((row) => view.describe(row, style)).join('\n'),
  };
  return output.print(block, [rows]);
}
