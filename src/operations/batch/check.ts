import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { interrupted, problem, type Problem } from '../../support/errors.js';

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
export type RowReading<I extends Item> =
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
  private readonly rowOf: number[] = [];
  private readonly placeInRow: number[] = [];
  private readonly bad = new Map<number, Fault | null>();
  private readonly repeatLines = new Map<number, number[]>();
  private readonly waits = new Map<number, number[]>();

  private constructor(private readonly source: RowSource<I>) {}

  /** `see` is shown each distinct item once. */
  static async of<I extends Item>(
    source: RowSource<I>,
    signal: AbortSignal,
    see?: (item: I) => void,
  ): Promise<CheckedRows<I>> {
    const checked = new CheckedRows(source);
    const entryByKey = new Map<string, number>();
    const wanted = new Map<number, string[]>();
    for (let row = 0; row < source.size; row++) {
      if (row % 1000 === 999) await setImmediate();
      if (signal.aborted) throw interrupted();
      const reading = source.read(row);
      if (!reading) continue;
      if ('leftOut' in reading) {
        checked.leftOut.set(reading.leftOut, (checked.leftOut.get(reading.leftOut) ?? 0) + 1);
      } else if ('faults' in reading) {
        const entry = checked.addEntry(row, 0);
        checked.bad.set(entry, null);
        // What waits for a bad row is held back, just as if that row had failed.
        const key = digest(reading.target);
        if (!entryByKey.has(`bad ${key}`)) entryByKey.set(`bad ${key}`, entry);
      } else {
        for (const [place, item] of reading.items.entries()) {
          const first = entryByKey.get(digest(item.key));
          if (first !== undefined) {
            checked.addRepeat(first, { row, place, item, line: reading.line });
            continue;
          }
          const entry = checked.addEntry(row, place);
          entryByKey.set(digest(item.key), entry);
          if (item.after?.length) wanted.set(entry, item.after.map(digest));
          see?.(item);
        }
      }
    }
    for (const [entry, keys] of wanted) {
      const found = keys.flatMap(
        (key) => entryByKey.get(key) ?? entryByKey.get(`bad ${key}`) ?? [],
      );
      if (found.length > 0) checked.waits.set(entry, found);
    }
    checked.breakCircles();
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
    return this.waits.get(index) ?? [];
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
    const reading = this.source.read(this.rowOf[index] ?? -1);
    if (!reading || 'leftOut' in reading) throw new Error('A row read differently the second time');
    if ('faults' in reading) return { ...reading, item: undefined };
    const item = reading.items[this.placeInRow[index] ?? 0];
    const fault = this.bad.get(index);
    return { line: reading.line, item, target: item?.key ?? '', faults: fault ? [fault] : [] };
  }

  private addEntry(row: number, place: number): number {
    this.placeInRow.push(place);
    return this.rowOf.push(row) - 1;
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
      this.bad.set(this.addEntry(row, place), clash(earlier.line));
      return;
    }
    this.repeats++;
    if (line === null) return;
    const lines = this.repeatLines.get(first);
    if (lines) lines.push(line);
    else this.repeatLines.set(first, [line]);
  }

  /** Rows that wait for each other would wait for ever. */
  private breakCircles(): void {
    const cleared = new Set<number>();
    for (const start of this.waits.keys()) {
      const path = [start];
      const onPath = new Set(path);
      for (let entry = path.at(-1); entry !== undefined; entry = path.at(-1)) {
        const next = this.waitsFor(entry).find((other) => !cleared.has(other));
        if (next !== undefined && !onPath.has(next)) {
          path.push(next);
          onPath.add(next);
          continue;
        }
        if (next !== undefined) {
          const message = `It must follow line ${this.reread(next).line ?? '?'}, which must follow it.`;
          this.bad.set(entry, { column: null, message });
          this.waits.delete(entry);
        }
        cleared.add(entry);
        path.pop();
      }
    }
  }
}

function describeFault(line: number | null, { column, message }: Fault): string {
  return line === null ? message : `Line ${line}${column ? `, column ${column}` : ''}: ${message}`;
}

/** Stands in for a text of any length, in 16 bytes. */
export function digest(text: string): string {
  return createHash('sha256').update(text).digest().toString('latin1', 0, 16);
}
