import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SECOND } from '../support/time/time.js';
import { badInput, messageOf, PlaybillError, systemCodeOf } from '../support/errors.js';
import type { Inbox } from './inbox.js';
import type { PushAuth } from './push-auth.js';

/** A notification is under a kilobyte. The rest is room for Pub/Sub's attributes. */
const LARGEST_BODY = 256 * 1024;
const HEALTH_ROUTES = ['/health', '/healthz'];
const SHUTDOWN_GRACE = 5 * SECOND;

export interface PushEndpoint {
  host: string;
  port: number;
  auth: PushAuth | null;
  inbox: Inbox;
  /** Throws if messages cannot be stored at present. */
  checkHealth(): Promise<unknown>;
  warn(text: string): void;
  bug(error: unknown): unknown;
}

export interface PushServer {
  url: string;
  isLoopback: boolean;
  /** Takes no more connections, and answers the requests that are under way. */
  close(): Promise<void>;
}

type Answer = [status: number, text: string];

export async function servePushes(endpoint: PushEndpoint): Promise<PushServer> {
  let closing = false;
  // Longer than the ten minutes of Google's load balancers, which must be the side to hang up.
  const options = { keepAliveTimeout: 620 * SECOND, requestTimeout: 30 * SECOND };
  const server = createServer(options, (request, response) => {
    void answer(endpoint, request)
      .catch((error: unknown): Answer => {
        if (!request.socket.destroyed) {
          endpoint.warn(`Answered 503. ${messageOf(error)}`);
          if (!(error instanceof PlaybillError)) endpoint.bug(error);
        }
        return [503, 'Not available. Try again.'];
      })
      .then(([status, text]) => {
        response.writeHead(status, {
          ...(text && { 'content-type': 'text/plain' }),
          ...(status === 401 && { 'www-authenticate': 'Bearer' }),
          ...(status === 405 && { allow: 'POST' }),
          ...(closing && { connection: 'close' }),
        });
        response.end(text && `${text}\n`);
      });
  });
  try {
    await once(server.listen(endpoint.port, endpoint.host), 'listening');
  } catch (error) {
    throw systemCodeOf(error) === 'EADDRINUSE'
      ? badInput(
          `Port ${endpoint.port} is in use.`,
          'Choose another with --port; 0 takes any free one.',
        )
      : badInput(`Cannot listen there: ${messageOf(error)}`, 'Check --host and --port.');
  }
  server.on('error', (error) => endpoint.warn(`A connection was not accepted: ${error.message}`));
  const { address, family, port } = server.address() as AddressInfo;
  return {
    url: `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`,
    isLoopback: address === '::1' || address.startsWith('127.'),
    async close() {
      closing = true;
      const cutOff = setTimeout(() => server.closeAllConnections(), SHUTDOWN_GRACE);
      await new Promise((resolve) => server.close(resolve));
      clearTimeout(cutOff);
    },
  };
}

async function answer(endpoint: PushEndpoint, request: IncomingMessage): Promise<Answer> {
  const { method, url = '', headers } = request;
  if (method !== 'POST') {
    const isRead = method === 'GET' || method === 'HEAD';
    if (!isRead || !HEALTH_ROUTES.includes(url.replace(/\?.*/, ''))) {
      return [405, 'Post Pub/Sub messages here. The health route is /health.'];
    }
    await endpoint.checkHealth();
    return [200, 'ok'];
  }
  const rejection = await endpoint.auth?.check(headers.authorization);
  if (rejection) {
    endpoint.warn(`Refused a push: ${rejection.why}.`);
    return [rejection.status, 'Not authorised.'];
  }
  const body = Number(headers['content-length']) > LARGEST_BODY ? null : await readBody(request);
  if (body === null) {
    endpoint.warn(`Refused a push: it is larger than ${LARGEST_BODY / 1024} KiB.`);
    return [413, 'Too large.'];
  }
  await endpoint.inbox.store(body, headers['x-goog-pubsub-message-id']?.toString());
  return [204, ''];
}

/** `null` as soon as it passes the limit. The rest is then discarded as it comes. */
function readBody(request: IncomingMessage): Promise<string | null> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size > LARGEST_BODY) resolve(null);
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks).toString()));
    request.on('error', reject);
  });
}
