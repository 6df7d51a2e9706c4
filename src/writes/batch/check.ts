import { setImmediate } from 'node:timers/promises';
import { NumberList } from '../../support/compact.js';
import { interrupted, problem, type Problem } from '../../support/errors.js';
import { Prerequisites } from './prerequisites.js';

/** One thing to do or to look up. A row may hold several. */
export interface Item {
  /** Items with the same key are one item, which is acted on once. */
  key: string;
  /** If two items with one key differ in this, both rows are bad: neither is known to be right. */
  content?: string;
  /** The keys of items that must succeed first, wherever they stand. Other keys are ignored. */
  after?: readonly string[];
}

export interface Fault {
  /** The column's name, or `null` when the row is wrong as a whole. */
  column: string | null;
  /** One or two sentences: what is wrong, and the fix. */
  message: string;
}

/** `line` is `null` for what came from the command line. */
type RowReading<I extends Item> =
  | { line: number | null; items: readonly I[] }
  | { line: number | null; target: string; faults: readonly Fault[] }
  /** Left out on purpose. The text follows a count: "for other apps". */
  | { leftOut: string };

export interface RowSource<I extends Item> {
  size: number;
  /** Called more than once for a row, in any order, and must answer the same. `null`: no row. */
  read(index: number): RowReading<I> | null;
}

/** An item that will be acted on, or a bad row, which only gets a result. */
export type Entry<I extends Item> = { line: number | null; repeatedOn: number[] } & (
  { item: I } | { target: string; error: Problem }
);

/** Every row of a source, judged. It keeps numbers only, and reads a row again when asked. */
export class CheckedRows<I extends Item> {
  repeats = 0;
  readonly leftOut = new Map<string, number>();
  private readonly rowOf = new NumberList();
  private readonly placeInRow = new NumberList();
  private readonly bad = new Map<number, Fault | null>();
  private readonly repeatLines = new Map<number, number[]>();
  private readonly prerequisites = new Prerequisites();

  private constructor(private readonly source: RowSource<I>) {}

  /** `see` is shown each distinct item once. */
  static async of<I extends Item>(
    source: RowSource<I>,
    signal: AbortSignal,
    see?: (item: I) => void,
  ): Promise<CheckedRows<I>> {
    const checked = new CheckedRows(source);
    for (let row = 0; row < source.size; row++) {
      if (row % 1000 === 999) await setImmediate();
      if (signal.aborted) throw interrupted();
      checked.addRow(row, see);
    }
    for (const { entry, waitedFor } of checked.prerequisites.breakCircles()) {
      const message = `It must follow line ${checked.reread(waitedFor).line ?? '?'}, which must follow it.`;
      checked.bad.set(entry, { column: null, message });
    }
    return checked;
  }

  /** Entries are numbered from 0, in the order of the input. */
  get size(): number {
    return this.rowOf.length;
  }

  get badCount(): number {
    return this.bad.size;
  }

  entry(index: number): Entry<I> {
    const { line, item, target, faults } = this.reread(index);
    const repeatedOn = this.repeatLines.get(index) ?? [];
    if (item && faults.length === 0) return { line, repeatedOn, item };
    const message = faults.map((fault) => describeFault(line, fault)).join(' ');
    return { line, repeatedOn, target, error: problem('bad-input', message) };
  }

  /** The entries that must succeed before this one. */
  waitsFor(index: number): readonly number[] {
    return this.prerequisites.of(index);
  }

  /** A line of text for each fault of the first bad rows, in the order of the input. */
  faults(mostRows: number): string[] {
    return [...this.bad.keys()]
      .sort((a, b) => a - b)
      .slice(0, mostRows)
      .flatMap((index) => {
        const { line, faults } = this.reread(index);
        return faults.map((fault) => describeFault(line, fault));
      });
  }

  private reread(index: number) {
    const reading = this.source.read(this.rowOf.at(index));
    if (!reading || 'leftOut' in reading) throw new Error('A row read differently the second time');
    if ('faults' in reading) return { ...reading, item: undefined };
    const item = reading.items[this.placeInRow.at(index)];
    const fault = this.bad.get(index);
    return { line: reading.line, item, target: item?.key ?? '', faults: fault ? [fault] : [] };
  }

  private addRow(row: number, see?: (item: I) => void): void {
    const reading = this.source.read(row);
    if (!reading) return;
    if ('leftOut' in reading) {
      this.leftOut.set(reading.leftOut, (this.leftOut.get(reading.leftOut) ?? 0) + 1);
    } else if ('faults' in reading) {
      this.prerequisites.addBad(reading.target);
      this.bad.set(this.addEntry(row, 0), null);
    } else {
      for (const [place, item] of reading.items.entries()) {
        const first = this.prerequisites.entryWith(item.key);
        if (first !== null) {
          this.addRepeat(first, { row, place, item, line: reading.line });
          continue;
        }
        this.prerequisites.add(item.key, item.after);
        this.addEntry(row, place);
        see?.(item);
      }
    }
  }

  private addEntry(row: number, place: number): number {
    this.placeInRow.push(place);
    return this.rowOf.push(row);
  }

  private addRepeat(
    first: number,
    { row, place, item, line }: { row: number; place: number; item: I; line: number | null },
  ): void {
    const earlier = item.content === undefined ? null : this.reread(first);
    if (earlier && earlier.item?.content !== item.content) {
      const clash = (other: number | null) => ({
        column: null,
        message: `${item.key} is also on line ${other ?? '?'}, with other values. Keep the right one.`,
      });
      this.bad.set(first, clash(line));
      this.prerequisites.addBad(item.key);
      this.bad.set(this.addEntry(row, place), clash(earlier.line));
      return;
    }
    this.repeats++;
    if (line === null) return;
    const lines = this.repeatLines.get(first);
    if (lines) lines.push(line);
    else this.repeatLines.set(first, [line]);
  }
}

function describeFault(line: number | null, { column, message }: Fault): string {
  return line === null ? message : `Line ${line}${column ? `, column ${column}` : ''}: ${message}`;
}
