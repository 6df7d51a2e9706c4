import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { MINUTE } from '../support/time/time.js';
import type { Ledger } from '../ledger/ledger.js';
import {
  LEASE,
  leaseMessages,
  renewLeases,
  settleMessage,
} from '../ledger/tables/notifications.js';
import type { StoredMessage } from '../ledger/tables/notifications.js';
import type { Session } from '../writes/session.js';
import { systemClock } from '../support/clock.js';
import { PlaybillError, type Problem } from '../support/errors.js';
import { notificationIn } from './envelope.js';
import { processMessage, QUICK_TRIES, saysNoSuchPurchase, unprocessed } from './process.js';
import type { ProcessOptions, ProcessedMessage } from './process.js';

/** Each has its own room, so that a backend that hangs cannot hold up an acknowledgement. */
const AT_ONCE = { waiting: 16, forwarding: 32 };
/** How soon it notices messages that another process stored, or whose pause has ended. */
const POLL = 250;
const FIRST_PAUSE = 500;
const LONGEST_PAUSE = 5 * MINUTE;

export interface WorkerLog {
  /** Called once for each message. */
  processed(result: ProcessedMessage): Promise<void>;
  note(text: string): void;
  warn(text: string): void;
  /** Reports an error that nothing expected, and returns what to keep of it. */
  bug(error: unknown): Problem;
}

/** A message that a drain could not finish. */
export interface Leftover {
  token: string | null;
  error: Problem;
}

/** Processes stored messages, beside any number of other workers on the same ledger. */
export class Worker {
  private readonly held = new Map<StoredMessage, Promise<void>>();
  /** Those of `held` that have a turn to post to the backend. */
  private readonly forwarding = new Set<StoredMessage>();
  /** By message. Kept only when draining. */
  private postponed: Map<string, Leftover> | null = null;
  private quickRetriesUntil = 0;
  private nudged = false;
  private wake: () => void = () => undefined;

  constructor(
    private readonly session: Session,
    private readonly ledger: Ledger,
    private readonly options: ProcessOptions,
    private readonly log: WorkerLog,
  ) {
    setMaxListeners(0, session.signal);
  }

  /** Says that there may be work. */
  nudge(): void {
    this.nudged = true;
    this.wake();
  }

  /** Works until `stop` aborts. What it has taken by then is finished or given back. */
  run(stop: AbortSignal): Promise<void> {
    return this.work(stop, () => false);
  }

  /** Works until nothing is due, and returns what is left. */
  async drain(stop: AbortSignal): Promise<Leftover[]> {
    const postponed = new Map<string, Leftover>();
    this.postponed = postponed;
    await this.work(stop, (lookedAt) => lookedAt > this.quickRetriesUntil);
    return [...postponed.values()];
  }

  private async work(stop: AbortSignal, mayRest: (lookedAt: number) => boolean): Promise<void> {
    const heartbeat = setInterval(() => {
      // A missed beat at worst has a message processed twice, which is harmless.
      if (this.held.size > 0)
        renewLeases(this.ledger, [...this.held.keys()]).catch(() => undefined);
    }, LEASE / 4);
    const nudge = () => this.nudge();
    stop.addEventListener('abort', nudge);
    while (!stop.aborted) {
      this.nudged = false;
      const lookedAt = systemClock.now();
      const wasIdle = this.held.size === 0;
      if (await this.takeMore()) continue;
      if (wasIdle && mayRest(lookedAt)) break;
      await this.pause();
    }
    await Promise.all(this.held.values());
    stop.removeEventListener('abort', nudge);
    clearInterval(heartbeat);
  }

  /** True if it is worth looking again at once. */
  private async takeMore(): Promise<boolean> {
    const tookWaiting = await this.take('waiting', this.held.size - this.forwarding.size);
    const forwards = this.options.forward !== null;
    return (forwards && (await this.take('forwarding', this.forwarding.size))) || tookWaiting;
  }

  private async take(status: keyof typeof AT_ONCE, underWay: number): Promise<boolean> {
    // Waiting for room for several keeps a long queue to a few ledger writes.
    if (underWay > AT_ONCE[status] / 2) return false;
    try {
      const { messages, lostRace } = await leaseMessages(this.ledger, randomUUID(), {
        packageName: this.session.packageName,
        status,
        busyWith: [...this.held.keys()].map(({ id }) => id),
        limit: AT_ONCE[status] - underWay,
      });
      for (const message of messages) {
        if (status === 'forwarding') this.forwarding.add(message);
        const handled = this.handle(message)
          .catch((error: unknown) => this.report(error))
          .finally(() => {
            this.held.delete(message);
            this.forwarding.delete(message);
            this.nudge();
          });
        this.held.set(message, handled);
      }
      return messages.length > 0 || lostRace;
    } catch (error) {
      this.report(error);
      return false;
    }
  }

  private takeTurnToForward(message: StoredMessage): boolean {
    if (this.forwarding.size < AT_ONCE.forwarding) {
      this.forwarding.add(message);
      this.nudge();
    }
    return this.forwarding.has(message);
  }

  private report(error: unknown): void {
    if (error instanceof PlaybillError) this.log.warn(error.message);
    else this.log.bug(error);
  }

  private async handle(message: StoredMessage): Promise<void> {
    const takeTurn = () => this.takeTurnToForward(message);
    const result = await processMessage(this.session, message, this.options, takeTurn).catch(
      // One message that trips a bug must not stop the others.
      (error: unknown): ProcessedMessage => ({
        ...unprocessed(message, notificationIn(message)),
        status: 'failed',
        processedAt: this.session.now(),
        error: this.log.bug(error),
      }),
    );
    const { status, error, processedAt, token } = result;
    const unfinished = status === 'waiting' || status === 'forwarding';
    const interrupted = error?.code === 'interrupted';
    const pause =
      interrupted || !error
        ? 0
        : Math.min(FIRST_PAUSE * 2 ** (message.attempts - 1), LONGEST_PAUSE);
    if (!(await settleMessage(this.ledger, message, result, unfinished ? pause : null))) return;

    const awaitsPurchase =
      processedAt && error && saysNoSuchPurchase(error) && status === 'waiting';
    if (unfinished && error && !awaitsPurchase) {
      this.postponed?.set(message.id, { token, error });
      if (message.attempts < QUICK_TRIES)
        this.quickRetriesUntil = Math.max(this.quickRetriesUntil, systemClock.now() + pause + 10);
      const fix = error.systemic ? ` ${error.hint ?? ''}` : '';
      // Google may not serve a new token at once, so the first tries give no warning.
      if (!interrupted && (processedAt || !saysNoSuchPurchase(error)))
        this.log.warn(`A message is kept to be tried again. ${error.message}${fix}`);
    } else if (error?.code === 'internal') {
      this.postponed?.set(message.id, { token, error });
    } else {
      this.postponed?.delete(message.id);
    }
    if (processedAt && !message.processedAt) await this.log.processed(result);
    else if (!unfinished) this.log.note(`Message ${message.messageId} is now ${status}.`);
  }

  private pause(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.nudged ? 0 : POLL);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
