import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { SANDBOX_PACKAGE } from '../../src/sandbox/index.js';
import { systemClock } from '../../src/support/clock.js';
import type { RunOptions } from '../support/cli.js';
import { rehearsal } from '../support/rehearsal.js';
import { startAdbServer } from './stand-in/adb-server.js';
import { startAdbd, type AdbdOptions } from './stand-in/adbd.js';
import { Android, RUNNER, type App } from './stand-in/android.js';
import { PlayStore } from './stand-in/play-store.js';
import { compileCompanion, linkApk } from './stand-in/tools.js';

export const PACKAGE = SANDBOX_PACKAGE;
export const COMPANION: App = {
  versionName: 'playbill-companion',
  versionCode: 1,
  signer: 'debug',
  instrumentation: RUNNER,
};
export const OWN_APP: App = {
  versionName: '4.2.0',
  versionCode: 420,
  signer: 'play',
  installer: 'com.android.vending',
};

/** playbill cannot know that this phone, unlike a real one, buys from the sandbox at --api-url. */
function withRealPlay(line) {
  const words = typeof line === 'string' ? line.split(' ').filter(Boolean) : line;
  return words[0] === 'device' && /^(buy|smoke)$/.test(words[1])
    ? [...words, '--real-play']
    : words;
}

/** Gives a suite its adb server. Each test then calls the result for a sandbox and a phone. */
export function useRig() {
  let server: Awaited<ReturnType<typeof startAdbServer>>;
  let folder, apk;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'playbill-apk-'));
    server = await startAdbServer();
    [apk] = await Promise.all([linkApk(folder, PACKAGE), compileCompanion()]);
  });
  afterAll(async () => {
    await server?.stop();
    rmSync(folder, { recursive: true, force: true });
  });

  return async function rig({
    installed = COMPANION as App | null,
    ...adbd
  }: Partial<AdbdOptions> & { installed?: App | null } = {}) {
    const google = await rehearsal({ seed: false });

    async function plugIn({
      state = 'device',
      features = 'shell_v2,cmd',
    }: Partial<AdbdOptions> = {}) {
      const store = new PlayStore(google.sandbox);
      const android = new Android(store);
      const device = await startAdbd({ state, features, open: (service) => android.open(service) });
      onTestFinished(async () => {
        android.app?.kill();
        await server.detach(device.serial);
        device.unplug();
      });
      await server.attach(device.serial, state);
      return { ...device, store, android };
    }

    const phone = await plugIn(adbd);
    if (installed) phone.android.apps.set(PACKAGE, installed);
    const run = (line, options: RunOptions = {}) =>
      google.run(withRealPlay(line), {
        clock: systemClock as never,
        ...options,
        env: { ...server.env, ...options.env },
      });
    return {
      ...google,
      ...phone,
      account: phone.store.account,
      server,
      apk,
      plugIn,
      run,
      runAsTyped: (line) => google.run(line, { clock: systemClock as never, env: server.env }),
      spawn: (line) => google.spawn(withRealPlay(line), server.env),
      /** Runs a scenario of these steps, and returns its result with the exit code. */
      async steps(yaml, flags = '', options: RunOptions = {}) {
        writeFileSync(
          join(google.home, 'test.yaml'),
          yaml.includes('steps:') ? yaml : `steps:\n${yaml}`,
        );
        const ran = await run(`device smoke test.yaml --yes --json ${flags}`, options);
        return { ...(ran.json().results?.[0] ?? ran.json()), code: ran.code, stderr: ran.stderr };
      },
    };
  };
}
