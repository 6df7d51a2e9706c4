import { describe, expect, it } from 'vitest';
import { fakeGoogle } from '../../support/fake-google.js';
import { ENGINES } from '../../support/postgres.js';
import { rehearsal } from '../../support/rehearsal.js';
import { until } from '../../support/spawn.js';
import { about, backend, envelope, listening, push, running, stored, TEST } from './support.js';

const PULL = 'rtdn pull --subscription projects/p/subscriptions/s';
const DAY = 86_400_000;
const batch = (id) => ({
  body: { receivedMessages: [{ ackId: `a${id}`, ...envelope(TEST, id) }] },
});
const failure = (code, status) => ({ status: code, body: { error: { code, status } } });

/** Answers pulls with `replies` in turn, and then with nothing. */
const pubsub = (replies, acknowledged = { body: {} }) =>
  fakeGoogle(({ path }) =>
    path.endsWith(':pull') ? (replies.shift() ?? { body: {} }) : acknowledged,
  );

describe('a backend that hangs', () => {
  it.for([0, 70])('holds up no acknowledgement or its retry, behind %i messages', async (ahead) => {
    const world = await rehearsal();
    const { promise: woken, resolve: wake } = withResolvers();
    const server = await fakeGoogle(() => woken.then(() => ({ status: 204, body: '' })));
    const { url } = await listening(world, `--no-auth --acknowledge --forward ${server.url}`);
    await Promise.all(Array.from({ length: ahead }, (_, id) => push(url, envelope(TEST, id))));
    world.sandbox.addFault({ kind: 'permission', on: 'write' });
    await push(url, envelope(about(world.token('unacknowledged')), 'new'));
    await until(() => world.writes().length === 2);
    expect(await stored(world, '--status done')).toEqual([]);
    wake();
    await until(async () => (await stored(world, '--status done --limit 99')).length === ahead + 1);
    expect([server.requests.length, world.writes().length]).toEqual([ahead + 1, 2]);
  });

  function withResolvers() {
    let resolve;
    return { promise: new Promise((given) => (resolve = given)), resolve };
  }
});

describe('pull', () => {
  it('goes on after empty replies', async () => {
    const empty = { body: {} };
    const { run } = await pubsub([empty, batch(1), empty, empty, empty, empty, batch(2)]);
    const { code, results } = await run(`${PULL} --once --json`);
    expect([code, results().length]).toEqual([0, 2]);
  });

  it.for([failure(409, 'ABORTED'), failure(499, 'CANCELLED')])(
    'outlasts a $status',
    async (reply) => {
      const once = await (await pubsub([reply, batch(1)])).run(`${PULL} --once --json`);
      expect([once.code, once.results().length]).toEqual([0, 1]);
      const { processed, stop } = running(await pubsub([reply, batch(1)]), PULL);
      await processed(1);
      expect((await stop()).code).toBe(0);
    },
  );

  it('goes on after an expired ack id, and ends although the message keeps coming', async () => {
    const replies = [batch(1), ...Array(50).fill(batch(2))];
    const { run } = await pubsub(replies, failure(400, 'INVALID_ARGUMENT'));
    const { code, results, text } = await run(`${PULL} --once --json`);
    expect([code, results().length, replies.length > 0]).toEqual([0, 2, true]);
    expect(text).toContain('ack deadline');
  });

  it('exits 7 and counts the unknown writes when no acknowledgement is answered', async () => {
    const { sandbox, run } = await rehearsal();
    for (let bought = 0; bought < 10; bought++) sandbox.buy({ productId: 'premium' });
    sandbox.addFault({ kind: 'error', on: 'write', count: Infinity });
    const { code, text } = await run(`${PULL} --once --acknowledge`);
    const unknown = (await run('ledger list --outcome unknown --json')).results().length;
    expect([code, text]).toEqual([7, expect.stringContaining(`of ${unknown} acknowledgements is`)]);
    expect(text).toContain('10 messages are stored');
    expect(text).not.toContain('rows');
  });

  it('reports a bug with its trace under --verbose, and sweep lists the message', async () => {
    const world = await rehearsal();
    world.sandbox.buy({ productId: 'premium' });
    world.sandbox.addFault({ kind: 'error', path: 'subscriptionsv2', count: 1 });
    const isReadRetry = () => world.requests.at(-1)?.path.includes('/purchases/');
    const sleep = (...given) =>
      isReadRetry() ? Promise.reject(new TypeError('planted')) : world.clock.sleep(...given);
    const { code, text } = await world.run(`${PULL} --once --verbose`, {
      clock: { ...world.clock, sleep },
    });
    expect([code, text]).toEqual([1, expect.stringMatching(/hit a bug: planted.* at /)]);
    expect(await stored(world)).toMatchObject([{ status: 'failed', error: { details: [] } }]);
    expect((await world.run('sweep')).text).toContain('1 notification has failed');
  });
});

describe.for(ENGINES)('prune on $name', ({ engine, skip }) => {
  it.skipIf(skip)('deletes what is old and finished, and failed ones only when asked', async () => {
    const world = await rehearsal({ engine });
    const { run, clock } = world;
    const receive = async (id, flags) => {
      const { url, processed, stop } = await listening(world, `--no-auth ${flags}`);
      await push(url, envelope(TEST, id));
      await processed(1);
      await stop();
    };
    await receive('old', '');
    await receive('unfinished', `--forward ${(await backend(500, 500, 500)).url}`);
    clock.advance(40 * DAY);
    await receive('recent', '');
    const prune = async (flags) => (await run(`rtdn prune ${flags} --json`)).result();
    const left = async () => (await stored(world)).map(({ messageId }) => messageId);
    expect(await prune('--older-than 30d --dry-run')).toMatchObject({
      outcome: 'planned',
      deleted: 1,
    });
    expect(await left()).toHaveLength(3);
    expect(await prune('--older-than 30d')).toMatchObject({ outcome: 'done', deleted: 1 });
    expect(await left()).toEqual(['recent', 'unfinished']);

    const refusing = await fakeGoogle(() => ({ status: 500, body: '' }));
    const { stop } = await listening(world, `--no-auth --forward ${refusing.url}`);
    await until(async () => (await stored(world, '--status failed')).length === 1);
    await stop();
    const swept = async () =>
      (await run('sweep --json')).results().filter(({ kind }) => kind === 'notifications');
    expect(await swept()).toMatchObject([
      { quantity: 1, command: expect.stringMatching(/failed$/) },
    ]);
    expect(await prune('--older-than 30d')).toMatchObject({ deleted: 0, failedKept: 1 });
    expect(await prune('--status failed')).toMatchObject({ deleted: 1 });
    expect([await left(), await swept()]).toEqual([['recent'], []]);
  });
});

it.for(['', '--status done', '--older-than 2999-01-01', '--older-than 1d --status waiting'])(
  'prune refuses "%s"',
  async (flags) => {
    expect((await (await rehearsal({ seed: false })).run(`rtdn prune ${flags}`)).code).toBe(2);
  },
);

it('prune asks for the unit of a bare number', async () => {
  const { code, text } = await (await rehearsal({ seed: false })).run('rtdn prune --older-than 90');
  expect([code, text]).toEqual([2, expect.stringMatching(/\dd\b/)]);
});
