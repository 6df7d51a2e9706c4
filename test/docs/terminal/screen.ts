import xterm from '@xterm/headless';

export const COLUMNS = 80;

/** The rows that a terminal shows after this output, with its redrawing done. */
export async function rowsOf(output) {
  const terminal = new xterm.Terminal({ cols: COLUMNS, rows: 24, allowProposedApi: true });
  await new Promise((done) => terminal.write(output, done));
  const buffer = terminal.buffer.active;
  const rows = Array.from({ length: buffer.length }, (_, index) => buffer.getLine(index));
  return rows.slice(0, rows.findLastIndex((row) => row.translateToString(true).trim()) + 1);
}

/** The same as plain lines. A line that the terminal wrapped is one line again. */
export async function linesOf(output) {
  const lines = [];
  for (const row of await rowsOf(output)) {
    lines.push((row.isWrapped ? lines.pop() : '') + row.translateToString());
  }
  return lines.map((line) => line.trimEnd());
}
