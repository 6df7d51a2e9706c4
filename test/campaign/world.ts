import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { Ledger } from '../../src/ledger/ledger.js';
import { openSandbox } from '../../src/sandbox/index.js';
import { systemClock } from '../../src/support/clock.js';
import { connectInMemory } from './network.js';
import { simulatedTime } from './simulation.js';

/** How long reads lag behind a write: longer than one run looks, shorter than the next waits. */
const LAG_MS = 6000;
const FREEZE = ['insert', 'update'].map(
  (verb) =>
    `create trigger if not exists frozen_${verb} before ${verb} on operations begin select raise(abort, 'disk full'); end;`,
);
const THAW = 'drop trigger if exists frozen_insert; drop trigger if exists frozen_update;';

/**
 * The sandbox behind a server that sees each write as it arrives, beside the ledger as it is at
 * that instant. A process "dies" by losing its ledger and its network in the same instant, which
 * leaves exactly what `kill -9` would.
 */
export async function createWorld() {
  const clock = { ...systemClock, ...simulatedTime };
  const sandbox = openSandbox({ file: ':memory:', now: clock.now });
  const home = mkdtempSync(join(tmpdir(), 'playbill-campaign-'));
  const ledgerFile = join(home, 'ledger.db');
  await (await Ledger.open(ledgerFile, '', clock)).close();
  const ledger = new Sqlite(ledgerFile);
  const records = () => ledger.prepare('select * from operations').all();
  /** Each write that arrived: `{ path, applied, record }`. */
  const writes = [];
  let run = { mishap: null, requests: 0, dead: false };
  let lagEndsAt = Infinity;

  function strike(kind) {
    if (kind === 'ledger-locked') ledger.exec('begin immediate');
    else ledger.exec(FREEZE.join(''));
    run.dead = kind.startsWith('die');
    run.mishap = null;
  }

  function answer(request) {
    if (run.dead) return { status: 401, headers: {}, body: '', delivery: 'send' };
    if (clock.now() > lagEndsAt) catchUp();
    const isWrite = request.method === 'POST' && !request.body.includes('validateOnly');
    const due = run.mishap?.at === run.requests++ || (run.mishap?.at === 'write' && isWrite);
    const kind = due ? run.mishap.kind : null;
    if (kind) strike(kind);
    if (kind === 'die-before') return { delivery: 'drop' };
    const record =
      isWrite &&
      records().findLast(
        (row) => row.status === 'sending' && JSON.parse(row.request).path === request.url,
      );
    const reply = sandbox.handle(request);
    if (isWrite) writes.push({ path: request.url, applied: reply.log.applied, record });
    if (reply.log.fault === 'lag') lagEndsAt = Math.min(lagEndsAt, clock.now() + LAG_MS);
    // The sandbox applies one fault to a request, so a lagging write loses its reply here.
    return run.dead || (reply.log.fault === 'lag' && writes.length % 2)
      ? { delivery: 'drop' }
      : reply;
  }

  function catchUp() {
    sandbox.clearFaults();
    lagEndsAt = Infinity;
  }

  const server = createServer(async (incoming, outgoing) => {
    const chunks = await incoming.toArray().catch(() => null);
    if (!chunks) return;
    outgoing.sendDate = false;
    const { method, url, headers } = incoming;
    const reply = answer({ method, url, headers, body: Buffer.concat(chunks).toString() });
    if (reply.delivery === 'send') outgoing.writeHead(reply.status, reply.headers).end(reply.body);
    if (reply.delivery === 'drop') outgoing.destroy();
    if (reply.delivery === 'truncate')
      outgoing.writeHead(200).write('{"kind', () => outgoing.destroy());
  });
  const network = connectInMemory(server);

  return {
    clock,
    sandbox,
    home,
    writes,
    records,
    catchUp,
    url: network.url,
    /** Runs `action` with these things going wrong. True if the process died. */
    async during({ faults = [], mishap = null, lag = false }, action) {
      run = { mishap, requests: 0, dead: false };
      for (const fault of faults) sandbox.addFault(fault);
      if (lag) sandbox.addFault({ kind: 'lag', reads: 1e6 });
      await action();
      network.dropConnections();
      if (ledger.inTransaction) ledger.exec('rollback');
      if (mishap) ledger.exec(THAW);
      const died = run.dead;
      run = { mishap: null, requests: 0, dead: false };
      if (lagEndsAt === Infinity) catchUp();
      return died;
    },
    close() {
      network.close();
      ledger.close();
      sandbox.close();
      rmSync(home, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}
