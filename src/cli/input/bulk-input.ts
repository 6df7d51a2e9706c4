import { openTable, type Table, type TableShape } from '../../intake/table/table.js';
import { badInput } from '../../support/errors.js';
import { count } from '../../support/words.js';
import { CheckedRows, type RowSource, type Task } from '../../writes/batch/check.js';
import type { Context } from '../core/context.js';
import type { FileOptions } from './file-options.js';

const MOST_LISTED = 10_000;

/** The rows of a bulk run, and where they came from. */
export interface BulkInput<T extends Task> {
  /** The file as it was named, `-` for standard input, or `null` for the command line. */
  file: string | null;
  source: RowSource<T>;
  options: Partial<FileOptions>;
  /** Says more about the rows once they have passed, and before they are planned. */
  describe?(rows: CheckedRows<T>): Promise<void>;
}

/** Reads the file that a command was given, or standard input for `-`. Closed with the context. */
export async function openInput(
  context: Context,
  file: string,
  { sheet, encoding }: Partial<FileOptions>,
  shape: TableShape,
): Promise<Table> {
  const { host, output } = context;
  if (file === '-' && host.stdin.isTTY) {
    const end = host.platform === 'win32' ? 'Ctrl-Z and Enter' : 'Ctrl-D';
    output.note(`Paste the rows, then press Enter and ${end}.`);
  }
  const table = await openTable(file === '-' ? host.stdin : context.resolvePath(file), {
    ...shape,
    name: nameOf(file),
    signal: host.signal,
    sheet,
    encoding,
  });
  context.onClose(() => table.close());
  if (table.passedOver.length > 0) output.note(`Not read: ${table.passedOver.join(', and ')}.`);
  return table;
}

/** Judges every row before anything is sent. Throws on bad rows, unless they are to be skipped. */
export async function checkInput<T extends Task>(
  context: Context,
  input: BulkInput<T>,
  see?: (task: T) => void,
): Promise<CheckedRows<T>> {
  const { file, source, options } = input;
  const rows = await CheckedRows.of(source, context.host.signal, see);
  const name = nameOf(file);
  const bad = count(rows.badCount, 'bad row');
  if (rows.badCount > 0 && !options.skipInvalid) {
    const unlisted = rows.badCount - MOST_LISTED;
    throw badInput(
      `Nothing was sent, because ${name} has ${bad}.`,
      rows.badCount === rows.size
        ? 'Fix the file, then run the same command again.'
        : `Fix the ${bad}, or add --skip-invalid to go on with the rest.`,
      rows.faults(MOST_LISTED).concat(unlisted > 0 ? `And ${count(unlisted, 'more row')}.` : []),
    );
  }
  if (file === null) return rows;
  const remarks = [
    rows.repeats > 0 && `${count(rows.repeats, 'repeated row')} will count once.`,
    ...[...rows.leftOut].map(([why, rowCount]) => `Left out: ${count(rowCount, 'row')} ${why}.`),
    rows.badCount > 0 && `Skipping ${bad}.`,
    rows.size === 0 && `There is nothing to do: ${name} has no rows to act on.`,
  ].filter(Boolean);
  if (remarks.length > 0) context.output.note(remarks.join(' '));
  await input.describe?.(rows);
  return rows;
}

/** The part of the JSON summary that every bulk run has. */
export function countsOf<T extends Task>(rows: CheckedRows<T>) {
  const leftOut = [...rows.leftOut.values()].reduce((sum, rowCount) => sum + rowCount, 0);
  return { rows: rows.size, repeated: rows.repeats, leftOut, invalid: rows.badCount };
}

export function nameOf(file: string | null): string {
  return file === '-' ? 'standard input' : (file ?? 'the command line');
}
