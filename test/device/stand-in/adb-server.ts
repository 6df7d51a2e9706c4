import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from './tools.js';
import { until } from '../../support/spawn.js';

/** The real adb server, on a port and in a home of its own, blind to USB, emulators and mDNS. */
export async function startAdbServer() {
  const home = mkdtempSync(join(tmpdir(), 'playbill-adb-'));
  const port = await freePort();
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    TMPDIR: home,
    ANDROID_ADB_SERVER_PORT: String(port),
    ADB_MDNS: '0',
    ADB_USB: '0',
    ADB_EMU: '0',
    ADB_LOCAL_TRANSPORT_MAX_PORT: '5554',
  };
  const server = spawn('adb', ['nodaemon', 'server'], { env, stdio: 'ignore' });
  const exited = once(server, 'exit');
  // A client that found no server would start one of its own, which nothing here would stop.
  await until(() => accepts(port));
  const adb = async (...args) => (await run('adb', args, { env })).stdout;

  return {
    env,
    adb,
    async attach(serial, state) {
      // For a device that never gets ready, `adb connect` waits ten seconds.
      const connecting = spawn('adb', ['connect', serial], { env, stdio: 'ignore' });
      await until(async () => (await adb('devices')).includes(`${serial}\t${state}`));
      connecting.kill();
    },
    async detach(serial) {
      await adb('disconnect', serial).catch(() => undefined);
      await until(async () => !(await adb('devices')).includes(`${serial}\t`));
    },
    async stop() {
      server.kill();
      await exited;
      rmSync(home, { recursive: true, force: true });
    },
  };
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

function accepts(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
