import { setImmediate } from 'node:timers/promises';
import { AmbiguousTimeError, parseZonedTime } from '../../support/time/zoned-time.js';
import { badInput, interrupted, problemOf, type PlaybillError } from '../../support/errors.js';
import type { Table } from '../table/table.js';
import { isRefund, kindOf, valueOf } from './cells.js';
import type { Instructions } from './instructions.js';
import type { Reading } from './reading.js';
import { RowReader, type RowContent } from './rows.js';
import { eachRow, whyLeftOut } from './selection.js';
import { workOutReading } from './work-out.js';

/** A file of payments and refunds. It keeps row numbers only, and reads a row again when asked. */
export class ImportFile {
  /** The rows of the payments that other rows name. */
  private readonly payments = new Map<string, number>();
  private readonly refunds = new Map<string, number[]>();

  private constructor(
    private readonly table: Table,
    readonly reading: Reading,
    private readonly reader: RowReader,
  ) {}

  /** Throws for what is wrong with the file as a whole. */
  static async open(table: Table, stated: Instructions, signal: AbortSignal) {
    const named = new Set<string>();
    const refundRows: number[] = [];
    const reading = await workOutReading(table, stated, signal, (row, kind, index, layout) => {
      if (isRefund(kind)) refundRows.push(index);
      const renews = valueOf(row, layout, 'renews');
      if (renews) named.add(renews);
    });
    const file = new ImportFile(table, reading, new RowReader(reading, stated));
    await file.requireReadableTimes(signal);
    await file.index(refundRows, named, signal);
    return file;
  }

  get size(): number {
    return this.table.rowCount;
  }

  /** `null` where there is no row. */
  read(index: number): (RowContent & { line: number }) | { leftOut: string } | null {
    const row = this.table.row(index);
    if (!row) return null;
    const leftOut = whyLeftOut(this.table, this.reading, row, index);
    if (leftOut) return { leftOut };
    return { line: row.line, ...this.reader.read(row) };
  }

  /** The valid payment with this id. Only payments that another row refers to are indexed. */
  payment(id: string) {
    const content = this.contentAt(this.payments.get(id));
    return content && 'report' in content ? content.report : undefined;
  }

  /** The rows that refund a payment, in the order in which they are sent. */
  refundRows(id: string): readonly number[] {
    return this.refunds.get(id) ?? [];
  }

  refundAt(index: number | undefined) {
    const content = this.contentAt(index);
    return content && 'refund' in content ? content.refund : undefined;
  }

  columnName(field: 'renews' | 'preTax' | 'gross'): string | null {
    return this.reading.columns[field]?.name ?? null;
  }

  private contentAt(index: number | undefined): RowContent | null {
    const row = index === undefined ? null : this.table.row(index);
    return row && this.reader.read(row);
  }

  /** If no time can be read without a flag, asks for the flag once and not for every row. */
  private async requireReadableTimes(signal: AbortSignal): Promise<void> {
    const errors: PlaybillError[] = [];
    await eachRow(this.table, this.reading, signal, (row) => {
      const { texts, readOptions } = this.reader.readerFor(row);
      try {
        if (!texts.time) return true;
        parseZonedTime(texts.time, readOptions);
        errors.length = 0;
        return false;
      } catch (error) {
        const { message, hint } = problemOf(error);
        if (errors.length === 0 && error instanceof AmbiguousTimeError) {
          errors.push(badInput(`Line ${row.line} of ${this.table.name}: ${message}`, hint ?? ''));
        }
        return true;
      }
    });
    if (errors[0]) throw errors[0];
  }

  /** `named` has the ids of the payments that rows renew. */
  private async index(
    refundRows: number[],
    named: Set<string>,
    signal: AbortSignal,
  ): Promise<void> {
    const { table, reading } = this;
    const fullRefunds: [string, number][] = [];
    const addRefund = (id: string, index: number) => {
      const rows = this.refunds.get(id);
      if (rows) rows.push(index);
      else this.refunds.set(id, [index]);
    };
    for (const [done, index] of refundRows.entries()) {
      if (done % 2000 === 1999) await setImmediate();
      if (signal.aborted) throw interrupted();
      const refund = this.refundAt(index);
      if (!refund) continue;
      named.add(refund.id);
      if (refund.part) addRefund(refund.id, index);
      else fullRefunds.push([refund.id, index]);
    }
    for (const [id, index] of fullRefunds) addRefund(id, index);
    if (named.size === 0) return;
    await eachRow(table, reading, signal, (row, index) => {
      const id = valueOf(row, reading, 'id') ?? '';
      if (!isRefund(kindOf(row, reading)) && named.delete(id)) this.payments.set(id, index);
      return named.size > 0;
    });
  }
}
