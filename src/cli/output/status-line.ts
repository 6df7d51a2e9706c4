import type { Context } from '../core/context.js';
import { printable } from './printable.js';

const ERASE_LINE = '\r\u001b[K';

/** The last line of a terminal, which says what is happening now. A pipe gets nothing. */
export class StatusLine {
  readonly isEnabled: boolean;
  private isShowing = false;

  constructor(private readonly context: Context) {
    const { host, output, flags } = context;
    this.isEnabled = output.noteStyle.isTerminal && host.env.TERM !== 'dumb' && !flags.verbose;
    context.onClose(() => this.clear());
  }

  /** Names the current activity. `text` may hold outside text. */
  show(text: string): void {
    const { width, color } = this.context.output.noteStyle;
    // The cursor goes back to the start, so that any other output covers this.
    this.draw(`${color.dim(`${printable(text).slice(0, width - 2)}…`)}\r`);
  }

  /** Replaces the line with text that is already styled, safe to print and short enough. */
  draw(line: string): void {
    if (!this.isEnabled) return;
    this.context.host.stderr.write(ERASE_LINE + line);
    this.isShowing = true;
  }

  note(text: string): void {
    this.clear();
    this.context.output.note(text);
  }

  clear(): void {
    if (this.isShowing) this.context.host.stderr.write(ERASE_LINE);
    this.isShowing = false;
  }
}
