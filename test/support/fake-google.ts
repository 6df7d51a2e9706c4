import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';
import { runCli, scratchFolder, type RunOptions } from './cli.js';
import { skippingClock } from './clock.js';

export const INVALID_VALUE = {
  status: 400,
  body: { error: { code: 400, message: 'Invalid Value', errors: [{ reason: 'invalid' }] } },
};

/**
 * A loopback server that answers exactly what a test tells it to, for replies that the sandbox
 * would never give. `answer` returns `{ status?, headers?, body? }`, or nothing for a 400.
 */
export async function fakeGoogle(answer, { now = Date.now() } = {}) {
  const requests = [];
  const server = createServer(async (incoming, outgoing) => {
    const text = Buffer.concat(await incoming.toArray()).toString();
    const { method, url: path, headers } = incoming;
    const request = { method, path, headers, body: text ? JSON.parse(text) : null };
    requests.push(request);
    const reply = (await answer(request)) ?? INVALID_VALUE;
    outgoing.writeHead(reply.status ?? 200, reply.headers);
    outgoing.end(typeof reply.body === 'string' ? reply.body : JSON.stringify(reply.body));
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const home = scratchFolder();
  const clock = skippingClock(now);
  const env = { PLAYBILL_HOME: home, PLAYBILL_API_URL: url, PLAYBILL_PACKAGE: 'com.example.app' };
  return {
    url,
    home,
    clock,
    requests,
    run: (line: string | string[], options: RunOptions = {}) =>
      runCli(line, { cwd: home, clock, ...options, env: { ...env, ...options.env } }),
  };
}
