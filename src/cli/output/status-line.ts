import type { Context } from '../core/context.js';
import { printable } from './printable.js';

const ERASE_LINE = '\r\u001b[K';

/** One line on a terminal that says what is happening now. A pipe gets nothing. */
export class StatusLine {
  private shown = false;

  constructor(private readonly context: Context) {
    context.onClose(() => this.clear());
  }

  show(text: string): void {
    const { host, output, flags } = this.context;
    const { isTerminal, width, color } = output.noteStyle;
    if (!isTerminal || flags.verbose || host.env.TERM === 'dumb') return;
    // The cursor goes back to the start, so that any other output simply covers this.
    host.stderr.write(`${ERASE_LINE}${color.dim(`${printable(text).slice(0, width - 2)}…`)}\r`);
    this.shown = true;
  }

  note(text: string): void {
    this.clear();
    this.context.output.note(text);
  }

  clear(): void {
    if (this.shown) this.context.host.stderr.write(ERASE_LINE);
    this.shown = false;
  }
}
