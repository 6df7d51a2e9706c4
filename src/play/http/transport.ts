import http from 'node:http';
import type { Socket } from 'node:net';
import { badInput, interrupted, messageOf, systemCodeOf } from '../../support/errors.js';
import { lazy } from '../../support/lazy.js';
import { getProxyForUrl } from './proxy.js';

export interface HttpRequest {
  url: string;
  method: string;
  headers: Record<string, string>;
  body: string | null;
  signal?: AbortSignal;
}

export interface HttpReply {
  status: number;
  headers: http.IncomingHttpHeaders;
  text: string;
}

/** No complete reply came. `sent` is false only if the request certainly never left. */
export interface HttpFailure {
  failure: string;
  sent: boolean;
  /** What to do about it, where the cause says more than "check the network". */
  fix?: string;
}

const LARGEST_REPLY = 64 * 1024 * 1024;

/** One HTTP exchange at a time, never repeated, over connections that are kept for reuse. */
export class Transport {
  private readonly agents = new Map<string, () => Promise<http.Agent>>();
  private readonly opened: http.Agent[] = [];

  constructor(
    private readonly env: Readonly<Record<string, string | undefined>>,
    readonly timeoutMs: number,
  ) {}

  /** Throws only when the request's signal aborts. */
  async exchange(request: HttpRequest): Promise<HttpReply | HttpFailure> {
    const url = new URL(request.url);
    const agent = await this.agentFor(url);
    const { method, headers, body, signal } = request;
    if (signal?.aborted) throw interrupted();
    return new Promise((resolve, reject) => {
      let sent = false;
      const finish = (settle: () => void) => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', abort);
        settle();
      };
      const fail = (failure: string, fix?: string) => {
        finish(() => resolve({ failure, sent, fix }));
        outgoing.destroy();
      };
      const abort = () => {
        finish(() => reject(interrupted()));
        outgoing.destroy();
      };
      const outgoing = http.request(url, { agent, method, headers }, (incoming) => {
        const chunks: Buffer[] = [];
        let size = 0;
        incoming.on('data', (chunk: Buffer) => {
          size += chunk.length;
          if (size > LARGEST_REPLY) fail('the reply is too large');
          else chunks.push(chunk);
        });
        incoming.on('error', () => fail('the reply was cut off'));
        incoming.on('end', () => {
          const text = Buffer.concat(chunks).toString();
          finish(() =>
            resolve({ status: incoming.statusCode ?? 0, headers: incoming.headers, text }),
          );
        });
      });
      const timer = setTimeout(
        () => fail(`no reply in ${this.timeoutMs / 1000} s`),
        this.timeoutMs,
      );
      signal?.addEventListener('abort', abort);
      outgoing.on('socket', (socket) =>
        whenUsable(socket, outgoing.reusedSocket, () => (sent = true)),
      );
      // A proxy that refuses the tunnel answers in Google's place.
      outgoing.on('proxyConnect', ({ statusCode }: { statusCode: number }) => {
        if (statusCode !== 200) fail(`the proxy answered ${statusCode}`);
      });
      outgoing.on('error', (error) => fail(describeNetworkError(error), fixFor(error)));
      outgoing.end(body ?? undefined);
    });
  }

  agentFor(url: URL): Promise<http.Agent> {
    let agent = this.agents.get(url.origin);
    if (!agent) {
      agent = lazy(async () => {
        const made = await createAgent(url, getProxyForUrl(url, this.env));
        this.opened.push(made);
        return made;
      });
      this.agents.set(url.origin, agent);
    }
    return agent();
  }

  close(): void {
    for (const agent of this.opened) agent.destroy();
  }
}

async function createAgent(url: URL, proxy: string | null): Promise<http.Agent> {
  // Idle connections go early: a write on one that the server just closed has an unknown outcome.
  const options = { keepAlive: true, timeout: 4000 };
  if (proxy) {
    if (!URL.canParse(proxy)) {
      throw badInput('HTTPS_PROXY is not a URL.', 'It looks like http://proxy.example:3128.');
    }
    const { HttpsProxyAgent } = await import('https-proxy-agent');
    return Object.assign(new HttpsProxyAgent(proxy, options), {
      protocol: 'https:',
      defaultPort: 443,
    });
  }
  if (url.protocol === 'http:') return new http.Agent(options);
  const { Agent } = await import('node:https');
  return new Agent(options);
}

/** Request bytes cannot leave before the connection, and its TLS handshake, are complete. */
function whenUsable(socket: Socket, reused: boolean, then: () => void): void {
  if (reused) then();
  else if ('encrypted' in socket) socket.once('secureConnect', then);
  else if (socket.connecting) socket.once('connect', then);
  else then();
}

const UNTRUSTED_CERTIFICATE = new Set([
  'SELF_SIGNED_CERT_IN_CHAIN',
  'DEPTH_ZERO_SELF_SIGNED_CERT',
  'UNABLE_TO_GET_ISSUER_CERT',
  'UNABLE_TO_GET_ISSUER_CERT_LOCALLY',
  'UNABLE_TO_VERIFY_LEAF_SIGNATURE',
  'CERT_UNTRUSTED',
]);

function fixFor(error: Error): string | undefined {
  if (!UNTRUSTED_CERTIFICATE.has(systemCodeOf(error) ?? '')) return undefined;
  return 'If a proxy or an antivirus inspects TLS here, set NODE_EXTRA_CA_CERTS to a PEM file with its root certificate.';
}

function describeNetworkError(error: Error): string {
  switch (systemCodeOf(error)) {
    case 'ECONNREFUSED':
      return 'the connection was refused';
    case 'ECONNRESET':
    case 'EPIPE':
      return 'the connection was dropped';
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return 'the host name did not resolve';
    default:
      return messageOf(error) || 'the connection failed';
  }
}
