import { formatSpan, SECOND } from '../../support/time/time.js';
import { formatNumber } from '../../support/words.js';
import type { Context } from '../core/context.js';
import { StatusLine } from './status-line.js';

const REDRAW_INTERVAL = 100;
/** Only recent rows count towards the rate, because a resumed run skips finished rows quickly. */
const RATE_WINDOW = 10 * SECOND;
const LONGEST_BAR = 30;
/** The columns kept for the label and the figures. The bar gets the rest. */
const TEXT_WIDTH = 56;

/** Keeps a bar, the rate and the time left on the status line. */
export class Progress {
  private done = 0;
  private drawnAt = -Infinity;
  private readonly line: StatusLine;
  private readonly samples: { at: number; done: number }[];
  private readonly timer: NodeJS.Timeout | null;

  constructor(
    private readonly context: Context,
    private readonly label: string,
    private readonly total: number,
  ) {
    this.line = new StatusLine(context);
    this.samples = [{ at: context.clock.now(), done: 0 }];
    this.timer = this.line.isEnabled
      ? setInterval(() => this.draw(), 2 * REDRAW_INTERVAL).unref()
      : null;
  }

  readonly tick = (): void => {
    this.done++;
    if (this.timer && this.context.clock.now() - this.drawnAt >= REDRAW_INTERVAL) this.draw();
  };

  /** Makes room for other output. The bar comes back by itself. */
  clear(): void {
    this.line.clear();
  }

  stop(): void {
    if (this.timer) clearInterval(this.timer);
    this.clear();
  }

  private draw(): void {
    const { context, label, done, total } = this;
    if (done === 0 || context.host.signal.aborted) return;
    this.drawnAt = context.clock.now();
    const pace = describePace(this.measureRate(this.drawnAt), total - done);
    const figures = `${formatNumber(done)} of ${formatNumber(total)}  ${pace}`;
    const { width, color } = context.output.noteStyle;
    const length = Math.min(Math.max(width - TEXT_WIDTH, 0), LONGEST_BAR);
    const filled = Math.floor((length * done) / total);
    const bar = color.cyan('█'.repeat(filled)) + color.dim('░'.repeat(length - filled));
    const room = width - 1 - length - label.length - 2;
    this.line.draw(`${label} ${bar} ${figures.slice(0, room)}`);
  }

  /** Rows a second, over the last `RATE_WINDOW`. */
  private measureRate(now: number): number {
    const { samples, done } = this;
    samples.push({ at: now, done });
    while (samples.length > 2 && now - (samples[1]?.at ?? now) > RATE_WINDOW) samples.shift();
    const [first = { at: now, done }] = samples;
    return ((done - first.done) * SECOND) / Math.max(now - first.at, 1);
  }
}

function describePace(perSecond: number, rowsLeft: number): string {
  if (perSecond <= 0) return 'waiting';
  const timeLeft = formatSpan((rowsLeft / perSecond) * SECOND);
  return `${perSecond.toFixed(perSecond < 10 ? 1 : 0)}/s  ${timeLeft} left`;
}
