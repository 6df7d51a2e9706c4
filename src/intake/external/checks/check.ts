import type { PlaybillError } from '../../../support/errors.js';
import type { Row } from '../../table/part.js';
import type { Table } from '../../table/table.js';
import type { RowKind } from '../cells.js';
import type { Instructions } from '../instructions.js';
import type { Column, Layout } from '../reading.js';

/** The reading that is on trial. */
export interface Proposal {
  table: Table;
  layout: Layout;
  stated: Instructions;
  /** The columns that supply no field. */
  spare: Column[];
}

/** It is shown every row that counts, and then says whether the file contradicts the reading. */
export interface Check {
  see(row: Row, kind: RowKind, index: number): void;
  objection(): PlaybillError | null;
}

/** A check that a single row is enough to fail. */
export function anyRow(test: (row: Row, kind: RowKind) => PlaybillError | null): Check {
  let found: PlaybillError | null = null;
  return { see: (row, kind) => void (found ??= test(row, kind)), objection: () => found };
}
