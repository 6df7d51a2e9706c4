import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openSandbox, SANDBOX_PACKAGE, serveSandbox } from '../../src/sandbox/index.js';
import type { LoggedRequest } from '../../src/sandbox/index.js';
import { runCli, scratchFolder, type RunOptions } from './cli.js';
import { skippingClock } from './clock.js';
import { spawnCli } from './spawn.js';

/** A seeded sandbox on loopback, an empty home folder, and a CLI pointed at both. */
export async function rehearsal({ engine = 'sqlite', seed = true } = {}) {
  const clock = skippingClock();
  const sandbox = openSandbox({ file: ':memory:', now: clock.now, seed });
  const requests: LoggedRequest[] = [];
  const server = await serveSandbox(sandbox, { onRequest: (request) => requests.push(request) });
  onTestFinished(async () => {
    await server.close();
    sandbox.close();
  });
  const home = scratchFolder();
  const env: Record<string, string> = {
    PLAYBILL_HOME: home,
    PLAYBILL_API_URL: server.url,
    PLAYBILL_PACKAGE: SANDBOX_PACKAGE,
  };
  if (engine === 'postgres') {
    env.PLAYBILL_LEDGER = await (await import('./postgres.js')).emptyPostgresLedger();
  }
  return {
    sandbox,
    clock,
    home,
    env,
    url: server.url,
    requests,
    /** The requests that asked Google to change something. */
    writes: () => requests.filter(({ write }) => write),
    token: (name: string) => sandbox.purchase(name).token,
    order: (name: string) => sandbox.purchase(name).orderId,
    /** Writes a file into the folder that commands run in, and returns its name. */
    file(name: string, content: string | Uint8Array) {
      writeFileSync(join(home, name), content);
      return name;
    },
    run: (line: string | string[], options: RunOptions = {}) =>
      runCli(line, { cwd: home, clock, ...options, env: { ...env, ...options.env } }),
    /** A real process, which runs on the real clock. */
    spawn: (line: string | string[], extraEnv = {}) =>
      spawnCli(line, { cwd: home, env: { ...env, ...extraEnv } }),
  };
}
