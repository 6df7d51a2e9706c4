import { setImmediate } from 'node:timers/promises';
import { interrupted } from '../../support/errors.js';
import { cellFault } from '../table/cells.js';
import type { Row } from '../table/part.js';
import type { Table } from '../table/table.js';
import { isTotalsRow } from '../table/totals.js';
import { cellOf } from './cells.js';
import type { Layout } from './reading.js';

/** Why a row does not count, in words that follow "2 rows". A damaged row is never left out. */
export function whyLeftOut(table: Table, layout: Layout, row: Row, index: number): string | null {
  if (row.flaw) return null;
  const { id, refunds, time, date } = layout.columns;
  const keys = [id, refunds, time, date].map((column) => column?.index ?? -1);
  if (isTotalsRow(table, index, row, keys)) return 'of totals';
  return passes(row, layout.where) ? null : 'that --where does not match';
}

function passes(row: Row, conditions: Layout['where']): boolean {
  if (conditions.length === 0) return true;
  if (conditions.some(({ column }) => cellFault(row, column.index))) return true;
  const matches = ({ column, value }: Layout['where'][number]) =>
    cellOf(row, column).toLowerCase() === value.toLowerCase();
  return conditions.every((test) =>
    test.negated
      ? !matches(test)
      : conditions.some(
          (other) => !other.negated && other.column.name === test.column.name && matches(other),
        ),
  );
}

/** The rows that count, until `see` returns false. It pauses now and then to let Ctrl-C through. */
export async function eachRow(
  table: Table,
  layout: Layout,
  signal: AbortSignal,
  see: (row: Row, index: number) => unknown,
): Promise<void> {
  for (let index = 0; index < table.rowCount; index++) {
    if (index % 2000 === 1999) await setImmediate();
    if (signal.aborted) throw interrupted();
    const row = table.row(index);
    if (!row || row.flaw || whyLeftOut(table, layout, row, index)) continue;
    if (see(row, index) === false) return;
  }
}
