import { Agent, type Server } from 'node:http';
import { Duplex } from 'node:stream';
import { running, simulatedTime } from './simulation.js';

const LONGEST_DELAY_MS = 10;

/** One end of a connection in memory. What it sends arrives in order, after a seeded delay. */
class Socket extends Duplex {
  peer: Socket;
  #lastArrival = 0;

  /** `owner` is the process at this end. While it sleeps, nothing arrives here. */
  constructor(readonly owner?) {
    super({ allowHalfOpen: false });
  }

  #send(chunk: Buffer | null) {
    const now = simulatedTime.now();
    this.#lastArrival = Math.max(
      this.#lastArrival,
      now + Math.ceil(Math.random() * LONGEST_DELAY_MS),
    );
    const arrive = () => this.peer.destroyed || this.peer.push(chunk);
    running.run(this.peer.owner, () => setTimeout(arrive, this.#lastArrival - now));
  }

  _read() {}

  _write(chunk, _, done) {
    if (chunk.length > 0) this.#send(chunk);
    done();
  }

  _final(done) {
    this.#send(null);
    done();
  }

  _destroy(error, done) {
    this.#send(null);
    done(error);
  }

  setTimeout() {}
  setKeepAlive() {}
  ref() {}
  unref() {}
}

/** Until `close`, every HTTP connection of this process leads to `server`, and not to a port. */
export function connectInMemory(server: Server) {
  const { createConnection } = Agent.prototype;
  const open: Socket[] = [];
  Agent.prototype.createConnection = () => {
    const [near, far] = [new Socket(running.getStore()), new Socket()];
    [near.peer, far.peer] = [far, near];
    open.push(far);
    server.emit('connection', far);
    return near;
  };
  const dropConnections = () => open.splice(0).forEach((socket) => socket.destroy());
  return {
    url: 'http://127.0.0.1:1',
    dropConnections,
    close() {
      dropConnections();
      Agent.prototype.createConnection = createConnection;
    },
  };
}
