import type { Transport } from '../play/http/transport.js';
import { problem, type Problem } from '../support/errors.js';

/** One of the team's own endpoints. Google's credentials never go there. */
export interface Backend {
  url: string;
  headers: Record<string, string>;
}

export interface PostResult {
  /** The backend's HTTP status, if it answered. */
  httpStatus: number | null;
  error: Problem | null;
}

/** Without the password and the query, where a shared secret often is. */
export function nameOf({ url }: Backend): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname;
}

export async function post(
  transport: Transport,
  backend: Backend,
  body: object,
  signal?: AbortSignal,
): Promise<PostResult> {
  const reply = await transport.exchange({
    url: backend.url,
    method: 'POST',
    headers: { 'content-type': 'application/json', 'user-agent': 'playbill', ...backend.headers },
    body: JSON.stringify(body),
    signal,
  });
  if ('failure' in reply) {
    const message = `No answer from ${nameOf(backend)}: ${reply.failure}.`;
    const hint = 'Check the address, and that the server is running.';
    return { httpStatus: null, error: problem('unreachable', message, { hint }) };
  }
  const { status } = reply;
  if (status >= 200 && status < 300) return { httpStatus: status, error: null };
  const hint =
    status === 401 || status === 403
      ? "Only Google can sign a push. Give the backend's own credentials with --header."
      : 'Like Pub/Sub, playbill counts only a 2xx as accepted, and follows no redirect.';
  const code = status >= 500 || status === 429 ? 'unreachable' : 'rejected';
  const error = problem(code, `${nameOf(backend)} answered ${status}.`, { hint });
  return { httpStatus: status, error };
}
