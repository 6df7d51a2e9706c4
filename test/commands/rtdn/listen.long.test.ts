import { describe, expect, it } from 'vitest';
import { processMessage } from '../../../src/rtdn/process.js';
import { badInput } from '../../../src/support/errors.js';
import { fakeGoogle } from '../../support/fake-google.js';
import { ENGINES, queryPostgres } from '../../support/postgres.js';
import { rehearsal } from '../../support/rehearsal.js';
import { until } from '../../support/spawn.js';
import { about, backend, envelope, listening, notification, push } from './support.js';
import { stored, TEST, urlIn } from './support.js';

const allDone = (world, total) =>
  until(async () => (await stored(world, '--status done')).length === total);

describe('the endpoint', () => {
  it('is on loopback, has a health route, and stops cleanly', async () => {
    const { url, stop } = await listening(await rehearsal());
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
    expect([(await fetch(`${url}/health`)).status, (await fetch(url)).status]).toEqual([200, 405]);
    expect((await stop()).code).toBe(0);
    await expect(fetch(url)).rejects.toThrow();
  });

  it('refuses a large body, with or without a stated length', async () => {
    const world = await rehearsal();
    const { url } = await listening(world);
    const large = 'x'.repeat(300_000);
    const streamed = await fetch(url, {
      method: 'POST',
      body: new Blob([large]).stream(),
      duplex: 'half',
    });
    expect([await push(url, large), streamed.status, await stored(world)]).toEqual([413, 413, []]);
  });

  it('says when its port is taken', async () => {
    const { run, url } = await rehearsal();
    const { code, text } = await run(`rtdn listen --no-auth --port ${new URL(url).port}`);
    expect([code, text]).toEqual([2, expect.stringContaining('is in use')]);
  });

  it('takes an unwrapped push', async () => {
    const { url, processed } = await listening(await rehearsal());
    await push(url, TEST, { 'x-goog-pubsub-message-id': '42' });
    expect(await processed(1)).toMatchObject([{ kind: 'test', messageId: '42' }]);
  });

  it.skipIf(ENGINES[1].skip)('answers 503 while it cannot store', async () => {
    const world = await rehearsal({ engine: 'postgres' });
    const { url, processed } = await listening(world);
    const rename = (from, to) =>
      queryPostgres(world.env.PLAYBILL_LEDGER, `alter table ${from} rename to ${to}`);
    await rename('notifications', 'away');
    expect([await push(url, envelope(TEST, 1)), (await fetch(`${url}/health`)).status]).toEqual([
      503, 503,
    ]);
    await rename('away', 'notifications');
    expect(await push(url, envelope(TEST, 1))).toBe(204);
    expect(await processed(1)).toHaveLength(1);
  });
});

