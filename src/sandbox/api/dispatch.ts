import { SECOND } from '../calendar.js';
import * as errors from '../errors.js';
import { OTHER_PACKAGE } from '../example-app.js';
import type { Fault, FaultKind } from '../fault-kinds.js';
import { endLags, readWithLag, takeFault, writeWithLag } from '../faults.js';
import type { Quotas } from '../quota.js';
import type { LoggedRequest } from '../request-log.js';
import { isSignedIn } from '../rules/sign-in.js';
import type { World } from '../world.js';
import { plainRequest, type PlainRequest, type SandboxRequest } from './request.js';
import { Call } from './route.js';
import { matchRoute, type Match } from './router.js';

/** How one server treats its requests. */
export interface Serving {
  quotas?: Quotas;
  /** Accept only tokens that come from the sandbox's own key. */
  checkTokens?: boolean;
  realistic?: boolean;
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

/** Every method takes these, with or without a `$` before the name. */
const STANDARD_QUERY = ['alt', 'fields', 'prettyPrint', 'quotaUser', 'key', '.xgafv'];
const REALISTIC_LAG = 2 * SECOND;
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

export function dispatch(world: World, sent: SandboxRequest, serving: Serving = {}): SandboxReply {
  const request = plainRequest(sent);
  const answered = answer(
    { ...world, realistic: serving.realistic ?? world.state.realistic },
    request,
    serving,
  );
  // A backend that polls for notifications would soon push all else out of the log.
  if (!/^(sandbox|pubsub\.)/.test(answered.log.call ?? '')) {
    world.requests?.add(answered.log, request.body?.length ?? 0);
  }
  return answered;
}

function answer(world: World, request: PlainRequest, serving: Serving): SandboxReply {
  const { method } = request;
  const path = request.path + request.search;
  const match = matchRoute(method, request.path);
  const body = match?.route.form ? undefined : parseJson(request.body);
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
    const query = new URLSearchParams(route.form ? request.body : request.search);
    const asked = new Call(world, params, query, body, request.host);
    const run = () => route.serve(asked);
    const counters = { ...world.state.counters };
    const writesBefore = world.store.writes;
    try {
      if (isGoogle) {
        checkToken(world, request, serving);
        checkRequest(world, match, query);
      }
      if (typeof body === 'string') throw errors.invalidArgument('Invalid JSON payload received.');
      serving.quotas?.spend(route.quota ?? [], world.now);
      const lag = write && lagOf(world, fault);
      endLags(world, world.now);
      const content =
        method === 'GET' && isGoogle
          ? readWithLag(world, run)
          : world.store.attempt(lag ? () => writeWithLag(world, lag, run) : run);
      log.applied = write && world.store.writes > writesBefore;
      if (asked.notifications?.length) log.notifications = asked.notifications;
      return { status: content ? 200 : 204, content };
    } catch (error) {
      world.state.counters = counters;
      if (error instanceof errors.ApiError) return refusal(error);
      if (error instanceof errors.SandboxError) return controlRefusal(error);
      throw error;
    }
  };
  if (fault?.kind.startsWith('apply-then')) serve();
  return reply(world, log, (fault && answerInstead(fault)) ?? serve(), fault);
}

function lagOf({ realistic, now }: World, fault?: Fault) {
  if (fault?.kind === 'lag') return { reads: fault.reads ?? 1 };
  return realistic && { until: now + REALISTIC_LAG };
}

/** Text that is not JSON is returned as it is. */
function parseJson(text: string | undefined): unknown {
  try {
    return text ? JSON.parse(text) : undefined;
  } catch {
    return text;
  }
}

function checkToken(world: World, { token }: PlainRequest, { checkTokens }: Serving): void {
  const expected =
    'Expected OAuth 2 access token, login cookie or other valid authentication credential.';
  if (!token) {
    throw errors.unauthenticated(
      `Request is missing required authentication credential. ${expected}`,
    );
  }
  if (checkTokens && !isSignedIn(world, token)) {
    throw errors.invalidCredentials(`Request had invalid authentication credentials. ${expected}`);
  }
}

/** The checks that Google makes before any method runs. */
function checkRequest({ app }: World, { route, params }: Match, query: URLSearchParams) {
  if (!/^json(;|$)/.test(query.get('alt') ?? query.get('$alt') ?? 'json')) {
    throw errors.invalidArgument('The sandbox answers only in JSON, so alt must be json.');
  }
  for (const name of query.keys()) {
    if (route.query?.includes(name) || STANDARD_QUERY.includes(name.replace(/^\$/, ''))) continue;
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

function reply(
  world: World,
  log: LoggedRequest,
  { status, content }: Answer,
  fault?: Fault,
): SandboxReply {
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
