import { describe, expect, it } from 'vitest';
import { NOTIFICATION_TYPES } from '../../../src/billing/purchase/notification.js';
import { fakeGoogle } from '../../support/fake-google.js';
import { ENGINES, queryPostgres } from '../../support/postgres.js';
import { rehearsal } from '../../support/rehearsal.js';
import { about, backend, envelope, listening, push, running, stored, TEST } from './support.js';

const PULL = 'rtdn pull --subscription projects/p/subscriptions/s';
const pubsubAcks = ({ requests }) => requests.filter(({ path }) => path.endsWith('/s:acknowledge'));
const contentOf = ({ body }) => JSON.parse(Buffer.from(body.message.data, 'base64').toString());

describe('pull', () => {
  it('stores, processes and acknowledges, with a warning about other readers', async () => {
    const world = await rehearsal();
    const { token } = world.sandbox.buy({ productId: 'premium' });
    const { code, results, text } = await world.run(`${PULL} --once --acknowledge --json`);
    expect([code, results()]).toMatchObject([0, [{ token, acknowledgement: { outcome: 'done' } }]]);
    expect(text).toContain('competes with any other reader');
    world.sandbox.advance(60_000);
    expect(world.sandbox.pull('p/s', 10)).toEqual([]);
  });

  it('does not fail a cron run while it waits for a new purchase to be served', async () => {
    const receivedMessages = [{ ackId: 'a', ...envelope(about('late-token'), 1) }];
    const google = await fakeGoogle(({ path }) =>
      path.includes('/subscriptions/s:')
        ? { body: { receivedMessages: receivedMessages.splice(0) } }
        : null,
    );
    const { code, results } = await google.run(`${PULL} --once --json`);
    expect([code, results()]).toMatchObject([0, [{ status: 'waiting' }]]);
  });

  it('keeps running, and through an outage', async () => {
    const world = await rehearsal();
    world.sandbox.addFault({ kind: 'error', on: 'pubsub', count: 4 });
    const { processed, stop } = running(world, PULL);
    world.sandbox.sendTestNotification();
    await processed(1);
    world.sandbox.sendTestNotification();
    await processed(2);
    expect(await stop()).toMatchObject({ code: 0, text: expect.stringContaining('Trying again') });
  });

  it('processes a redelivered message once', async () => {
    const world = await rehearsal();
    world.sandbox.sendTestNotification();
    world.sandbox.addFault({ kind: 'error', on: 'pubsub.acknowledge', count: 4 });
    const first = await world.run(`${PULL} --once --json`);
    expect([first.code, first.results().length]).toEqual([6, 1]);
    world.sandbox.advance(60_000);
    const second = await world.run(`${PULL} --once --json`);
    expect([second.code, second.results(), pubsubAcks(world).length]).toEqual([0, [], 5]);
  });

  it('takes a pull that Pub/Sub holds open for an empty subscription', async () => {
    const google = await fakeGoogle(({ body }) =>
      body.returnImmediately ? { body: {} } : new Promise(() => undefined),
    );
    expect((await google.run(`${PULL} --once --timeout 1`)).code).toBe(0);
  });

  it('exits 6 when Google leaves messages unfinished, and finishes them next time', async () => {
    const world = await rehearsal();
    world.sandbox.buy({ productId: 'premium' });
    world.sandbox.addFault({ kind: 'error', path: 'subscriptionsv2', count: Infinity });
    const { code, text } = await world.run(`${PULL} --once`);
    expect([code, text]).toEqual([6, expect.stringContaining('1 message is stored')]);
    world.sandbox.clearFaults();
    world.clock.advance(60_000);
    expect((await world.run(`${PULL} --once --json`)).results()).toMatchObject([
      { status: 'done' },
    ]);
  });

  it.skipIf(ENGINES[1].skip)('acknowledges nothing that it could not store', async () => {
    const world = await rehearsal({ engine: 'postgres' });
    await stored(world);
    await queryPostgres(world.env.PLAYBILL_LEDGER, 'alter table notifications add check (false)');
    world.sandbox.sendTestNotification();
    expect([(await world.run(`${PULL} --once`)).code, pubsubAcks(world)]).toEqual([6, []]);
  });

  it('stops on a missing permission, and refuses a topic or a dry run', async () => {
    const google = await fakeGoogle(() => ({
      status: 403,
      body: { error: { status: 'PERMISSION_DENIED' } },
    }));
    expect(await google.run(PULL)).toMatchObject({
      code: 3,
      text: expect.stringContaining('Subscriber role'),
    });
    expect((await google.run('rtdn pull --subscription projects/p/topics/t')).text).toContain(
      'That is a topic',
    );
    expect([(await google.run(`${PULL} --dry-run`)).code, google.requests.length]).toEqual([2, 1]);
  });
});

