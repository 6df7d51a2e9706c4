import { chmodSync, mkdirSync } from 'node:fs';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { TLSSocket } from 'node:tls';
import { generate } from 'selfsigned';
import { expect, it, onTestFinished } from 'vitest';
import { rehearsal } from '../support/rehearsal.js';
import { spawnCli } from '../support/spawn.js';

const ASKS = { password: [3, ''], scram: [10, 'SCRAM-SHA-256\0\0'], scramGoesOn: [11, 'r=x'] };

function ask(socket: Socket, [kind, text]) {
  const head = Buffer.from('R\0\0\0\0\0\0\0\0');
  head.writeInt32BE(8 + text.length, 1);
  head.writeInt32BE(kind, 5);
  socket.write(Buffer.concat([head, Buffer.from(text)]));
}

/** Runs the built CLI against a server that `speak` plays, which never hangs up by itself. */
async function signIn(speak: (socket: Socket) => void, query: string, files = {}) {
  const { home, file } = await rehearsal({ seed: false });
  mkdirSync(join(home, '.postgresql'));
  for (const [name, text] of Object.entries(files)) {
    file(name, text);
    chmodSync(join(home, name), 0o600);
  }
  const server = createServer((socket) => {
    onTestFinished(() => void socket.destroy());
    speak(socket.on('error', () => undefined));
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  const url = `postgres://asha@127.0.0.1:${(server.address() as AddressInfo).port}/billing?${query}`;
  const env = { HOME: home, PLAYBILL_HOME: home };
  return spawnCli(['ledger', 'list', '--ledger', url], { env }).finished;
}

it('ends at once, and says so, when the server wants a password and there is none', async () => {
  const asks = [ASKS.scram, ASKS.scramGoesOn];
  const { code, stderr } = await signIn(
    (socket) => socket.on('data', () => asks.length > 0 && ask(socket, asks.shift())),
    'sslmode=disable',
  );
  expect([code, stderr]).toEqual([6, expect.stringContaining('and none is given')]);
});

it('takes the password from ~/.pgpass without a Node warning', async () => {
  let answer = '';
  const speak = (socket) =>
    socket.once('data', () => {
      ask(socket, ASKS.password);
      socket.once('data', (data) => {
        answer = String(data);
        socket.end();
      });
    });
  const { stderr } = await signIn(speak, 'sslmode=disable', { '.pgpass': '*:*:*:asha:s3cr3t\n' });
  expect(answer).toContain('s3cr3t');
  expect(stderr).not.toMatch(/Deprecation|s3cr3t/);
});

it('shows the client certificate that psql would', async () => {
  const { cert, private: key } = await generate([{ name: 'commonName', value: 'asha' }], {
    keyType: 'ec',
    algorithm: 'sha256',
  });
  let shown;
  const speak = (socket) =>
    socket.once('data', () => {
      socket.write('S');
      const secure = new TLSSocket(socket, { isServer: true, cert, key, requestCert: true });
      secure.on('error', () => undefined);
      secure.once('data', () => {
        shown = secure.getPeerCertificate().subject?.CN;
        secure.end();
      });
    });
  await signIn(speak, 'sslmode=require', {
    '.postgresql/postgresql.crt': cert,
    '.postgresql/postgresql.key': key,
  });
  expect(shown).toBe('asha');
});
