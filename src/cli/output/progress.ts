import { formatSpan, SECOND } from '../../support/time/time.js';
import { count } from '../../support/words.js';
import type { Context } from '../core/context.js';

const REDRAW = 100;
/** The pace is that of the last stretch: a resumed run races through what is done already. */
const PACE_OVER = 10 * SECOND;
const ERASE_LINE = '\r\u001b[K';

/** A bar with the rate and the time left, on the last line of a terminal. Silent elsewhere. */
export class Progress {
  private done = 0;
  private drawnAt = -Infinity;
  private isShowing = false;
  private readonly samples: { at: number; done: number }[];
  private readonly timer: NodeJS.Timeout | null;

  constructor(
    private readonly context: Context,
    private readonly label: string,
    private readonly total: number,
  ) {
    const { host, flags, clock } = context;
    const canDraw = host.stderr.isTTY && host.env.TERM !== 'dumb' && !flags.verbose;
    this.samples = [{ at: clock.now(), done: 0 }];
    this.timer = canDraw ? setInterval(() => this.draw(), 2 * REDRAW).unref() : null;
  }

  readonly tick = (): void => {
    this.done++;
    if (this.timer && this.context.clock.now() - this.drawnAt >= REDRAW) this.draw();
  };

  /** Makes room for other output. The bar comes back by itself. */
  clear(): void {
    if (this.isShowing) this.context.host.stderr.write(ERASE_LINE);
    this.isShowing = false;
  }

  stop(): void {
    if (this.timer) clearInterval(this.timer);
    this.clear();
  }

  private draw(): void {
    const { context, done, total, samples } = this;
    if (done === 0 || context.host.signal.aborted) return;
    const now = (this.drawnAt = context.clock.now());
    samples.push({ at: now, done });
    while (samples.length > 2 && now - (samples[1]?.at ?? now) > PACE_OVER) samples.shift();
    const [first = { at: now, done }] = samples;
    const perSecond = ((done - first.done) * SECOND) / Math.max(now - first.at, 1);
    const pace =
      perSecond > 0
        ? `${perSecond.toFixed(perSecond < 10 ? 1 : 0)}/s  ${formatSpan(((total - done) / perSecond) * SECOND)} left`
        : 'waiting';
    const figures = `${count(done, 'of', 'of')} ${count(total, '', '')} ${pace}`;
    const { width, color } = context.output.noteStyle;
    const length = Math.min(Math.max(width - 56, 0), 30);
    const filled = Math.floor((length * done) / total);
    const bar = color.cyan('█'.repeat(filled)) + color.dim('░'.repeat(length - filled));
    const room = width - 1 - length - this.label.length - 2;
    context.host.stderr.write(`${ERASE_LINE}${this.label} ${bar} ${figures.slice(0, room)}`);
    this.isShowing = true;
  }
}