describe('send', () => {
  it('posts every type so that it decodes as that type, without asking Google', async () => {
    const { run, requests } = await rehearsal();
    const server = await backend();
    for (const { name } of NOTIFICATION_TYPES) await run(`rtdn send ${name} --to ${server.url}`);
    const { results } = await run('rtdn decode --json', {
      stdin: JSON.stringify(server.requests.map(({ body }) => body)),
    });
    expect(results().map(({ type }) => type)).toEqual(NOTIFICATION_TYPES.map(({ name }) => name));
    expect(new Set(results().map(({ messageId }) => messageId)).size).toBe(
      NOTIFICATION_TYPES.length,
    );
    expect(requests).toEqual([]);
  });

  it('names a real purchase', async () => {
    const { run, token, order } = await rehearsal();
    const server = await backend();
    await run(`rtdn send on-hold ${token('active')} --to ${server.url}`);
    await run(`rtdn send voided ${order('coins')} --to ${server.url}`);
    expect(server.requests.map(contentOf)).toMatchObject([
      {
        packageName: 'com.example.app',
        subscriptionNotification: { notificationType: 5, purchaseToken: token('active') },
      },
      {
        voidedPurchaseNotification: {
          purchaseToken: token('coins'),
          orderId: order('coins'),
          productType: 2,
        },
      },
    ]);
  });

  it('tells by its exit code how the backend answered', async () => {
    const { run } = await rehearsal();
    const server = await backend(500, 400);
    const send = async (flags) => (await run(`rtdn send ${flags} --json`)).code;
    const to = `test --to ${server.url}`;
    expect([await send(`${to} --dry-run`), await send(to), await send(to), await send(to)]).toEqual(
      [0, 6, 5, 0],
    );
    expect([
      await send('test'),
      await send(`renewd --to ${server.url}`),
      server.requests.length,
    ]).toEqual([2, 2, 3]);
  });
});

describe('replay', () => {
  async function received() {
    const world = await rehearsal();
    const { url, processed, stop } = await listening(world);
    for (const body of [envelope(TEST, 1), envelope(TEST, 2), 'junk']) await push(url, body);
    await processed(3);
    await stop();
    return world;
  }

  it('posts stored messages as they came, oldest first', async () => {
    const { run } = await received();
    const server = await backend();
    expect((await run(`rtdn replay --to ${server.url} --json`)).code).toBe(0);
    expect(server.requests.map(({ body }) => body)).toEqual([envelope(TEST, 1), envelope(TEST, 2)]);
  });

  it('picks by id, and can give new ones', async () => {
    const { run } = await received();
    const server = await backend();
    await run(`rtdn replay 2 --new-ids --to ${server.url}`);
    expect(server.requests).toMatchObject([
      { body: { message: { messageId: expect.stringMatching(/^\d{16}$/) } } },
    ]);
    expect((await run(`rtdn replay 2 7 --to ${server.url}`)).code).toBe(4);
    expect(server.requests).toHaveLength(1);
  });

  it('stops when nobody answers', async () => {
    const { run } = await received();
    const { code, text } = await run('rtdn replay --to http://127.0.0.1:1');
    expect([code, text]).toEqual([6, expect.stringContaining('1 more message not sent')]);
  });
});

it('voids a one-time product when --product names one', async () => {
  const [google, server] = [await fakeGoogle(() => null), await backend()];
  await google.run(`rtdn send voided some-token --product coins --to ${server.url}`);
  expect(contentOf(server.requests[0]).voidedPurchaseNotification.productType).toBe(2);
});

it.for(['[]', '{}', '{ "receivedMessages": [] }'])('decodes the empty pull %s', async (stdin) => {
  const { code, results } = await (await rehearsal()).run('rtdn decode - --json', { stdin });
  expect([code, results()]).toEqual([0, []]);
});

it.for(['verify', 'rtdn listen', 'rtdn pull'])('%s tells of its write in help', async (command) => {
  const { text } = await (await rehearsal()).run(`${command} --help`);
  expect(text).toMatch(/cannot\s+undo[^]*--reason/);
});
