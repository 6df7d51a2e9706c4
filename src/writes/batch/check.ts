import { setImmediate } from 'node:timers/promises';
import { NumberList } from '../../support/compact.js';
import { interrupted, problem, type Problem } from '../../support/errors.js';
import { Prerequisites } from './prerequisites.js';

/** One thing to do or to look up. A row may hold several. */
export interface Task {
  /** Tasks with the same key are one task, which is acted on once. */
  key: string;
  /** If two tasks with one key differ in this, both rows are bad: neither is known to be right. */
  content?: string;
  /** The keys of tasks that must succeed first, wherever they stand. Other keys are ignored. */
  after?: readonly string[];
}

export interface Fault {
  /** The column's name, or `null` when the row is wrong as a whole. */
  column: string | null;
  /** One or two sentences: what is wrong, and the fix. */
  message: string;
}

/** `line` is `null` for what came from the command line. */
type ParsedRow<T extends Task> =
  | { line: number | null; tasks: readonly T[] }
  | { line: number | null; target: string; faults: readonly Fault[] }
  /** Left out on purpose. The text follows a count: "for other apps". */
  | { leftOut: string };

export interface RowSource<T extends Task> {
  size: number;
  /** Called more than once for a row, in any order, and must answer the same. `null`: no row. */
  read(index: number): ParsedRow<T> | null;
  otherColumns?: OtherColumns | undefined;
}

/** The columns of a file that the tasks do not use, for `--out`. */
export interface OtherColumns {
  names: readonly string[];
  cellsOf(index: number): readonly string[];
}

/** A task that will be acted on, or a bad row, which only gets a result. */
export type Entry<T extends Task> = { line: number | null; repeatedOn: number[] } & (
  { task: T } | { target: string; error: Problem }
);

/** Every row of a source, judged. It keeps numbers only, and reads a row again when asked. */
export class CheckedRows<T extends Task> {
  repeats = 0;
  readonly leftOut = new Map<string, number>();
  private readonly rowOf = new NumberList();
  private readonly placeInRow = new NumberList();
  private readonly bad = new Map<number, Fault | null>();
  private readonly repeatLines = new Map<number, number[]>();
  private readonly prerequisites = new Prerequisites();

  private constructor(private readonly source: RowSource<T>) {}

  /** `see` is shown each distinct task once. */
  static async of<T extends Task>(
    source: RowSource<T>,
    signal: AbortSignal,
    see?: (task: T) => void,
  ): Promise<CheckedRows<T>> {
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

  entry(index: number): Entry<T> {
    const { line, task, target, faults } = this.reread(index);
    const repeatedOn = this.repeatLines.get(index) ?? [];
    if (task && faults.length === 0) return { line, repeatedOn, task };
    const message = faults.map((fault) => describeFault(line, fault)).join(' ');
    return { line, repeatedOn, target, error: problem('bad-input', message) };
  }

  otherCells(index: number): readonly string[] {
    return this.source.otherColumns?.cellsOf(this.rowOf.at(index)) ?? [];
  }

  /** Where in the source each entry that will be acted on is. */
  *soundRows(): Generator<number> {
    for (let index = 0; index < this.size; index++) {
      if (!this.bad.has(index)) yield this.rowOf.at(index);
    }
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
    const parsed = this.source.read(this.rowOf.at(index));
    if (!parsed || 'leftOut' in parsed) throw new Error('A row read differently the second time');
    if ('faults' in parsed) return { ...parsed, task: undefined };
    const task = parsed.tasks[this.placeInRow.at(index)];
    const fault = this.bad.get(index);
    return { line: parsed.line, task, target: task?.key ?? '', faults: fault ? [fault] : [] };
  }

  private addRow(row: number, see?: (task: T) => void): void {
    const parsed = this.source.read(row);
    if (!parsed) return;
    if ('leftOut' in parsed) {
      this.leftOut.set(parsed.leftOut, (this.leftOut.get(parsed.leftOut) ?? 0) + 1);
    } else if ('faults' in parsed) {
      this.prerequisites.addBad(parsed.target);
      this.bad.set(this.addEntry(row, 0), null);
    } else {
      for (const [place, task] of parsed.tasks.entries()) {
        const first = this.prerequisites.entryWith(task.key);
        if (first !== null) {
          this.addRepeat(first, { row, place, task, line: parsed.line });
          continue;
        }
        this.prerequisites.add(task.key, task.after);
        this.addEntry(row, place);
        see?.(task);
      }
    }
  }

  private addEntry(row: number, place: number): number {
    this.placeInRow.push(place);
    return this.rowOf.push(row);
  }

  private addRepeat(
    first: number,
    { row, place, task, line }: { row: number; place: number; task: T; line: number | null },
  ): void {
    const earlier = task.content === undefined ? null : this.reread(first);
    if (earlier && earlier.task?.content !== task.content) {
      const clash = (other: number | null) => ({
        column: null,
        message: `${task.key} is also on line ${other ?? '?'}, with other values. Keep the right one.`,
      });
      this.bad.set(first, clash(line));
      this.prerequisites.addBad(task.key);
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