describe('processing', () => {
  it('goes by Google, not by the type, and writes nothing unasked', async () => {
    const world = await rehearsal();
    const { url, processed } = await listening(world);
    await push(url, envelope(about(world.token('unacknowledged'), 13), 1));
    await processed(1);
    await push(url, envelope(about(world.token('expired'), 4), 2));
    expect((await processed(2)).map(({ purchase }) => purchase.entitled)).toEqual([true, false]);
    expect(world.writes()).toEqual([]);
    expect((await world.run('sweep --json')).results()).toMatchObject([{ kind: 'unacknowledged' }]);
  });

  it('acknowledges once what is paid, however often it is announced', async () => {
    const world = await rehearsal();
    await world.run(`verify ${world.token('promo')} --account-id someone-else`);
    const { url } = await listening(world, '--no-auth --acknowledge');
    const names = [
      'unacknowledged',
      'unacknowledged',
      'unacknowledged',
      'pending',
      'active',
      'promo',
    ];
    await Promise.all(names.map((name, id) => push(url, envelope(about(world.token(name)), id))));
    await allDone(world, names.length);
    expect(world.writes().map(({ path }) => path)).toEqual([
      expect.stringContaining(world.token('unacknowledged')),
    ]);
  });

  it('updates tracked goods, and starts tracking with --track', async () => {
    const world = await rehearsal();
    await world.run(`consume-track delivered ${world.token('coins-multi')}`);
    const { url, processed } = await listening(world, '--no-auth --track coins_100');
    world.sandbox.trigger('refund', 'coins-multi', { quantity: 2 });
    world.sandbox.buy({ productId: 'coins_100' });
    world.sandbox.buy({ productId: 'lifetime' });
    const deliveries = world.sandbox.pull('test', 10);
    for (const { message } of deliveries) await push(url, { message });
    await processed(deliveries.length);
    const goods = (await world.run('consume-track list --json')).results();
    expect(goods.map(({ status, toTakeBack }) => [status, toTakeBack])).toEqual([
      ['undelivered', 0],
      ['refunded-after-delivery', 2],
    ]);
  });

  it.for([
    ['REFUNDED', 'refunded-after-delivery'],
    ['PROCESSED', 'delivered'],
  ])('believes a void only if the order is refunded: %s', async ([state, status]) => {
    const purchase = { orderId: 'GPA.1', purchaseStateContext: { purchaseState: 'PURCHASED' } };
    const google = await fakeGoogle(({ path }) => ({
      body: path.includes('/orders/') ? { orderId: 'GPA.1', state } : purchase,
    }));
    await google.run('consume-track delivered tok');
    const { url, processed } = await listening(google);
    const voided = { purchaseToken: 'tok', orderId: 'GPA.1', productType: 2, refundType: 1 };
    await push(url, envelope(notification({ voidedPurchaseNotification: voided }), 1));
    expect(await processed(1)).toMatchObject([{ tracking: { status } }]);
  });

  it('keeps a message through an outage', async () => {
    const world = await rehearsal();
    world.sandbox.addFault({ kind: 'error', count: Infinity });
    const { url, processed, output } = await listening(world);
    expect(await push(url, envelope(about(world.token('active')), 1))).toBe(204);
    await until(() => output().includes('tried again'));
    expect(await stored(world)).toMatchObject([
      { status: 'waiting', error: { code: 'unreachable' } },
    ]);
    world.sandbox.clearFaults();
    expect(await processed(1)).toMatchObject([{ status: 'done', purchase: { entitled: true } }]);
  });

  it("is done with a dropped token, an unknown one and another app's", async () => {
    const world = await rehearsal();
    const { url, processed } = await listening(world);
    await push(url, envelope(about(world.token('gone'), 2), 'gone'));
    await push(url, envelope(about('no-such-token', 2), 'unknown'));
    await push(url, envelope({ ...TEST, packageName: 'com.other.app' }, 'foreign-test'));
    await push(
      url,
      envelope({ ...about(world.token('active')), packageName: 'com.other.app' }, 'foreign'),
    );
    const endings = (await processed(4)).map(
      (one) => `${one.messageId} ${one.status} ${one.error.code}`,
    );
    expect(endings.sort()).toEqual([
      'foreign ignored bad-input',
      'foreign-test ignored bad-input',
      'gone done gone',
      'unknown done not-found',
    ]);
  });

  it.for([400, 410])('goes on looking for a new purchase that first gets a %i', async (status) => {
    let served = false;
    const purchase = { subscriptionState: 'SUBSCRIPTION_STATE_ACTIVE' };
    const google = await fakeGoogle(({ path }) =>
      served && path.includes('subscriptionsv2')
        ? { body: purchase }
        : { status, body: { error: { code: status, message: 'Invalid Value' } } },
    );
    const { url, processed, output } = await listening(google);
    await push(url, envelope(about('late-token'), 1));
    expect(await processed(1)).toMatchObject([{ status: 'waiting', purchase: null }]);
    served = true;
    await allDone(google, 1);
    expect(await stored(google)).toMatchObject([{ error: null }]);
    expect(output()).not.toContain('tried again');
  });

  it('forwards a purchase that it has just acknowledged as acknowledged', async () => {
    const world = await rehearsal();
    const server = await backend();
    const flags = `--no-auth --acknowledge --reason webhook --forward ${server.url}`;
    const { url, processed } = await listening(world, flags);
    await push(url, envelope(about(world.token('unacknowledged')), 1));
    const purchase = { acknowledged: true, needsAcknowledgement: false, warnings: [] };
    expect(await processed(1)).toMatchObject([{ purchase }]);
    expect(server.requests).toMatchObject([{ body: { purchase } }]);
    expect((await world.run('ledger list --json')).results()).toMatchObject([
      { reason: 'webhook' },
    ]);
  });

  it('keeps a message when the fault is in its own set-up', async () => {
    const unusable = () => {
      throw badInput('HTTPS_PROXY is not a URL.', 'Mend it.');
    };
    const play = { with: unusable };
    const session = { packageName: 'com.example.app', play, clock: Date, now: () => new Date() };
    const body = JSON.stringify(envelope(about('some-token'), 1));
    const message = { messageId: '1', body, receivedAt: new Date(), attempts: 9 };
    expect(await processMessage(session, message, { track: [] })).toMatchObject({
      status: 'waiting',
      error: { code: 'bad-input' },
    });
  });

  it('forwards the push with the present state until it is accepted, and prints one line', async () => {
    const world = await rehearsal();
    const server = await backend(500, 404);
    const flags = `--no-auth --forward ${server.url}/play?key=hush --header X-Key:hush`;
    const { url, results, stop } = await listening(world, flags);
    const pushed = envelope(about(world.token('active')), 9);
    await push(url, pushed);
    await allDone(world, 1);
    expect([server.requests.length, results().length]).toEqual([3, 1]);
    expect(server.requests[2]).toMatchObject({
      path: '/play?key=hush',
      headers: { 'x-key': 'hush' },
      body: {
        ...pushed,
        notification: { type: 'SUBSCRIPTION_PURCHASED' },
        purchase: { entitled: true },
      },
    });
    expect(server.requests[2].headers.authorization).toBeUndefined();
    expect((await stop()).text).not.toContain('hush');
  });

  it('forwards once while it tries an acknowledgement again', async () => {
    const world = await rehearsal();
    const server = await backend();
    world.sandbox.addFault({ kind: 'permission', on: 'write' });
    const { url } = await listening(world, `--no-auth --acknowledge --forward ${server.url}`);
    await push(url, envelope(about(world.token('unacknowledged')), 1));
    await allDone(world, 1);
    expect([server.requests.length, world.writes().map(({ applied }) => applied)]).toEqual([
      1,
      [false, true],
    ]);
  });
});

