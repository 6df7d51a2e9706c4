import * as errors from '../errors.js';
import { OTHER_PACKAGE } from '../example-app.js';
import type { Fault, FaultKind } from '../fault-kinds.js';
import { readWithLag, takeFault, writeWithLag } from '../faults.js';
import type { Quotas } from '../quota.js';
import type { World } from '../world.js';
import { Call } from './route.js';
import { matchRoute, type Match } from './router.js';

export interface SandboxRequest {
  method: string;
  /** The path and query. */
  url: string;
  /** With lower-case names. */
  headers?: Record<string, string | string[] | undefined>;
  body?: string;
}

export interface LoggedRequest {
  method: string;
  /** With its query. */
  path: string;
  /** Google's method, such as `orders.refund`; null if the path is none of them. */
  call: string | null;
  /** Parsed, if it was JSON. */
  body: unknown;
  /** 0 when no reply was sent. */
  status: number;
  /** It asked Play to change something. A `validateOnly` defer does not. */
  write: boolean;
  /** It was a write, and it did change something. */
  applied: boolean;
  fault: FaultKind | null;
}

export interface SandboxReply {
  status: number;
  headers: Record<string, string>;
  body: string;
  /** What the transport is to do with the reply, after `delayMs`. */
  delivery: 'send' | 'truncate' | 'drop' | 'hang';
  delayMs: number;
  log: LoggedRequest;
}

interface Answer {
  status: number;
  /** JSON, or an HTML page. */
  content?: object | string;
}

const STANDARD_QUERY = ['alt', 'fields', 'prettyPrint', 'quotaUser', 'key', '$.xgafv'];
const NO_ANSWER: Answer = { status: 0 };
const DELIVERIES: Partial<Record<FaultKind, SandboxReply['delivery']>> = {
  drop: 'drop',
  'apply-then-drop': 'drop',
  hang: 'hang',
  'apply-then-hang': 'hang',
  truncated: 'truncate',
};

const refusal = (error: errors.ApiError): Answer => ({ status: error.code, content: error.body });

const htmlPage = (status: number, text: string): Answer => ({
  status,
  content: `<!DOCTYPE html>\n<html lang="en"><title>Error ${status}</title><p>${text}</p></html>\n`,
});

export function dispatch(world: World, request: SandboxRequest, quotas?: Quotas): SandboxReply {
  const { method, url: path } = request;
  const queryAt = path.includes('?') ? path.indexOf('?') : path.length;
  const match = matchRoute(method, path.slice(0, queryAt));
  const body = parseJson(request.body);
  const isWrite = match?.route.write ?? false;
  const write = typeof isWrite === 'function' ? isWrite(body) : isWrite;
  const call = match?.route.call ?? null;
  const log: LoggedRequest = {
    method,
    path,
    call,
    body,
    status: 0,
    write,
    applied: false,
    fault: null,
  };
  if (!match) return reply(world, log, htmlPage(404, 'The requested URL was not found.'));

  const { route, isGoogle, params } = match;
  const fault = isGoogle ? takeFault(world, { call: route.call, path, write }) : undefined;
  const serve = (): Answer => {
    const query = new URLSearchParams(path.slice(queryAt));
    const run = () => route.serve(new Call(world, params, query, body));
    const writesBefore = world.store.writes;
    try {
      if (isGoogle) checkRequest(world, request, match, query);
      if (typeof body === 'string') throw errors.invalidArgument('Invalid JSON payload received.');
      quotas?.spend(route.quota ?? [], world.now);
      const lag = write && fault?.kind === 'lag' ? (fault.reads ?? 1) : 0;
      const content =
        method === 'GET' && isGoogle
          ? readWithLag(world, run)
          : world.store.attempt(lag ? () => writeWithLag(world, lag, run) : run);
      log.applied = write && world.store.writes > writesBefore;
      return { status: content ? 200 : 204, content };
    } catch (error) {
      if (error instanceof errors.ApiError) return refusal(error);
      if (error instanceof errors.SandboxError) return controlRefusal(error);
      throw error;
    }
  };
  if (fault?.kind.startsWith('apply-then')) serve();
  return reply(world, log, (fault && answerInstead(fault)) ?? serve(), fault);
}

/** Text that is not JSON is returned as it is. */
function parseJson(text: string | undefined): unknown {
  try {
    return text ? JSON.parse(text) : undefined;
  } catch {
    return text;
  }
}

/** The checks that Google makes before any method runs. */
function checkRequest(
  { app }: World,
  { headers }: SandboxRequest,
  { route, params }: Match,
  query: URLSearchParams,
) {
  if (!/^Bearer \S/i.test(String(headers?.authorization))) {
    throw errors.unauthenticated(
      'Request is missing required authentication credential. Expected OAuth 2 access token, login cookie or other valid authentication credential.',
    );
  }
  for (const name of query.keys()) {
    if (route.query?.includes(name) || STANDARD_QUERY.includes(name)) continue;
    throw errors.invalidArgument(
      `Invalid JSON payload received. Unknown name "${name}": Cannot bind query parameter.`,
    );
  }
  const { packageName = app.packageName } = params;
  if (packageName !== app.packageName && packageName !== OTHER_PACKAGE) {
    throw errors.applicationNotFound();
  }
}

function controlRefusal({ code, message, hint }: errors.SandboxError): Answer {
  const status = { 'bad-input': 400, 'not-found': 404, refused: 409, 'already-owned': 409 }[code];
  const errors = [{ message, domain: 'sandbox', reason: code }];
  return { status, content: { error: { code: status, message, hint, errors } } };
}

/** What a fault answers in place of the real reply, if anything. */
function answerInstead({ kind, status }: Fault): Answer | undefined {
  switch (kind) {
    case 'drop':
    case 'apply-then-drop':
    case 'hang':
    case 'apply-then-hang':
      return NO_ANSWER;
    case 'error':
    case 'apply-then-error':
      return refusal(errors.serverError(status ?? 503));
    case 'html':
    case 'apply-then-html':
      return htmlPage(status ?? 502, 'The server could not complete your request.');
    case 'quota':
      return refusal(errors.quotaExceeded(429));
    case 'quota-403':
      return refusal(errors.quotaExceeded(403));
    case 'conflict':
      return refusal(errors.concurrentUpdate());
    case 'permission':
      return refusal(errors.permissionDenied());
    case 'truncated':
    case 'slow':
    case 'lag':
      return undefined;
  }
}

function reply(world: World, log: LoggedRequest, answer: Answer, fault?: Fault): SandboxReply {
  const { status, content } = answer;
  const headers: Record<string, string> = { 'playbill-sandbox-time': String(world.now) };
  if (content) {
    const type = typeof content === 'string' ? 'text/html' : 'application/json';
    headers['content-type'] = `${type}; charset=UTF-8`;
  }
  if (fault?.retryAfter !== undefined) headers['retry-after'] = String(fault.retryAfter);
  return {
    status,
    headers,
    body: typeof content === 'object' ? JSON.stringify(content) : (content ?? ''),
    delivery: (fault && DELIVERIES[fault.kind]) ?? 'send',
    delayMs: fault?.kind === 'slow' ? (fault.delayMs ?? 2000) : 0,
    log: { ...log, status, fault: fault?.kind ?? null },
  };
}
