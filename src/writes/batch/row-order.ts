import { setImmediate } from 'node:timers/promises';
import { ResultSpool } from './result-spool.js';

/** A result that is this close to its turn waits in memory, and any other on disk. */
const NEAR = 256;

const WAITING = 0;
const UNDER_WAY = 1;
const SUCCEEDED = 2;
const FAILED = 3;

/** Runs numbered rows in any order, and yields their results in row order. */
export class RowOrder<Result extends { error: unknown }> {
  private readonly states: Uint8Array;
  private readonly underWay = new Map<number, Promise<void>>();
  private readonly near = new Map<number, Result>();
  private readonly far = new ResultSpool<Result>();
  /** The row whose result comes out next, and the one from which to look for a row to start. */
  private head = 0;
  private cursor = 0;
  private crash: { error: unknown } | null = null;
  private wake: () => void = () => undefined;

  constructor(
    size: number,
    private readonly mostUnderWay: number,
    private readonly attempt: (index: number) => Promise<Result>,
  ) {
    this.states = new Uint8Array(size);
  }

  /** Rows start only while this is being read, so a slow reader holds the run back. */
  async *results(): AsyncGenerator<Result> {
    for (; this.head < this.states.length; this.head++) {
      this.topUp();
      while (!this.hasEnded(this.head)) {
        await new Promise<void>((resolve) => (this.wake = resolve));
        this.topUp();
      }
      const result = this.near.get(this.head) ?? this.far.get(this.head);
      this.near.delete(this.head);
      yield result as Result;
      // Rows that the ledger alone can answer would otherwise never let Ctrl-C through.
      if (this.head % NEAR === NEAR - 1) await setImmediate();
    }
  }

  /** Runs a row now if it has not begun, and says whether it went through. */
  async succeeds(index: number): Promise<boolean> {
    if (this.states[index] === WAITING) this.start(index);
    await this.underWay.get(index);
    return this.states[index] === SUCCEEDED;
  }

  /** Jumps to a random waiting row, away from another process. The skipped rows run later. */
  moveElsewhere(): void {
    this.cursor = this.head + Math.floor(Math.random() * (this.states.length - this.head));
  }

  async close(): Promise<void> {
    while (this.underWay.size > 0) await Promise.all(this.underWay.values());
    this.far.close();
  }

  private hasEnded(index: number): boolean {
    return (this.states[index] ?? WAITING) > UNDER_WAY;
  }

  private topUp(): void {
    if (this.crash) throw this.crash.error;
    // While results are ready, the reader is the slow part and more of them would only pile up.
    if (this.near.size > NEAR / 2 && this.hasEnded(this.head)) return;
    while (this.underWay.size < this.mostUnderWay && this.cursor >= 0) {
      const ahead = this.states.indexOf(WAITING, this.cursor);
      this.cursor = ahead >= 0 ? ahead : this.states.indexOf(WAITING, this.head);
      if (this.cursor >= 0) this.start(this.cursor);
    }
  }

  private start(index: number): void {
    this.states[index] = UNDER_WAY;
    this.underWay.set(index, this.finish(index));
  }

  private async finish(index: number): Promise<void> {
    // Starting afresh keeps a long chain of rows that wait for each other off the stack.
    await Promise.resolve();
    try {
      const result = await this.attempt(index);
      if (index - this.head < NEAR) this.near.set(index, result);
      else this.far.put(index, result);
      this.states[index] = result.error ? FAILED : SUCCEEDED;
    } catch (error) {
      this.crash ??= { error };
    }
    this.underWay.delete(index);
    this.wake();
  }
}
