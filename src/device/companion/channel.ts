import type { Duplex } from 'node:stream';
import { SECOND } from '../../support/time/time.js';
import { MEBIBYTE } from '../../intake/read-input.js';
import { deviceError } from '../adb/adb.js';
import { companionFailure, unreadableReply } from './failures.js';
import { decodeMessage, encodeRequest, PROTOCOL_VERSION, RESULTS } from './protocol.js';
import type { Message, Operation, Result } from './protocol.js';

const MAX_LINE_LENGTH = 16 * MEBIBYTE;
/** The companion keeps its own deadlines. This much later, it is taken to have frozen. */
const GRACE_MS = 10 * SECOND;

export interface RequestOptions {
  timeoutMs: number;
  /** How long a window of Play's may stay open, on top of the timeout. */
  waitMs?: number;
  /** Hears this request's events, also those that come after its result. */
  onEvent?: (name: string, details: unknown) => void;
}

/** The other end hung up. Only whoever started the companion can find out why. */
export class ChannelClosed extends Error {}

/** Requests and their replies, as JSON lines on one stream. */
export class Channel {
  private readonly waiting = new Map<number, (reply: Message | Error) => void>();
  private readonly listeners = new Map<number, RequestOptions['onEvent']>();
  private nextId = 0;
  private unfinishedLine = '';
  private failure: Error | null = null;

  constructor(private readonly stream: Duplex) {
    stream.setEncoding('utf8');
    stream.on('data', (text: string) => this.receive(text));
    stream.on('error', () => this.close()).on('close', () => this.close());
  }

  async request<Name extends Operation>(
    op: Name,
    params: object,
    { timeoutMs, waitMs, onEvent }: RequestOptions,
  ): Promise<Result<Name>> {
    if (this.failure) throw this.failure;
    const id = this.nextId++;
    const frozen = () =>
      this.close(
        deviceError('The companion stopped answering.', 'Look at the phone, then try again.'),
      );
    const timer = setTimeout(frozen, timeoutMs + (waitMs ?? 0) + GRACE_MS);
    const reply = await new Promise<Message | Error>((resolve) => {
      this.waiting.set(id, resolve);
      this.listeners.set(id, onEvent);
      this.stream.write(encodeRequest(id, op, { ...params, waitMs }, timeoutMs));
    });
    clearTimeout(timer);
    this.waiting.delete(id);
    if (reply instanceof Error) throw reply;
    if ('error' in reply) throw companionFailure(reply.error);
    const result = RESULTS[op].safeParse('result' in reply ? reply.result : null);
    if (!result.success) throw unreadableReply();
    return result.data as Result<Name>;
  }

  close(failure: Error = new ChannelClosed()): void {
    this.failure ??= failure;
    this.stream.destroy();
    for (const settle of this.waiting.values()) settle(this.failure);
  }

  private receive(text: string): void {
    const pieces = text.split('\n');
    const rest = pieces.pop() ?? '';
    for (const piece of pieces) {
      if (!this.failure) this.handle(decodeMessage(this.unfinishedLine + piece));
      this.unfinishedLine = '';
    }
    this.unfinishedLine += rest;
    if (this.unfinishedLine.length > MAX_LINE_LENGTH) this.close(unreadableReply());
  }

  private handle(message: Message | null): void {
    if (!message) {
      this.close(unreadableReply());
    } else if (message.v !== PROTOCOL_VERSION) {
      const text = `The companion speaks protocol ${message.v}, and playbill ${PROTOCOL_VERSION}.`;
      this.close(companionFailure({ code: 'version', message: text }));
    } else if (message.id === null) {
      // An event with no id is a purchase made elsewhere. An error is a line it could not read.
      if ('error' in message) this.close(companionFailure(message.error));
    } else if ('event' in message) {
      this.listeners.get(message.id)?.(message.event, message.details);
    } else {
      this.waiting.get(message.id)?.(message);
    }
  }
}
