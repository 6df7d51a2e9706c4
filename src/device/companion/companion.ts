import type { Clock } from '../../support/clock.js';
import { interrupted } from '../../support/errors.js';
import type { Device } from '../device.js';
import type { RequestOptions } from './channel.js';
import type { Operation, Result } from './protocol.js';

export interface CompanionSettings<Kind extends Device = Device> {
  phone: Kind;
  packageName: string;
  timeoutMs: number;
  clock: Clock;
  signal: AbortSignal;
}

/** The companion, running on a real or a simulated phone for as long as this is open. */
export abstract class Companion<Kind extends Device = Device> {
  constructor(readonly settings: CompanionSettings<Kind>) {}

  /** Asks and waits, unless Ctrl-C comes first. */
  async ask<Name extends Operation>(op: Name, params: object = {}): Promise<Result<Name>> {
    if (this.settings.signal.aborted) throw interrupted();
    return unlessAborted(this.send(op, params), this.settings.signal);
  }

  /** Like `ask`, but waits for the result even after Ctrl-C. */
  abstract send<Name extends Operation>(
    op: Name,
    params: object,
    options?: Partial<RequestOptions>,
  ): Promise<Result<Name>>;

  abstract close(): Promise<void>;
}

export function unlessAborted<Value>(work: Promise<Value>, signal: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const stop = () => reject(interrupted());
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', stop));
  });
}
