import { SECOND } from '../../support/time/time.js';
import { interrupted, problemOf } from '../../support/errors.js';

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
  /** The texts last seen in it. */
  shown: string[] = [];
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
    const labels = parseScreen(await this.companion.settings.phone.dumpScreen());
    const dump = JSON.stringify(labels);
    const still = dump === this.previousDump;
    this.previousDump = dump;
    if (!labels?.length) return null;
    this.shown = labels.map(({ text }) => text);
    return still && this.isOpen() ? labels : null;
  }

  async tap(label: Label): Promise<void> {
    this.previousDump = 'tapped';
    await this.companion.settings.phone.tap(label);
  }

  /** Presses Back until Play answers. It works after Ctrl-C, and gives up if the phone has gone. */
  async close(): Promise<void> {
    const phone = this.companion.settings.phone.uninterruptible;
    for (let presses = 0; presses < BACK_PRESSES && this.isOpen(); presses++) {
      await phone.pressBack().catch(problemOf);
      await this.pause(AFTER_BACK_MS);
    }
  }

  /** For the details of an error. */
  describe(): string[] {
    return describeShown(this.shown);
  }

  /** Ends early when Play answers. */
  private async pause(milliseconds: number): Promise<void> {
    const over = new AbortController();
    const slept = this.companion.settings.clock.sleep(milliseconds, over.signal).catch(problemOf);
    await Promise.race([slept, this.ended]);
    over.abort();
  }
}