describe.for(ENGINES)('on $name', ({ engine, skip }) => {
  it.skipIf(skip)('keeps malformed messages, and goes on', async () => {
    const world = await rehearsal({ engine });
    const { url, processed } = await listening(world);
    const deep = `{"message":${'['.repeat(20_000)}${']'.repeat(20_000)}}`;
    const bad = [
      'not json\0',
      '',
      '{"a":1}',
      deep,
      { message: { data: '%%%', messageId: 'x'.repeat(9000) } },
    ];
    for (const body of [...bad, envelope(TEST, 1)]) expect(await push(url, body)).toBe(204);
    await processed(bad.length + 1);
    const kept = await stored(world, '--status malformed');
    expect([kept.length, kept.map(({ body }) => body)]).toEqual([
      bad.length,
      expect.arrayContaining(['not json\uFFFD']),
    ]);
    expect(await stored(world, '--status done')).toHaveLength(1);
  });

  async function spawnListener(world, flags = '') {
    const listener = world.spawn(`rtdn listen --port 0 --no-auth --format jsonl ${flags}`);
    return { ...listener, url: await until(() => urlIn(listener.written.stderr)) };
  }

  it.skipIf(skip)('shares one queue among three listeners', async () => {
    const world = await rehearsal({ engine });
    const server = await backend();
    const listeners = await Promise.all(
      [1, 2, 3].map(() => spawnListener(world, `--acknowledge --forward ${server.url}`)),
    );
    const tokens = Array.from(
      { length: 20 },
      () => world.sandbox.buy({ productId: 'premium' }).token,
    );
    const answers = tokens.flatMap((token, id) =>
      listeners.map(({ url }) => push(url, envelope(about(token), id))),
    );
    expect(new Set(await Promise.all(answers))).toEqual(new Set([204]));
    await allDone(world, 20);
    for (const { child } of listeners) child.kill('SIGTERM');
    const runs = await Promise.all(listeners.map(({ finished }) => finished));
    const printed = runs.flatMap(({ stdout }) => stdout.split('\n').filter(Boolean));
    expect([printed.length, server.requests.length, world.writes().length]).toEqual([20, 20, 20]);
    if (process.platform !== 'win32') expect(runs.map(({ code }) => code)).toEqual([0, 0, 0]);
  });

  it.skipIf(skip)('processes after kill -9 what it had answered', async () => {
    const world = await rehearsal({ engine });
    world.sandbox.addFault({ kind: 'hang', count: Infinity });
    const first = await spawnListener(world);
    for (let id = 0; id < 20; id++)
      await push(first.url, envelope(about(world.token('active')), id));
    await until(() => world.requests.length > 0);
    first.child.kill('SIGKILL');
    expect((await first.finished).stdout).toBe('');
    world.sandbox.clearFaults();
    const { processed } = await listening(world);
    expect(new Set((await processed(20)).map(({ messageId }) => messageId)).size).toBe(20);
  });
});
