import { closeSync, constants, existsSync, fstatSync, ftruncateSync, openSync } from 'node:fs';
import { rmSync, statSync, writeFileSync } from 'node:fs';
import { extname } from 'node:path';
import { badInput, messageOf, systemCodeOf, type PlaybillError } from '../../support/errors.js';
import type { Context } from '../core/context.js';
import type { Format } from '../core/global-options.js';
import type { Formatter } from './formats.js';
import { formatterKeeping, type WithCells } from './kept-columns.js';
import type { View } from './view.js';

const FORMATS: Record<string, Format | undefined> = {
  '.csv': 'csv',
  '.json': 'json',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
};

/** The file behind `--out`. It is opened before anything is sent, and emptied only at a result. */
export class OutFile<Result> {
  private rowCount = 0;
  private isStarted = false;

  private constructor(
    readonly name: string,
    private readonly file: number,
    private readonly formatter: Formatter<WithCells<Result>>,
  ) {}

  static async open<Result>(
    context: Context,
    name: string,
    input: string | null,
    view: View<Result>,
    otherColumns: readonly string[] = [],
  ): Promise<OutFile<Result>> {
    const format = FORMATS[extname(name).toLowerCase()];
    if (!format) {
      const hint = 'End its name with .csv, .json or .jsonl. For standard output, use --format.';
      throw badInput(`--out cannot tell which format to write to ${name}.`, hint);
    }
    const path = context.resolvePath(name);
    if (input !== null && isSameFile(path, context.resolvePath(input))) {
      throw badInput(`--out would overwrite the input, ${input}.`, 'Name another file.');
    }
    const formatter = await formatterKeeping(otherColumns, format, view, context.output.style);
    const existed = existsSync(path);
    const file = attempt(name, () => openSync(path, constants.O_WRONLY | constants.O_CREAT, 0o600));
    const out = new OutFile(name, file, formatter);
    context.onClose(() => {
      closeSync(file);
      if (!existed && !out.isStarted) rmSync(path, { force: true });
    });
    return out;
  }

  add(result: Result, cells: readonly string[] = []): void {
    this.write(this.formatter.row({ result, cells }, this.rowCount++));
  }

  end(extra: object): void {
    this.write(this.formatter.end(this.rowCount, extra));
  }

  private write(text: string): void {
    attempt(this.name, () => {
      if (!this.isStarted && fstatSync(this.file).isFile()) ftruncateSync(this.file);
      this.isStarted = true;
      writeFileSync(this.file, text);
    });
  }
}

function isSameFile(path: string, other: string): boolean {
  try {
    const a = statSync(path, { bigint: true });
    const b = statSync(other, { bigint: true });
    return a.dev === b.dev && a.ino === b.ino;
  } catch {
    return false;
  }
}

function attempt<T>(name: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw cannotWrite(name, error);
  }
}

function cannotWrite(name: string, error: unknown): PlaybillError {
  const code = systemCodeOf(error);
  if (code === 'ENOENT') return badInput(`The folder for ${name} does not exist.`, 'Create it.');
  return badInput(
    `Cannot write ${name}: ${messageOf(error)}`,
    'Close it if a spreadsheet has it open, and check permissions and free disk space.',
  );
}
