import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { onTestFinished } from 'vitest';

const TLS_REQUEST = 80877103;

/**
 * A loopback line to a PostgreSQL ledger. With `tls` it speaks TLS in the server's place.
 * `cutAtCommit` breaks the line at the COMMIT of the next transaction that holds `after`.
 */
export async function postgresProxy(ledger: string, { tls = null } = {}) {
  const target = new URL(ledger);
  const sockets = new Set<Socket>();
  let cut = null;
  const proxy = {
    url: '',
    isDown: false,
    encrypted: [] as boolean[],
    cuts: 0,
    cutAtCommit: (after: string, { arrives, thenDown = false }) =>
      void (cut = { after, arrives, thenDown }),
  };

  function relay(client: Socket, first?: Buffer) {
    const server = connect(Number(target.port), target.hostname);
    sockets.add(server.on('error', () => undefined));
    proxy.encrypted.push(client instanceof TLSSocket);
    let marked = false;
    const pass = (chunk: Buffer) => {
      if (chunk.includes('begin isolation')) marked = false;
      marked ||= cut !== null && chunk.includes(cut.after);
      if (!cut || !marked || !chunk.includes('commit\0')) return void server.write(chunk);
      const { arrives, thenDown } = cut;
      cut = null;
      proxy.cuts++;
      server.unpipe(client);
      const drop = () => {
        proxy.isDown = thenDown;
        for (const socket of thenDown ? sockets : [client, server]) socket.destroy();
      };
      if (arrives) server.once('data', drop).resume().write(chunk);
      else drop();
    };
    server.pipe(client);
    client.on('error', () => undefined).on('close', () => server.destroy());
    client.on('data', pass);
    if (first) pass(first);
  }

  const listener = createServer((client) => {
    sockets.add(client.on('error', () => undefined));
    if (proxy.isDown) return void client.destroy();
    client.once('data', (first: Buffer) => {
      if (first.readInt32BE(4) !== TLS_REQUEST) return relay(client, first);
      if (!tls) return void client.end('N');
      client.write('S');
      relay(new TLSSocket(client, { isServer: true, ...tls }));
    });
  });
  await new Promise<void>((resolve) => listener.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    listener.close();
    for (const socket of sockets) socket.destroy();
  });
  const { port } = listener.address() as AddressInfo;
  proxy.url = Object.assign(new URL(ledger), { host: `127.0.0.1:${port}` }).href;
  return proxy;
}
