// The device's end of adb's wire protocol, on loopback.
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { Duplex } from 'node:stream';

const VERSION = 0x01000001;
const MAX_PAYLOAD = 256 * 1024;
const HEADER_BYTES = 24;

export interface AdbdOptions {
  state: 'device' | 'unauthorized' | 'offline';
  features: string;
  /** Returns what will serve the stream, or nothing to refuse it. */
  open(service: string): ((stream: Duplex) => void) | undefined;
}

export async function startAdbd(options: AdbdOptions) {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('error', () => undefined);
    serve(socket, options);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    serial: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    unplug() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

function serve(socket: Socket, { state, features, open }: AdbdOptions) {
  const streams = new Map<number, { stream: Duplex; acknowledged?: () => void }>();
  let lastId = 0;
  let unread = Buffer.alloc(0);

  function send(command, first, second, payload = Buffer.alloc(0)) {
    const header = Buffer.alloc(HEADER_BYTES);
    header.write(command, 'latin1');
    const checksum = payload.reduce((sum, byte) => sum + byte, 0);
    const words = [first, second, payload.length, checksum, ~header.readUInt32LE(0) >>> 0];
    words.forEach((word, index) => header.writeUInt32LE(word, 4 + 4 * index));
    socket.write(Buffer.concat([header, payload]));
  }

  function openStream(remoteId, service) {
    const handler = open(service);
    if (!handler) return send('CLSE', 0, remoteId);
    const id = ++lastId;
    const entry: { stream: Duplex; acknowledged?: () => void } = {
      stream: new Duplex({
        read() {},
        write(bytes: Buffer, _encoding, done) {
          const sendFrom = (start) => {
            if (start >= bytes.length) return done();
            entry.acknowledged = () => sendFrom(start + MAX_PAYLOAD);
            send('WRTE', id, remoteId, bytes.subarray(start, start + MAX_PAYLOAD));
          };
          sendFrom(0);
        },
        final(done) {
          if (streams.delete(id)) send('CLSE', id, remoteId);
          done();
          this.destroy();
        },
      }).on('error', () => undefined),
    };
    streams.set(id, entry);
    send('OKAY', id, remoteId);
    handler(entry.stream);
  }

  function handle(command, remoteId, id, payload: Buffer) {
    if (state === 'offline') return;
    if (state === 'unauthorized') {
      // Challenges every signature, and leaves the offered key unanswered, as a locked phone does.
      if (command === 'CNXN' || remoteId !== 3) send('AUTH', 1, 0, Buffer.alloc(20, 7));
    } else if (command === 'CNXN') {
      const identity = 'ro.product.name=standin;ro.product.model=Stand_In;ro.product.device=jvm';
      send('CNXN', VERSION, MAX_PAYLOAD, Buffer.from(`device::${identity};features=${features}`));
    } else if (command === 'OPEN') {
      openStream(remoteId, payload.toString().replace(/\0$/, ''));
    } else if (command === 'WRTE' && streams.has(id)) {
      send('OKAY', id, remoteId);
      streams.get(id)!.stream.push(payload);
    } else if (command === 'OKAY') {
      streams.get(id)?.acknowledged?.();
    } else if (command === 'CLSE') {
      streams.get(id)?.stream.destroy();
      streams.delete(id);
    }
  }

  socket.on('close', () => streams.forEach(({ stream }) => stream.destroy()));
  socket.on('data', (bytes) => {
    unread = Buffer.concat([unread, bytes]);
    while (unread.length >= HEADER_BYTES) {
      const end = HEADER_BYTES + unread.readUInt32LE(12);
      if (unread.length < end) return;
      const packet = unread.subarray(0, end);
      unread = unread.subarray(end);
      const command = packet.toString('latin1', 0, 4);
      handle(
        command,
        packet.readUInt32LE(4),
        packet.readUInt32LE(8),
        packet.subarray(HEADER_BYTES),
      );
    }
  });
}
