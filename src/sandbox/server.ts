import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { LoggedRequest, SandboxReply } from './api/dispatch.js';
import { ApiError } from './errors.js';
import { Quotas } from './quota.js';
import type { Sandbox } from './sandbox.js';

export interface ServeOptions {
  /** Default: any free port. */
  port?: number;
  /** Default: 127.0.0.1. */
  host?: string;
  /** Holds every reply back this long, as a network would. */
  delayMs?: number;
  /** Refuses requests beyond Google's quotas. */
  quotas?: boolean;
  /** Called once a request has been dealt with, before its reply is sent. */
  onRequest?: (request: LoggedRequest) => void;
}

export interface SandboxServer {
  url: string;
  /** Stops listening and cuts every connection, hung ones too. The sandbox stays open. */
  close(): Promise<void>;
}

const MAX_BODY_BYTES = 10 * 1024 * 1024;
/** A batch of 1000 order ids makes a URL of about 34 kB. */
const MAX_HEADER_BYTES = 64 * 1024;

export async function serveSandbox(
  sandbox: Sandbox,
  { port = 0, host = '127.0.0.1', delayMs = 0, quotas, onRequest }: ServeOptions = {},
): Promise<SandboxServer> {
  const limits = quotas ? new Quotas() : undefined;
  const timers = new Set<NodeJS.Timeout>();

  function respond(request: IncomingMessage, body: string, response: ServerResponse): void {
    const { method = 'GET', url = '/', headers } = request;
    let reply: SandboxReply;
    try {
      reply = sandbox.handle({ method, url, headers, body }, limits);
    } catch (error) {
      refuse(response, new ApiError(500, 'backendError', `The sandbox failed: ${String(error)}`));
      return;
    }
    onRequest?.(reply.log);
    if (delayMs + reply.delayMs === 0) {
      deliver(reply, response);
      return;
    }
    const timer = setTimeout(() => {
      timers.delete(timer);
      deliver(reply, response);
    }, delayMs + reply.delayMs);
    timers.add(timer);
  }

  // Idle connections are never closed from this side: a write sent at that instant would be lost.
  const options = { maxHeaderSize: MAX_HEADER_BYTES, keepAliveTimeout: 0 };
  const server = createServer(options, (request, response) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) chunks.push(chunk);
    });
    request.on('end', () => {
      if (size <= MAX_BODY_BYTES) respond(request, Buffer.concat(chunks).toString(), response);
      else refuse(response, new ApiError(413, 'requestTooLarge', 'The request is too large.'));
    });
  });
  await new Promise<void>((resolve, reject) => {
    server.once('error', reject).listen(port, host, resolve);
  });

  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        for (const timer of timers) clearTimeout(timer);
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

function refuse(response: ServerResponse, error: ApiError): void {
  response.writeHead(error.code, { 'content-type': 'application/json; charset=UTF-8' });
  response.end(JSON.stringify(error.body));
}

function deliver({ status, headers, body, delivery }: SandboxReply, response: ServerResponse) {
  if (delivery === 'drop') {
    response.destroy();
  } else if (delivery === 'truncate') {
    // A 204 has no body to break off, so it becomes the 200 with `{}` that means the same.
    const bytes = Buffer.from(body || '{}');
    response.writeHead(status === 204 ? 200 : status, {
      ...headers,
      'content-length': bytes.length,
    });
    response.write(bytes.subarray(0, bytes.length >> 1), () => response.destroy());
  } else if (delivery === 'send') {
    const length = status === 204 ? {} : { 'content-length': Buffer.byteLength(body) };
    response.writeHead(status, { ...headers, ...length }).end(body);
  }
}
