import type { Clock } from '../../support/clock.js';
import { PlaybillError, problem, type Problem } from '../../support/errors.js';
import { isObject, parseJson, type JsonObject } from '../../support/json.js';
import type { Credentials } from '../credentials/credentials.js';
import { explainReply } from './google-errors.js';
import type { Api, PlayRequest, ReadRequest, WriteRequest } from './request.js';
import { Backoff, parseRetryAfter, SINGLE_COMMAND, type RetryBudget } from './retry.js';
import type { Throttle } from './throttle.js';
import type { HttpFailure, HttpReply, Transport } from './transport.js';

/** Everything that the clients of one run share. */
export interface Connection {
  rootUrl(api: Api): string;
  credentials: Credentials;
  transport: Transport;
  throttle: Throttle;
  clock: Clock;
  /** Sees every exchange: for tracing, and for following the sandbox's clock. */
  observe(request: PlayRequest, result: HttpReply | HttpFailure, milliseconds: number): void;
}

export type Attempt =
  | { ok: true; body: JsonObject }
  | {
      ok: false;
      problem: Problem;
      /** The request may have taken effect all the same. */
      doubtful: boolean;
      retryAfter: number | null;
    };

interface ClientOptions {
  signal?: AbortSignal;
  retryBudget?: RetryBudget;
}

/** Calls Google. Reads are repeated when that may help; a write only when it surely did nothing. */
export class PlayClient {
  constructor(
    readonly connection: Connection,
    private readonly options: ClientOptions = {},
  ) {}

  /** The same connection with another signal or retry budget. */
  with(options: ClientOptions): PlayClient {
    return new PlayClient(this.connection, { ...this.options, ...options });
  }

  get signal(): AbortSignal | undefined {
    return this.options.signal;
  }

  /** For a request that is harmless to repeat. Throws `PlaybillError`. */
  async read(request: ReadRequest): Promise<JsonObject> {
    const attempt = await this.sendWithRetries(request, { repeatable: true });
    if (attempt.ok) return attempt.body;
    throw PlaybillError.from(attempt.problem);
  }

  /** For a read that Google answers in full only the first time. */
  readOnce(request: ReadRequest): Promise<Attempt> {
    return this.sendWithRetries(request, { repeatable: false });
  }

  /**
   * The claim is confirmed just before each try, and throws if it was lost. If this throws, nothing
   * took effect. An interrupt never cuts a try short. The linter allows this in `Claim` alone.
   */
  sendWrite(request: WriteRequest, claim: { confirm(): Promise<void> }): Promise<Attempt> {
    return this.sendWithRetries(request, {
      repeatable: false,
      beforeSending: () => claim.confirm(),
    });
  }

  private async sendWithRetries(
    request: PlayRequest,
    { repeatable, beforeSending }: { repeatable: boolean; beforeSending?: () => Promise<void> },
  ): Promise<Attempt> {
    const { throttle, credentials, clock } = this.connection;
    const { signal, retryBudget = SINGLE_COMMAND } = this.options;
    let backoff: Backoff | undefined;
    let renewedToken = false;
    for (;;) {
      const authorization = await credentials.authorize(request.api);
      await throttle.waitForTurn(request.bucket, signal);
      await beforeSending?.();
      backoff ??= new Backoff(clock, retryBudget);
      const attempt = await this.tryOnce(request, authorization, repeatable ? signal : undefined);
      if (attempt.ok) {
        throttle.speedUp(request.bucket);
        return attempt;
      }
      if (attempt.problem.code === 'credentials' && !renewedToken) {
        renewedToken = credentials.forget(request.api);
        if (renewedToken) continue;
      }
      if (attempt.doubtful && !repeatable) return attempt;
      const pause = backoff.pauseAfter(attempt.problem, attempt.retryAfter);
      if (pause === null) return attempt;
      if (attempt.problem.code === 'quota') throttle.slowDown(request.bucket, pause);
      else await clock.sleep(pause, signal);
    }
  }

  private async tryOnce(
    request: PlayRequest,
    authorization: Awaited<ReturnType<Credentials['authorize']>>,
    signal: AbortSignal | undefined,
  ): Promise<Attempt> {
    const { transport, clock } = this.connection;
    const root = this.connection.rootUrl(request.api);
    const body = request.body === null ? null : JSON.stringify(request.body);
    const startedAt = clock.now();
    const result = await transport.exchange({
      url: root + request.path,
      method: request.method,
      headers: {
        ...authorization.headers,
        accept: 'application/json',
        'user-agent': 'playbill',
        ...(body !== null && { 'content-type': 'application/json' }),
      },
      body,
      signal,
    });
    this.connection.observe(request, result, clock.now() - startedAt);
    if ('failure' in result) {
      return failure(unreachable(new URL(root).host, result.failure, result.fix), result.sent);
    }
    const { status, text, headers } = result;
    if (status >= 200 && status < 300) {
      const mayBeEmpty = request.method === 'POST' || (status === 204 && request.isList);
      const parsed = mayBeEmpty && text.trim() === '' ? {} : parseJson(text);
      if (isObject(parsed)) return { ok: true, body: parsed };
      return failure(unreachable(new URL(root).host, 'its reply was not JSON'), true);
    }
    const found = explainReply(status, text, request, authorization.account);
    const retryAfter = parseRetryAfter(headers['retry-after'], clock.now());
    return { ok: false, problem: found, doubtful: found.code === 'unreachable', retryAfter };
  }
}

function failure(found: Problem, doubtful: boolean): Attempt {
  return { ok: false, problem: found, doubtful, retryAfter: null };
}

function unreachable(host: string, cause: string, fix?: string): Problem {
  return problem('unreachable', `No answer from ${host}: ${cause}.`, {
    hint: fix ?? 'Check the network and HTTPS_PROXY, then run the same command again.',
  });
}
