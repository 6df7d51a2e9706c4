import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { SandboxReply } from './api/dispatch.js';
import { ApiError } from './errors.js';
import { Quotas } from './quota.js';
import { MAX_BODY_BYTES, tooLarge, unpack } from './request-body.js';
import type { LoggedRequest } from './request-log.js';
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
  /** Accepts only tokens that come from `serviceAccountKey`. Default: any token passes. */
  checkTokens?: boolean;
  /** Reads lag and refunds take a while, whatever the last reset asked for. */
  realistic?: boolean;
  /** Called when a client speaks something other than plain HTTP/1. */
  onWrongProtocol?: (protocol: 'gRPC' | 'TLS') => void;
  /** Called once a request has been dealt with, before its reply is sent. */
  onRequest?: (request: LoggedRequest) => void;
}

export interface SandboxServer {
  url: string;
  /** Stops listening and cuts every connection, hung ones too. The sandbox stays open. */
  close(): Promise<void>;
}

/** A batch of 1000 order ids makes a URL of about 34 kB. */
const MAX_HEADER_BYTES = 64 * 1024;
const TLS_HANDSHAKE = 0x16;

export async function serveSandbox(
  sandbox: Sandbox,
  {
    port = 0,
    host = '127.0.0.1',
    delayMs = 0,
    quotas,
    checkTokens,
    realistic,
    onRequest,
    onWrongProtocol,
  }: ServeOptions = {},
): Promise<SandboxServer> {
  const serving = {
    quotas: quotas ? new Quotas() : undefined,
    checkTokens,
    realistic: realistic || undefined,
  };
  const timers = new Set<NodeJS.Timeout>();

  function respond(request: IncomingMessage, bytes: Buffer | null, response: ServerResponse): void {
    const { method = 'GET', url = '/', headers } = request;
    let reply: SandboxReply;
    try {
      if (!bytes) throw tooLarge();
      const body = unpack(bytes, headers['content-encoding']);
      reply = sandbox.handle({ method, url, headers, body }, serving);
    } catch (error) {
      const failure =
        error instanceof ApiError
          ? error
          : new ApiError(500, 'backendError', `The sandbox failed: ${String(error)}`);
      const [path = ''] = url.split('?');
      onRequest?.({
        method,
        path,
        call: null,
        body: undefined,
        status: failure.code,
        write: false,
        applied: false,
        fault: null,
      });
      refuse(response, failure);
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
      respond(request, size <= MAX_BODY_BYTES ? Buffer.concat(chunks) : null, response);
    });
  });
  server.on(
    'clientError',
    ({ code, rawPacket }: Error & { code?: string; rawPacket?: Buffer }, socket) => {
      if (rawPacket?.toString('latin1', 0, 10) === 'PRI * HTTP') onWrongProtocol?.('gRPC');
      if (rawPacket?.[0] === TLS_HANDSHAKE) onWrongProtocol?.('TLS');
      const status =
        code === 'HPE_HEADER_OVERFLOW' ? '431 Request Header Fields Too Large' : '400 Bad Request';
      if (socket.writable) socket.write(`HTTP/1.1 ${status}\r\nConnection: close\r\n\r\n`);
      socket.destroy();
    },
  );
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
