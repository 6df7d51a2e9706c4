import type { Problem } from '../../support/errors.js';
import type { Format } from '../core/global-options.js';
import type { Host } from '../core/host.js';
import { formatterFor, jsonText } from './formats.js';
import { printable, printableCopy } from './printable.js';
import { oneOrSeveral } from './several.js';
import { Style, type StyleOptions } from './style.js';
import type { View } from './view.js';

/**
 * What --json prints.
 * @schema output
 * @narrow { "anyOf": [{ "required": ["results"] }, { "required": ["error"] }] }
 */
interface JsonOutput {
  /** Each element follows the command's own schema. */
  results?: unknown[];
  /** The command could not start, or stopped early. */
  error?: Problem;
  /** Present when the answers came from the sandbox. */
  sandbox?: true;
  /** Present with --dry-run: the results are a plan, and nothing was changed. */
  dryRun?: true;
  /** Present when the phone was simulated, so that the run is no test of a device. */
  simulated?: true;
}

const BUFFER = 64 * 1024;

export interface ResultSink<Result> {
  /** Resolves once the stream has room for more. */
  add(result: Result): Promise<void>;
  /** `extra`, such as a summary, joins `results` in `--json` output. */
  close(extra?: object): void;
}

/** Results go to stdout in the chosen format; everything else goes to stderr. */
export class Output {
  /** Ends the results that are being written, so that a failure still leaves one JSON object. */
  private closeOpenSink: ((extra: object) => void) | null = null;
  private printedResults = false;
  private hasShownBanner = false;
  /** What kind of run this is. It joins every `--json` object, even one without results. */
  readonly mark: Pick<JsonOutput, 'sandbox' | 'dryRun' | 'simulated'> = {};
  /** A real phone buys from the real Play, whichever server playbill talks to. */
  usesRealPhone = false;

  constructor(
    private readonly host: Host,
    readonly format: Format,
    private readonly styleOptions: StyleOptions = {},
  ) {}

  get style(): Style {
    return new Style(this.host.stdout, this.host.env, this.styleOptions);
  }

  get noteStyle(): Style {
    return new Style(this.host.stderr, this.host.env, this.styleOptions);
  }

  /** Prints all of a command's results. A command opens or prints results once. */
  async print<Result>(
    view: View<Result>,
    results: Iterable<Result> | AsyncIterable<Result>,
    extra?: object,
  ): Promise<void> {
    const sink = await this.open(view);
    for await (const result of results) await sink.add(result);
    sink.close(extra);
  }

  async open<Result>(view: View<Result>): Promise<ResultSink<Result>> {
    const { stdout } = this.host;
    const { format, style } = this;
    const usual = await formatterFor(format, view, style);
    const overview = format === 'table' && style.isTerminal && (await view.overview?.(style));
    const formatter = overview ? oneOrSeveral(usual, overview) : usual;
    let rowCount = 0;
    let unwritten = '';
    const end = (extra: object) => {
      this.closeOpenSink = null;
      this.printedResults = true;
      stdout.write(unwritten + formatter.end(rowCount, { ...extra, ...this.mark }));
    };
    return {
      add: async (result) => {
        this.closeOpenSink = end;
        unwritten += formatter.row(result, rowCount++);
        if (view.isBuffered && unwritten.length < BUFFER) return;
        const text = unwritten;
        unwritten = '';
        if (!stdout.write(text)) await this.drained();
      },
      close: (extra = {}) => {
        end(extra);
        if (rowCount === 0 && view.empty) this.note(view.empty);
      },
    };
  }

  /** A line for the operator. It may hold outside text. */
  note(text: string): void {
    this.host.stderr.write(`${this.noteStyle.paragraph(printable(text))}\n`);
  }

  warn(text: string): void {
    this.show(text, (safe, style) => style.warning(safe));
  }

  /** Styled text for the operator, such as a preview. `render` gets a printable copy of `data`. */
  show<Data>(data: Data, render: (data: Data, style: Style) => string): void {
    this.host.stderr.write(`${render(printableCopy(data), this.noteStyle)}\n`);
  }

  /** Says, once, that this run is a rehearsal. */
  markAsSandbox(): void {
    if (this.hasShownBanner) return;
    this.hasShownBanner = true;
    if (!this.usesRealPhone) this.mark.sandbox = true;
    const meaning = this.usesRealPhone
      ? 'Only the server is a rehearsal. The phone uses the real Google Play.'
      : 'A rehearsal: no real purchases, no real money.';
    this.show(null, (_, { color }) => {
      const label = color.level > 0 ? color.black.bgYellow(' SANDBOX ') : '[SANDBOX]';
      return `${label} ${color.dim(meaning)}`;
    });
  }

  fail(error: Problem): void {
    const { stdout } = this.host;
    if (this.closeOpenSink) this.closeOpenSink({ error });
    else if (this.format === 'json' && !this.printedResults) {
      stdout.write(`${jsonText({ error, ...this.mark }, 2)}\n`);
    }
    if (this.format === 'jsonl') stdout.write(`${jsonText({ error })}\n`);
    this.show(error, (safe, style) => style.problem(safe));
  }

  private drained(): Promise<void> {
    const { stdout } = this.host;
    if (!stdout.writableNeedDrain) return Promise.resolve();
    return new Promise((resolve) => {
      const done = () => {
        stdout.off('drain', done).off('close', done).off('error', done);
        resolve();
      };
      stdout.on('drain', done).on('close', done).on('error', done);
    });
  }
}
