import { GrantColumns } from '../../../intake/access-table.js';
import { refTableShape } from '../../../intake/ref-table.js';
import type { GrantedPurchase } from '../../../operations/purchases/reconcile.js';
import type { RowSource } from '../../../writes/batch/check.js';
import type { OptionSpecs, OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { openInput, type BulkInput } from '../../input/bulk-input.js';
import { FILE_OPTIONS } from '../../input/file-options.js';
import { otherColumnsOf } from '../../input/other-columns.js';
import { REF_OPTIONS } from '../../input/purchase-commands.js';
import { refRows, type RefTask } from '../../input/ref-input.js';

export const OPTIONS = {
  from: { value: 'FILE', help: 'your export as CSV, xlsx or JSON; use - for standard input' },
  column: REF_OPTIONS.column,
  accessColumn: { value: 'NAME', help: 'the column that says yes or no (default: access)' },
  userColumn: { value: 'NAME', help: 'the column of user ids (default: user, if there is one)' },
  ...FILE_OPTIONS,
} as const satisfies OptionSpecs;

export type GrantTask = RefTask & GrantedPurchase;

export async function grantInput(
  context: Context,
  file: string,
  options: OptionValues<typeof OPTIONS>,
): Promise<BulkInput<GrantTask>> {
  const table = await openInput(context, file, options, refTableShape(options.column));
  const grants = new GrantColumns(table, options);
  const refs = await refRows(context, table, options.column, {
    prefer: 'token',
    extend: () => ({}),
  });
  const source: RowSource<GrantTask> = {
    size: refs.source.size,
    read(index) {
      const row = refs.source.read(index);
      if (!row || !('tasks' in row)) return row;
      const grant = grants.read(index);
      if ('message' in grant) {
        return { line: row.line, target: row.tasks[0]?.key ?? '', faults: [grant] };
      }
      // Two users on one token are two answers, and neither row is wrong.
      const keyOf = ({ key }: RefTask) => `${key} ${grant.access} ${grant.user ?? ''}`;
      const tasks = row.tasks.map((task) => ({ ...task, ...grant, key: keyOf(task) }));
      return { line: row.line, tasks };
    },
    otherColumns: otherColumnsOf(table, [refs.idColumn, grants.access, grants.user]),
  };
  return { file, options, source };
}
