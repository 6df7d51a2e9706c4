import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { openSandbox, SANDBOX_PACKAGE } from '../../src/sandbox/index.js';
import { until } from '../support/spawn.js';
import { RUNNER } from './stand-in/android.js';
import { AppProcess } from './stand-in/app-process.js';
import { PlayStore } from './stand-in/play-store.js';
import { compileCompanion } from './stand-in/tools.js';

export const SECRET = 'open sesame';

/** The companion on its JVM, spoken to line by line, with no adb and no playbill in between. */
export async function startApp() {
  const start = Date.now();
  const sandbox = openSandbox({ file: ':memory:', now: () => start, seed: false });
  const store = new PlayStore(sandbox);
  const log: string[] = [];
  const extras = ['socket', 'test', 'digest', createHash('sha256').update(SECRET).digest('hex')];
  const app = new AppProcess(
    (await compileCompanion()).classPath,
    [SANDBOX_PACKAGE, RUNNER, ...extras],
    store,
    log,
  );
  onTestFinished(async () => {
    app.kill();
    await app.output;
    sandbox.close();
  });
  await until(() => app.socket);

  function dial(uid?) {
    const peer = app.dial(uid);
    const heard = [];
    createInterface({ input: peer })
      .on('line', (line) => heard.push(JSON.parse(line)))
      .on('error', () => undefined);
    let nextId = 0;
    const send = (op, params = {}, rest = {}) => {
      const id = nextId++;
      peer.write(`${JSON.stringify({ v: 1, id, op, params, timeoutMs: 80_000, ...rest })}\n`);
      const reply = until(() => heard.find((message) => message.id === id && !message.event));
      return Object.assign(
        reply.then(({ result, error }) => result ?? error),
        { id },
      );
    };
    return { peer, heard, send, closed: once(peer, 'close').catch(() => undefined) };
  }
  return { app, store, account: store.account, sandbox, log, dial };
}

export async function greetApp() {
  const started = await startApp();
  const line = started.dial();
  await line.send('hello', { secret: SECRET });
  const { store } = started;
  /** Buys, pressing through whatever Play shows. */
  async function buy(params) {
    const pressOn = () => {
      const [text] = store.window!.rows.at(-1)!;
      store.press(text);
    };
    store.on('window', pressOn);
    return line.send('buy', params).finally(() => store.off('window', pressOn));
  }
  return {
    ...started,
    ...line,
    buy,
    events: (name) => line.heard.filter(({ event }) => event === name),
  };
}
