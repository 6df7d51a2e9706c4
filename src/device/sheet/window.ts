import { SECOND } from '../../support/time/time.js';
import { interrupted, problemOf } from '../../support/errors.js';
import { printedBy } from '../adb/output.js';
import type { RequestOptions } from '../companion/channel.js';
import { describeShown } from '../companion/failures.js';
import type { Operation, Result } from '../companion/protocol.js';
import { unlessAborted, type Companion } from '../companion/companion.js';
import { parseScreen, type Label } from './screen.js';

const POLL_MS = 100;
const BACK_PRESSES = 4;
const AFTER_BACK_MS = 2 * SECOND;

/** A request for which Play opens a window, and the means to watch and close that window. */
export class PlayWindow<Name extends Operation> {
  readonly result: Promise<Result<Name>>;
  /** The details of the event that announced the window, or `null` if Play answered without one. */
  readonly opened: Promise<unknown>;
  /** What was last seen in it. */
  labels: Label[] = [];
  /** What Android printed in place of the latest dump, if that failed. */
  private complaint = '';
  private readonly ended: Promise<unknown>;
  private answered = false;
  private previousDump = '';

  constructor(
    private readonly companion: Companion,
    op: Name,
    params: object,
    { waitMs, onEvent }: Omit<RequestOptions, 'timeoutMs'>,
  ) {
    if (companion.settings.signal.aborted) throw interrupted();
    let announce: (details: unknown) => void;
    const announced = new Promise((resolve) => (announce = resolve));
    this.result = companion.send(op, params, {
      waitMs,
      onEvent: (name, details) =>
        name === 'purchase' ? onEvent?.(name, details) : announce(details),
    });
    this.ended = Promise.allSettled([this.result]).then(() => (this.answered = true));
    this.opened = Promise.race([announced, this.ended.then(() => null)]);
  }

  get shown(): string[] {
    return this.labels.map(({ text }) => text);
  }

  isOpen(): boolean {
    return !this.answered;
  }

  untilAnswered(): Promise<unknown> {
    return unlessAborted(this.ended, this.companion.settings.signal);
  }

  /** Play's labels, once two dumps in a row agree: a sheet slides in, and fills in by parts. */
  async look(): Promise<Label[] | null> {
    if (this.previousDump) await this.pause(POLL_MS);
    if (!this.isOpen()) return null;
    const printed = await this.companion.settings.phone.dumpScreen();
    const labels = parseScreen(printed);
    this.complaint = labels ? '' : printed.replace(/<(\?xml|hierarchy)[^]*/, 'half a dump');
    const dump = JSON.stringify(labels);
    const still = dump === this.previousDump;
    this.previousDump = dump;
    if (!labels?.length) return null;
    this.labels = labels;
    return still && this.isOpen() ? labels : null;
  }

  async tap(label: Label): Promise<void> {
    this.previousDump = 'tapped';
    await this.companion.settings.phone.tap(label);
  }

  async swipe({ track }: Label): Promise<void> {
    this.previousDump = 'swiped';
    await this.companion.settings.phone.swipe(...track);
  }

  /** Presses Back until Play answers. It works after Ctrl-C, and gives up if Back fails. */
  async close(): Promise<void> {
    const phone = this.companion.settings.phone.uninterruptible;
    for (let presses = 0; presses < BACK_PRESSES && this.isOpen(); presses++) {
      const failure = await phone.pressBack().catch(problemOf);
      await this.pause(AFTER_BACK_MS);
      if (failure) return;
    }
  }

  /** For the details of an error. */
  describe(): string[] {
    return [...describeShown(this.shown), ...printedBy('Android', this.complaint)];
  }

  /** Ends early when Play answers. */
  private async pause(milliseconds: number): Promise<void> {
    const over = new AbortController();
    const slept = this.companion.settings.clock.sleep(milliseconds, over.signal).catch(problemOf);
    await Promise.race([slept, this.ended]);
    over.abort();
  }
}
