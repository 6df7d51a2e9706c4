import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openSandbox } from '../../src/sandbox/index.js';
import { systemClock } from '../../src/support/clock.js';
import { postgresLedger, sqliteLedger } from './ledgers.js';
import { connectInMemory } from './network.js';
import { simulatedTime } from './simulation.js';

const DROP = { delivery: 'drop' };
const bare = (status) => ({ status, headers: {}, body: '', delivery: 'send' });

/**
 * The sandbox behind a server that sees each write as it arrives, beside the ledger as it is at
 * that instant. A process "dies" by losing its ledger and its network in the same instant, which
 * leaves exactly what `kill -9` would.
 */
export async function createWorld(postgres?: string) {
  const clock = { ...systemClock, ...simulatedTime };
  const sandbox = openSandbox({ file: ':memory:', now: clock.now });
  const home = mkdtempSync(join(tmpdir(), 'playbill-campaign-'));
  const ledger = await (postgres ? postgresLedger(postgres, clock) : sqliteLedger(home, clock));
  /** Each write that arrived: `{ path, body, sender, at, applied, record }`. */
  const writes = [];
  const calm = () => ({ mishap: null, requests: 0, dead: false, broken: false, onSleep() {} });
  let attempt = calm();
  let lag = 0;
  let lagEndsAt = Infinity;

  /** The mishap that this request sets off, if any. */
  async function strike(isWrite, sender) {
    const { mishap } = attempt;
    const due = mishap?.at === attempt.requests++ || (mishap?.at === 'write' && isWrite);
    if (!mishap || !(mishap.kind === 'apply-late' ? isWrite : due)) return null;
    attempt.mishap = null;
    attempt.dead = mishap.kind.startsWith('die');
    if (mishap.kind.startsWith('sleep')) {
      sender.wakesAt = clock.now() + mishap.lasts;
      attempt.onSleep();
    } else if (mishap.kind !== 'apply-late') {
      attempt.broken = true;
      await (mishap.kind === 'ledger-locked' ? ledger.lock() : ledger.freeze());
    }
    return mishap;
  }

  function serve(request, write?) {
    if (clock.now() > lagEndsAt) catchUp();
    const reply = sandbox.handle(request);
    if (write) write.applied = reply.log.applied;
    // Google does not send its time, so playbill has only its own clock and the ledger's.
    delete reply.headers['playbill-sandbox-time'];
    if (reply.log.fault !== 'lag') return reply;
    lagEndsAt = Math.min(lagEndsAt, write.at + lag);
    // The sandbox applies one fault to a request, so a lagging write loses its reply here.
    return writes.length % 3 ? bare(503) : reply;
  }

  async function answer(request, sender) {
    if (attempt.dead) return bare(401);
    const { method, url: path, body } = request;
    const isWrite = method === 'POST' && !body.includes('validateOnly');
    const mishap = await strike(isWrite, sender);
    if (mishap?.kind === 'die-before') return DROP;
    const write = isWrite && { path, body, sender, at: clock.now(), applied: false };
    if (write) writes.push(Object.assign(write, { record: await claimOf(write) }));
    if (mishap?.kind === 'sleep-and-lose') return DROP;
    if (mishap?.kind === 'apply-late') {
      setTimeout(() => serve(request, write), mishap.lasts);
      return bare(503);
    }
    const reply = serve(request, write);
    return attempt.dead ? DROP : reply;
  }

  async function claimOf({ path, body }) {
    return (await ledger.records()).findLast(({ status, request }) => {
      const claimed = JSON.parse(request);
      const sameBody = JSON.stringify(claimed.body) === JSON.stringify(JSON.parse(body || 'null'));
      return status === 'sending' && claimed.path === path && sameBody;
    });
  }

  function catchUp() {
    sandbox.clearFaults();
    lagEndsAt = Infinity;
  }

  const server = createServer(async (incoming, outgoing) => {
    const { method, url, headers, socket } = incoming;
    const chunks = await incoming.toArray().catch(() => null);
    if (!chunks) return;
    outgoing.sendDate = false;
    const request = { method, url, headers, body: Buffer.concat(chunks).toString() };
    const reply = await answer(request, socket.peer.owner);
    if (reply.delivery === 'send') outgoing.writeHead(reply.status, reply.headers).end(reply.body);
    if (reply.delivery === 'drop') outgoing.destroy();
    if (reply.delivery === 'truncate')
      outgoing.writeHead(200).write('{"kind', () => outgoing.destroy());
  });
  const network = connectInMemory(server);

  return {
    clock,
    sandbox,
    bought: {},
    home,
    ledger,
    writes,
    catchUp,
    url: network.url,
    /** Runs `action` with these things going wrong, until it ends or a process falls asleep. */
    async during(conditions, action) {
      const { faults = [], mishap = null } = conditions;
      if (clock.now() > lagEndsAt) catchUp();
      for (const fault of faults) sandbox.addFault(fault);
      lag = conditions.lag ?? lag;
      if (conditions.lag) sandbox.addFault({ kind: 'lag', reads: 1e6 });
      const asleep = new Promise((onSleep) => (attempt = { ...calm(), mishap, onSleep }));
      await Promise.race([action(), asleep]);
      if (attempt.dead) network.dropConnections();
      if (attempt.broken) await ledger.mend();
      attempt = calm();
      if (lagEndsAt === Infinity) catchUp();
    },
    /** Whether the processes of the present attempt have been killed. */
    killed: () => attempt.dead,
    async close() {
      network.close();
      await ledger.close();
      sandbox.close();
      rmSync(home, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}
