import { ignoredTerms, requireEveryRowMeant } from '../../intake/list-conditions.js';
import type { IdKind } from '../../intake/ref-table.js';
import { RefColumns, refTableShape } from '../../intake/ref-table.js';
import { targetOf, type Ref } from '../../intake/ref.js';
import type { Table } from '../../intake/table/table.js';
import { quoted } from '../../support/words.js';
import type { RowSource, Task } from '../../writes/batch/check.js';
import { packageFor } from '../../writes/session.js';
import type { Context } from '../core/context.js';
import { openInput, type BulkInput } from './bulk-input.js';
import { otherColumnsOf } from './other-columns.js';
import type { RefInput } from './purchase-commands.js';

export interface RefTask extends Task {
  ref: Ref;
}

interface TaskMaker<Extra> {
  prefer: IdKind;
  extend: (ref: Ref) => Extra;
  /** The name of the action, if the rows are written to. */
  verb?: string;
}

/** The purchases of a bulk run: the rows of `--from`, or else the REFs that were given. */
export async function refInput<Extra extends object>(
  context: Context,
  options: RefInput['options'],
  given: readonly Ref[],
  maker: TaskMaker<Extra>,
): Promise<BulkInput<RefTask & Extra>> {
  const session = await context.session();
  if (options.from === undefined) {
    if (given.every(({ packageName }) => !packageName)) packageFor(session);
    const read = (index: number) => ({
      line: null,
      tasks: given.slice(index, index + 1).map((ref) => taskOf(ref, maker)),
    });
    return { file: null, options, source: { size: given.length, read } };
  }

  const table = await openInput(context, options.from, options, refTableShape(options.column));
  const { source, idColumn } = await refRows(context, table, options.column, maker);
  if (maker.verb && idColumn !== undefined) {
    if (options.column === undefined) requireEveryRowMeant(table, maker.verb, idColumn);
    for (const warning of ignoredTerms(table, maker.verb)) context.output.warn(warning);
  }
  const otherColumns = options.out === undefined ? undefined : otherColumnsOf(table, [idColumn]);
  return { file: options.from, options, source: { ...source, otherColumns } };
}

/** The purchase that each row of a table names. */
export async function refRows<Extra extends object>(
  context: Context,
  table: Table,
  column: string | undefined,
  maker: TaskMaker<Extra>,
): Promise<{ source: RowSource<RefTask & Extra>; idColumn: number | undefined }> {
  const session = await context.session();
  const columns = new RefColumns(table, column, maker.prefer);
  const source: RowSource<RefTask & Extra> = {
    size: table.rowCount,
    read(index) {
      const parsed = columns.read(index);
      if (!parsed) return null;
      if ('leftOut' in parsed) return { leftOut: parsed.leftOut };
      if ('fault' in parsed) {
        const { text, column, fault } = parsed;
        return { line: parsed.line, target: text, faults: [{ column, message: fault }] };
      }
      const { ref } = parsed;
      const app = session.packageName ?? packageFor(session, ref.packageName);
      if (ref.packageName && ref.packageName !== app) return { leftOut: OTHER_APPS };
      return { line: parsed.line, tasks: [taskOf(ref, maker)] };
    },
  };
  refuseIfAllForOtherApps();
  const [used, fallback] = columns.ids;
  if (used && fallback) {
    const name = quoted(table.columnName(used.index));
    context.output.note(`Going by the column ${name}. --column chooses another.`);
  }
  return { source, idColumn: used?.index };

  /** Play's reports cover every app of an account, but a file with none for this one is a slip. */
  function refuseIfAllForOtherApps(): void {
    let other: string | null = null;
    for (let index = 0; index < table.rowCount; index++) {
      const parsed = columns.read(index);
      if (!parsed || !('ref' in parsed)) continue;
      other = parsed.ref.packageName;
      if (!other || other === (session.packageName ?? other)) return;
    }
    if (other) packageFor(session, other);
  }
}

function taskOf<Extra>(ref: Ref, { extend }: TaskMaker<Extra>) {
  return { key: targetOf(ref), ref, ...extend(ref) };
}

const OTHER_APPS = 'for other apps';
